// The editor's dialogs: a graph to open, a node to add, and a name to save under.

import { html, useId, useState } from "../libraries/bundle.js";
import { Dialog, Notice, useAttempt } from "../widgets.js";

export const SHIPPED = "shipped:";
export const plainName = (source) => source.replace(SHIPPED, "");

/** Typing filters the entries, the arrow keys move among them, and Enter picks one. */
function Search({ entries, label, onPick }) {
  const [search, setSearch] = useState("");
  const [marked, setMarked] = useState(0);
  const id = useId();
  const words = search.toLowerCase().split(" ").filter(Boolean);
  const holds = (text) => words.every((word) => text.toLowerCase().includes(word));
  const rank = ({ name }) => (name.toLowerCase() === words.join("") ? 0 : holds(name) ? 1 : 2);
  const found = entries
    .filter((each) => holds(`${each.name} ${each.about} ${each.group}`))
    .toSorted((a, b) => rank(a) - rank(b));
  function press(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      const next = (marked + step + found.length) % found.length;
      setMarked(next);
      document.getElementById(`${id}-${next}`)?.scrollIntoView({ block: "nearest" });
    } else if (event.key === "Enter" && found[marked]) onPick(found[marked].value);
    else return;
    event.preventDefault();
  }
  function type({ target }) {
    setSearch(target.value);
    setMarked(0);
  }
  return html`
    <div className="search">
      <input
        role="combobox"
        aria-expanded="true"
        aria-controls=${id}
        aria-activedescendant="${id}-${marked}"
        aria-label=${label}
        placeholder=${label}
        value=${search}
        onChange=${type}
        onKeyDown=${press}
        spellCheck="false"
      />
      <div id=${id} role="listbox" aria-label=${label}>
        ${found.map((entry, k) => [
          !words.length &&
            entry.group !== found[k - 1]?.group &&
            html`
              <h3 key=${entry.group} role="presentation">${entry.group}</h3>
            `,
          html`
            <div
              key=${k}
              id="${id}-${k}"
              role="option"
              aria-selected=${k === marked}
              onClick=${() => onPick(entry.value)}
            >
              <b><bdi>${entry.name}</bdi></b>${" "}
              <span className="muted">${entry.about}</span>
            </div>
          `,
        ])}
        ${
          !found.length &&
          html`
            <p className="muted empty">Nothing has these words.</p>
          `
        }
      </div>
    </div>
  `;
}

export function Palette({ catalogue, onAdd, onClose }) {
  const entries = catalogue.nodes.map(({ type, category, summary }) => ({
    value: type,
    name: type,
    group: category,
    about: summary,
  }));
  return html`
    <${Dialog} title="Add a node" onClose=${onClose}>
      <${Search} entries=${entries} label="Search the nodes" onPick=${onAdd} />
    <//>
  `;
}

/** `wanted` is a graph that was asked for elsewhere, and could not be opened at once. */
export function Opener({ catalogue, files, dirty, wanted, onOpen, onClose }) {
  const [{ source, error }, setAsked] = useState(wanted ?? {});
  const [bypass, setBypass] = useState("");
  const open = (source) =>
    onOpen(source, bypass.split(/[\s,]+/).filter(Boolean)).then(onClose, ({ message }) =>
      setAsked({ source, error: message }),
    );
  const pick = (source) => (dirty ? setAsked({ source }) : open(source));
  const entries = [
    { value: "", name: "A new graph", group: "New", about: "A source and a sink, to build between." },
    ...files
      .filter(({ kind }) => kind === "graph")
      .map(({ path }) => ({
        value: path,
        name: path,
        group: "In this folder",
        about: /\.n$/i.test(path) ? "A HARK network" : "",
      })),
    ...Object.entries(catalogue.shipped).map(([source, about]) => ({
      value: source,
      name: plainName(source).replace(".yaml", ""),
      group: "Shipped with flowbss",
      about,
    })),
  ];
  if (source !== undefined && !error) {
    return html`
      <${Dialog} key="discard" title="Discard your changes?" onClose=${onClose}>
        <p>The graph has changes that are not saved. They are lost if you open ${plainName(source) || "a new one"}.</p>
        <div className="row end">
          <button type="button" onClick=${onClose}>Keep editing</button>
          <button type="button" className="danger" onClick=${() => open(source)}>Discard and open</button>
        </div>
      <//>
    `;
  }
  return html`
    <${Dialog} title="Open a graph" onClose=${onClose}>
      ${
        error &&
        html`
          <${Notice} tone="error">${error}<//>
        `
      }
      ${
        error?.includes("--bypass") &&
        html`
          <div className="row fields">
            <label className="field grow">
              Nodes or types to bypass
              <input value=${bypass} onChange=${(event) => setBypass(event.target.value)} />
            </label>
            <button type="button" onClick=${() => open(source)}>Open without them</button>
          </div>
        `
      }
      <${Search} entries=${entries} label="Search the graphs" onPick=${pick} />
    <//>
  `;
}

/** `conflict` is the server's refusal of a plain save, if that is why this is shown. */
export function Saver({ draft, conflict, onSave, onClose }) {
  const [name, setName] = useState(plainName(draft.source));
  const [refusal, setRefusal] = useState(conflict);
  const [trouble, attempt] = useAttempt();
  const save = (consent) =>
    attempt(() =>
      onSave(name, consent).then(onClose, (error) => (error.stamp ? setRefusal(error) : Promise.reject(error))),
    );
  function type({ target }) {
    setName(target.value);
    setRefusal();
  }
  function submit(event) {
    event.preventDefault();
    save();
  }
  return html`
    <${Dialog} title="Save the graph" onClose=${onClose}>
      <form onSubmit=${submit}>
        <label className="field">
          File name
          <input value=${name} onChange=${type} spellCheck="false" />
        </label>
        ${
          draft.source.startsWith(SHIPPED) &&
          html`
            <p className="muted small">The shipped graph stays as it is. Your copy goes into the studio's folder.</p>
          `
        }
        ${
          refusal &&
          html`
            <${Notice} tone="warning">${refusal.message} Replace it, or give yours another name.<//>
          `
        }
        ${trouble}
        <div className="row end">
          <button type="button" onClick=${onClose}>Cancel</button>
          ${
            refusal &&
            html`
              <button type="button" className="danger" onClick=${() => save(refusal.stamp)}>Replace it</button>
            `
          }
          <button className="primary" disabled=${Boolean(refusal)}>Save</button>
        </div>
      </form>
    <//>
  `;
}
