// The frame of the studio: its three views, and what they share. The address's hash says which is shown.

import { useDropping } from "./dropping.js";
import { Editor } from "./graph/editor.js";
import { createRoot, html, useEffect, useRef, useState } from "./libraries/bundle.js";
import { Listen } from "./listen/listen.js";
import { Live } from "./live/live.js";
import { facts, isRunning, useAnswer, useJobs } from "./server.js";
import { Notice } from "./widgets.js";

const VIEWS = { listen: ["Listen", "isolate"], graph: ["Graph", "graph"], live: ["Live", "live"] }; // and their jobs

function useRoute() {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => addEventListener("hashchange", () => setHash(location.hash)), []);
  const [view, detail] = hash.slice(1).split("/");
  return Object.hasOwn(VIEWS, view) ? [view, detail] : ["listen"];
}

function Studio() {
  const [view, detail] = useRoute();
  const [jobs, lost] = useJobs();
  const [changes, setChanges] = useState(0); // to the folder, as far as the page knows
  const [chosen, setChosen] = useState([]);
  const [dropped, setDropped] = useState();
  const changed = () => setChanges((count) => count + 1);
  const version = `${changes} ${view} ${Object.values(jobs).map((job) => job.id + job.state)}`;
  const folder = useAnswer("files", version).value ?? { files: [], whole: true };
  useEffect(() => addEventListener("focus", changed), []);

  function choose(paths) {
    setChosen(paths);
    location.hash = "listen";
  }
  const [dropping, take] = useDropping((uploaded) => {
    const [recordings, graphs] = ["recording", "graph"].map((kind) => uploaded.filter((each) => each.kind === kind));
    changed();
    if (recordings.length) choose(recordings.map((each) => each.path));
    else if (graphs.length) {
      setDropped(graphs[0]);
      location.hash = "graph";
    }
  });

  // A view stays as it was left, and so does the result that Listen had open.
  const visited = useRef({}).current;
  visited[view] = detail ?? "";
  const shared = (name) => ({ active: view === name, job: jobs[VIEWS[name][1]], folder });
  const views = {
    listen: html`
      <${Listen} ...${shared("listen")} ...${{ chosen, setChosen, take, version }} id=${visited.listen} />
    `,
    graph: html`
      <${Editor} ...${shared("graph")} dropped=${dropped} onSaved=${changed} />
    `,
    live: html`
      <${Live} ...${shared("live")} onIsolate=${choose} />
    `,
  };
  return html`
    <div className="studio">
      <header className="top">
        <a className="brand" href="#listen">
          <img src=${document.querySelector("link[rel=icon]").href} alt="" />
          flowbss
          <span>studio</span>
        </a>
        <nav aria-label="Views">
          ${Object.entries(VIEWS).map(
            ([name, [label, kind]]) => html`
              <a
                key=${name}
                aria-current=${view === name ? "page" : undefined}
                href="#${name}${visited[name] && view !== name ? `/${visited[name]}` : ""}"
              >
                ${label}${
                  isRunning(jobs[kind]) &&
                  html`
                    <span className="pulse" title="Running" aria-hidden="true" />
                  `
                }
              </a>
            `,
          )}
        </nav>
        <p className="folder muted" title="The studio reads and writes only in this folder">
          <bdi>${facts.folder}</bdi>
        </p>
      </header>
      ${
        lost &&
        html`
          <${Notice} tone="error">
            The studio has stopped. Start flowbss studio again, and open the new address that it prints.
          <//>
        `
      }
      ${Object.keys(visited).map(
        (name) => html`
          <main key=${name} className=${name} hidden=${view !== name}>${views[name]}</main>
        `,
      )}
      ${dropping}
    </div>
  `;
}

createRoot(document.getElementById("studio")).render(html`
  <${Studio} />
`);
