// Small pieces that all three views use. React writes every string as text, and never as markup.

import { html, useEffect, useId, useRef, useState } from "./libraries/bundle.js";
import { copyText } from "./player.js";
import { facts, post } from "./server.js";

const ICONS = {
  download: "M12 4v11m-4.5-4.5L12 15l4.5-4.5M5 19h14",
  undo: "M9 6 4.5 10.5 9 15m-4.5-4.5H15a4.5 4.5 0 0 1 0 9h-3",
  redo: "m15 6 4.5 4.5L15 15m4.5-4.5H9a4.5 4.5 0 0 0 0 9h3",
  close: "m6 6 12 12M18 6 6 18",
  headphones: "M4 15v-3a8 8 0 0 1 16 0v3M4 15h3v5H5a1 1 0 0 1-1-1zm16 0h-3v5h2a1 1 0 0 0 1-1z",
};

export const Icon = ({ name }) => html`
  <svg className="icon" viewBox="0 0 24 24" aria-hidden="true"><path d=${ICONS[name]} /></svg>
`;

export const IconButton = ({ icon, label, ...rest }) => html`
  <button type="button" className="square" aria-label=${label} title=${label} ...${rest}>
    <${Icon} name=${icon} />
  </button>
`;

/** `tone` is error, warning or info. */
export const Notice = ({ tone, children, onClose }) => html`
  <div className="notice ${tone}" role=${tone === "error" ? "alert" : "status"}>
    <div>${children}</div>
    ${
      onClose &&
      html`
        <${IconButton} icon="close" label="Dismiss" onClick=${onClose} />
      `
    }
  </div>
`;

export const Notes = ({ notes }) =>
  notes.map(
    ({ text, warning }) => html`
      <${Notice} key=${text} tone=${warning ? "warning" : "info"}>${text}<//>
    `,
  );

/** Gives the message of the last attempt if it failed, and a function that makes an attempt. */
export function useAttempt() {
  const [error, setError] = useState("");
  async function attempt(work) {
    setError("");
    try {
      return await work();
    } catch (failure) {
      if (failure.name !== "AbortError") setError(failure.message);
    }
  }
  return [
    error &&
      html`
        <${Notice} tone="error" onClose=${() => setError("")}>${error}<//>
      `,
    attempt,
  ];
}

/** Calls `handle` for each key that is pressed outside a dialog, while `active`. */
export function useKeys(active, handle) {
  useEffect(() => {
    if (!active) return;
    const listen = (event) => event.defaultPrevented || document.querySelector("dialog[open]") || handle(event);
    document.addEventListener("keydown", listen);
    return () => document.removeEventListener("keydown", listen);
  });
}

export const isTyping = ({ target }) => target.matches("textarea, select, input:not([type=range])");

export function Command({ words, children }) {
  const code = useRef();
  return html`
    <div className="same-command">
      <div className="command">
        <pre><code ref=${code}>${words.flatMap((word, k) => [
          k ? " " : "",
          html`
            <span key=${k}>${word}</span>
          `,
        ])}</code></pre>
        <button type="button" onClick=${(event) => copyText(code.current, event.currentTarget)}>Copy</button>
      </div>
      <p className="muted small">${children ?? "This command does the same, from the studio's folder."}</p>
    </div>
  `;
}

export function Dialog({ title, onClose, children }) {
  const dialog = useRef();
  const id = useId();
  useEffect(() => {
    dialog.current.showModal();
    dialog.current.querySelector(".body :is(input, button)")?.focus();
  }, []);
  const close = () => dialog.current.close();
  return html`
    <dialog
      ref=${dialog}
      aria-labelledby=${id}
      onClose=${onClose}
      onClick=${(event) => event.target === dialog.current && close()}
    >
      <header>
        <h2 id=${id}>${title}</h2>
        <${IconButton} icon="close" label="Close" onClick=${close} />
      </header>
      <div className="body">${children}</div>
    </dialog>
  `;
}

export const counted = (number, one, many = `${one}s`) => `${number} ${number === 1 ? one : many}`;

export function PeopleSelect({ value, onChange, automatic }) {
  const numbers = Array.from({ length: facts.mostPeople }, (_, k) => k + 1);
  return html`
    <label className="field">
      People
      <select value=${value ?? ""} onChange=${(event) => onChange(Number(event.target.value) || null)}>
        <option value="">${automatic}</option>
        ${numbers.map(
          (number) => html`
            <option key=${number}>${number}</option>
          `,
        )}
      </select>
    </label>
  `;
}

/** The known arrays, and the folder's files that may describe one. */
export function ArraySelect({ value, onChange, files }) {
  const own = files.filter(({ path }) => /\.(ya?ml|cfg|zip)$/i.test(path));
  return html`
    <label className="field">
      Array
      <select value=${value} onChange=${(event) => onChange(event.target.value)}>
        <option value="">None, or not known</option>
        ${Object.entries(facts.arrays).map(
          ([name, { title }]) => html`
            <option key=${name} value=${name}>${title}</option>
          `,
        )}
        ${
          own.length > 0 &&
          html`
            <optgroup label="An array file in this folder">
              ${own.map(
                ({ path }) => html`
                  <option key=${path} value=${path}>${path}</option>
                `,
              )}
            </optgroup>
          `
        }
      </select>
    </label>
  `;
}

/** A job that is running on files. */
export function Progress({ job, doing }) {
  const [trouble, attempt] = useAttempt();
  const share = job.step === "running" && job.total && job.done ? job.done / job.total : undefined;
  const steps = {
    starting: "Getting ready",
    running: share ? `${Math.floor(100 * share)} %` : "Running",
    drawing: "Drawing the pictures",
  };
  const stop = () => attempt(() => post(`runs/${job.kind}/stop`));
  return html`
    <div className="card job">
      <div className="row">
        <p className="grow">
          <b>${doing}</b>${" "}
          <span className="muted">${job.stopping ? "Stopping" : steps[job.step]}</span>
        </p>
        <button type="button" disabled=${job.stopping || job.step === "drawing"} onClick=${stop}>
          ${job.live ? "Stop" : "Cancel"}
        </button>
      </div>
      <progress key=${Boolean(share)} value=${share} aria-label=${doing} />
      ${job.slow && html`<p className="muted small">${job.slow}</p>`}
      <${Notes} notes=${job.notes} />
      ${trouble}
    </div>
  `;
}
