// A result: its lanes, and what can be done with it.

import { html, useState } from "../libraries/bundle.js";
import { clock } from "../player.js";
import { address, post, useAnswer } from "../server.js";
import { Command, Icon, Notice, counted, useAttempt } from "../widgets.js";
import { remarks } from "./remarks.js";
import { IsolateForm } from "./start.js";
import { Timeline } from "./timeline.js";

const toggled = (numbers, number) =>
  numbers.includes(number) ? numbers.filter((each) => each !== number) : [...numbers, number];

/** Solo and mute as on a mixing desk. `mix` has the numbers of the lanes that sound while the original does not. */
function useDesk(lanes) {
  const [{ solo, muted, original }, set] = useState({ solo: [], muted: [], original: false });
  const results = [...lanes.keys()].filter((k) => lanes[k].role !== "original" && lanes[k].sound);
  return {
    solo,
    muted,
    original: original || !results.length,
    mix: results.filter((k) => (solo.length ? solo.includes(k) : !muted.includes(k))),
    toggleSolo: (k, adding) =>
      set({ solo: adding || solo.includes(k) ? toggled(solo, k) : [k], muted, original: false }),
    toggleMute: (k) => set({ solo: solo.filter((each) => each !== k), muted: toggled(muted, k), original: false }),
    toggleOriginal: () => set({ solo, muted, original: !original && lanes[0].role === "original" }),
  };
}

function Loaded({ result, active, busy, isolate, folder }) {
  const { id, again } = result;
  const [names, setNames] = useState({});
  const [trouble, attempt] = useAttempt();
  const lanes = result.lanes.map((lane, k) => ({ ...lane, name: names[k] ?? lane.name }));
  const desk = useDesk(lanes);
  const people = lanes.filter((lane) => lane.role === "person").length;
  const [onLanes, onCount] = remarks(result.notes, lanes);

  const rename = (k, name) =>
    attempt(async () => {
      await post(`results/${id}/lanes/${k}/name`, { name });
      setNames((names) => ({ ...names, [k]: name }));
    });
  const shown = ({ text, warning, count }) => html`
    <${Notice} key=${text} tone=${warning ? "warning" : "info"}>
      ${text}${" "}
      ${
        count &&
        again &&
        html`
          <button
            type="button"
            className="link"
            disabled=${busy}
            onClick=${() => isolate({ ...again, sources: count }, id)}
          >
            Isolate again with ${counted(count, "person", "people")}
          </button>
        `
      }
    <//>
  `;
  const count = people
    ? counted(people, "person", "people")
    : counted(lanes.filter((lane) => lane.role === "sound").length, "source");
  const place = result.files[0].split("/").slice(0, -1).join("/");
  return html`
    <article className="result">
      <header className="row">
        <div className="grow">
          <h1><bdi>${result.title}</bdi></h1>
          <ul className="facts muted">
            ${[count, clock(result.seconds, 0), ...result.facts, place && `in ${place}`].map(
              (fact) =>
                fact &&
                html`
                  <li key=${fact}>${fact}</li>
                `,
            )}
          </ul>
        </div>
        <div className="row">
          <a
            className="button"
            download
            href=${address(`results/${id}/mix`, { lanes: desk.mix, download: true })}
            title="The sum of the lanes that solo and mute leave"
          >
            <${Icon} name="download" />
            This mix
          </a>
          <a className="button" download href=${address(`results/${id}/archive`)}>
            <${Icon} name="download" />
            All files
          </a>
        </div>
      </header>
      ${trouble}
      <div className="on-count">${onCount.map(shown)}</div>
      <${Timeline} ...${{ result, lanes, desk, active, rename }} remarks=${onLanes.map((each) => each.map(shown))} />
      ${
        again &&
        html`
          <section className="card" aria-label="Isolate again">
            <h2>${people ? `Not ${count}? Correct the number` : "Isolate the people in this recording"}</h2>
            <${IsolateForm}
              initial=${again}
              files=${folder.files}
              busy=${busy}
              label="Isolate again"
              onSubmit=${(asked) => isolate(asked, id)}
            />
          </section>
        `
      }
      <${Command} words=${result.command} />
    </article>
  `;
}

export function Result({ id, ...rest }) {
  const { value, error } = useAnswer(`results/${id}`);
  return html`
    <div>
      <a className="back" href="#listen">← All recordings</a>
      ${
        error &&
        html`
          <${Notice} tone="error">${error}<//>
        `
      }
      ${
        value &&
        html`
          <${Loaded} result=${value} ...${rest} />
        `
      }
    </div>
  `;
}
