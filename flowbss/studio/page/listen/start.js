// Where a recording is chosen: dropped, picked from the folder, or the demo. Earlier results are listed too.

import { html, useRef, useState } from "../libraries/bundle.js";
import { clock } from "../player.js";
import { facts, useAnswer } from "../server.js";
import { ArraySelect, IconButton, PeopleSelect, counted } from "../widgets.js";

const MOST_SHOWN = 200;
const SEARCH_FROM = 8; // files

const size = (bytes) => (bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`);
const when = (time) => new Date(1000 * time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** The choices of `flowbss isolate`, and the button. */
export function IsolateForm({ initial, files, busy, label, onSubmit }) {
  const [asked, setAsked] = useState({ sources: null, dereverb: false, array: "", channels: "", ...initial });
  const set = (name) => (value) => setAsked({ ...asked, [name]: value });
  function submit(event) {
    event.preventDefault();
    onSubmit(asked);
  }
  return html`
    <form className="row fields" onSubmit=${submit}>
      <${PeopleSelect} value=${asked.sources} onChange=${set("sources")} automatic="Count them" />
      <${ArraySelect} value=${asked.array} onChange=${set("array")} files=${files} />
      <label className="field channels" title="Those to use, counted from 1, as in 2,3,4,5">
        Channels
        <input value=${asked.channels} placeholder="All" onChange=${({ target }) => set("channels")(target.value)} />
      </label>
      <label className="tick grow">
        <input type="checkbox" checked=${asked.dereverb} onChange=${(event) => set("dereverb")(event.target.checked)} />
        Remove the room's echo
      </label>
      <button className=${initial ? "" : "primary large"} disabled=${busy}>${label}</button>
    </form>
  `;
}

function Welcome({ take, demo, busy }) {
  const picker = useRef();
  function picked({ target }) {
    take(target.files);
    target.value = "";
  }
  return html`
    <section className="welcome">
      <svg viewBox="0 0 132 60" aria-hidden="true">
        <path className="colour-1" d="M6 10h26m52 0h18" />
        <path className="colour-2" d="M40 30h24m48 0h14" />
        <path className="colour-3" d="M62 50h20" />
      </svg>
      <h1>Drop a recording here, and hear each person</h1>
      <p className="muted">
        It needs two microphones or more: one file with several channels, or a file from each microphone or phone.
      </p>
      <div className="row">
        <button type="button" className="primary large" onClick=${() => picker.current.click()}>Choose files</button>
        <button type="button" className="large" disabled=${busy} onClick=${demo}>Try the demo</button>
      </div>
      <input ref=${picker} type="file" multiple hidden onChange=${picked} />
      <p className="muted small">
        Sound or video, up to ${facts.uploadLimit / 1e9} GB a file. It never leaves this computer.
      </p>
    </section>
  `;
}

function Chosen({ chosen, toggle, files, busy, isolate }) {
  return html`
    <section className="card chosen" aria-label="The recording">
      <h1>${chosen.length > 1 ? `One recording in ${chosen.length} files` : "Ready to isolate"}</h1>
      <ol className="chips">
        ${chosen.map(
          (path) => html`
            <li key=${path}>
              <bdi>${path}</bdi>
              <${IconButton} icon="close" label="Leave out ${path}" onClick=${() => toggle(path)} />
            </li>
          `,
        )}
      </ol>
      <p className="muted small">
        ${
          chosen.length > 1
            ? "They are taken as the microphones of one conversation, and are lined up if they start apart."
            : "If other microphones or phones recorded the same conversation, tick their files below."
        }
      </p>
      <${IsolateForm}
        files=${files}
        busy=${busy}
        label="Isolate"
        onSubmit=${(asked) => isolate({ ...asked, inputs: chosen })}
      />
    </section>
  `;
}

function Recordings({ folder, chosen, toggle }) {
  const [search, setSearch] = useState("");
  const all = folder.files.filter((file) => file.kind === "recording");
  const found = all.filter(({ path }) => path.toLowerCase().includes(search.toLowerCase()));
  return html`
    <section>
      <h2>Recordings in this folder</h2>
      ${
        all.length > SEARCH_FROM &&
        html`
          <input
            type="search"
            aria-label="Search the recordings"
            placeholder="Search"
            value=${search}
            onChange=${(event) => setSearch(event.target.value)}
          />
        `
      }
      <ul className="list">
        ${found.slice(0, MOST_SHOWN).map(
          (file) => html`
            <li key=${file.path}>
              <label className="row">
                <input type="checkbox" checked=${chosen.includes(file.path)} onChange=${() => toggle(file.path)} />
                <bdi className="grow">${file.path}</bdi>
                <span className="muted">${size(file.size)}</span>
              </label>
            </li>
          `,
        )}
      </ul>
      ${
        !found.length &&
        html`
          <p className="muted empty">
            ${all.length ? "No name holds these letters." : "There are none yet. What you drop is kept in uploads."}
          </p>
        `
      }
      ${
        found.length > MOST_SHOWN &&
        html`
          <p className="muted small">Search for any of ${counted(found.length - MOST_SHOWN, "older one")}.</p>
        `
      }
      ${
        !folder.whole &&
        html`
          <p className="muted small">This folder is too large to list in full. Start the studio in a smaller one.</p>
        `
      }
    </section>
  `;
}

function Results({ version }) {
  const { value: results, error } = useAnswer("results", version);
  return html`
    <section>
      <h2>Results</h2>
      <ul className="list">
        ${results?.map(
          (result) => html`
            <li key=${result.id}>
              <a href="#listen/${result.id}">
                <span className="row">
                  <b className="grow"><bdi>${result.title}</bdi></b>
                  <span className="muted">${clock(result.seconds, 0)}</span>
                </span>
                <span className="row muted">
                  <bdi className="grow">${result.people.join(", ") || "Nobody speaks"}</bdi>
                  <span>${when(result.time)}</span>
                </span>
              </a>
            </li>
          `,
        )}
      </ul>
      ${
        (error || results?.length === 0) &&
        html`
          <p className="muted empty">${error ?? "Each run is listed here, and stays when you close the page."}</p>
        `
      }
    </section>
  `;
}

export function Start({ folder, chosen, setChosen, take, version, busy, isolate, demo }) {
  const toggle = (path) =>
    setChosen(chosen.includes(path) ? chosen.filter((each) => each !== path) : [...chosen, path]);
  return html`
    <div className="start">
      ${
        chosen.length
          ? html`
              <${Chosen} ...${{ chosen, toggle, busy, isolate }} files=${folder.files} />
            `
          : html`
              <${Welcome} ...${{ take, demo, busy }} />
            `
      }
      <div className="pair">
        <${Recordings} ...${{ folder, chosen, toggle }} />
        <${Results} version=${version} />
      </div>
    </div>
  `;
}
