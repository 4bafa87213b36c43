// The form of the selected node. Its fields come from the node's declaration, or from a part's args.

import { html, useEffect, useId, useRef, useState } from "../libraries/bundle.js";
import { Notice } from "../widgets.js";
import { isEdgeOfGraph } from "./layout.js";

const TYPING_PAUSE = 30; // milliseconds

export const Faults = ({ faults }) =>
  faults.map(
    (fault) => html`
      <${Notice} key=${fault} tone="error">${fault}<//>
    `,
  );

/** It shows what is typed for as long as it has the focus, and otherwise what the graph says. */
function TextInput({ value, onChange, ...rest }) {
  const [typed, setTyped] = useState();
  const pause = useRef();
  function type({ target }) {
    setTyped(target.value);
    clearTimeout(pause.current);
    pause.current = setTimeout(onChange, TYPING_PAUSE, target.value.trim());
  }
  useEffect(() => setTyped((typed) => (document.activeElement.id === rest.id ? typed : undefined)), [value]);
  return html`
    <input
      value=${typed ?? value}
      onChange=${type}
      onBlur=${() => typed?.trim() === value && setTyped()}
      spellCheck="false"
      ...${rest}
    />
  `;
}

function Field({ field, value = "", faulty, onChange }) {
  const id = useId();
  const shared = { id, "aria-invalid": faulty, "aria-describedby": `${id}-help` };
  const choices = [...new Set([...(field.choices ?? []), value].filter(Boolean))];
  return html`
    <div className="parameter ${value ? "stated" : ""}">
      <label htmlFor=${id}>${field.name}</label>
      ${
        field.choices?.length
          ? html`
              <select ...${shared} value=${value} onChange=${(event) => onChange(event.target.value)}>
                <option value="">${field.required ? "Choose" : `${field.default} (the default)`}</option>
                ${choices.map(
                  (choice) => html`
                    <option key=${choice}>${choice}</option>
                  `,
                )}
              </select>
            `
          : html`
              <${TextInput} ...${shared} value=${value} placeholder=${field.default} onChange=${onChange} />
            `
      }
      <p id="${id}-help" className="muted">
        ${field.help}${" "}
        ${
          field.takes &&
          html`
            <i>${field.takes}</i>
          `
        }
      </p>
    </div>
  `;
}

/** Wiring without a mouse: each input lists the outputs that fit it. */
function Feed({ sheet, box, socket, fits, edit }) {
  const end = [box.name, socket.name];
  const now = sheet.wires.find((wire) => String(wire.end) === String(end))?.start;
  const fitting = Object.values(sheet.boxes)
    .filter((other) => other !== box && !isEdgeOfGraph(other.name))
    .flatMap((other) =>
      other.outputs.filter((output) => fits(output, socket)).map((output) => [other.name, output.name]),
    );
  const starts = new Map([...fitting, ...(now ? [now] : [])].map((start) => [start.join("."), start]));
  const choose = ({ target }) =>
    edit(target.value ? { do: "link", start: starts.get(target.value), end } : { do: "unlink", start: now, end });
  const id = useId();
  return html`
    <div className="parameter">
      <label htmlFor=${id}>${socket.name}</label>
      <select id=${id} value=${now?.join(".") ?? ""} onChange=${choose} disabled=${now && isEdgeOfGraph(now[0])}>
        <option value="">Not linked</option>
        ${[...starts.keys()].map(
          (name) => html`
            <option key=${name}>${name}</option>
          `,
        )}
      </select>
      <p className="muted">
        Takes ${socket.kind || "nothing: there is no such port"}${socket.optional && ", and may stay unlinked"}.
      </p>
    </div>
  `;
}

/** `part` is the sheet of the graph that the node includes. Without `edit`, nothing can be changed. */
export function NodePanel({ sheet, box, part, catalogue, fits, edit, onRename, onOpen, onRemove }) {
  const entry = catalogue.nodes.find(({ type }) => type === box.form);
  const declared = entry?.fields ?? part?.args ?? [];
  const strays = Object.keys(box.values).filter((name) => !declared.some((field) => field.name.toUpperCase() === name));
  const fields = [...strays.map((name) => ({ name, help: "Empty this field to remove it." })), ...declared];
  const set = (parameter) => (typed) =>
    edit({ do: "set", node: box.name, parameter, typed }, `${box.name}.${parameter}`);
  const isFaulty = ({ name }) =>
    box.faults.some((fault) => fault.toUpperCase().split(/\W+/).includes(name.toUpperCase()));
  const more = entry?.description
    .slice(entry.summary.length)
    .trim()
    .replace(/(?<!\n)\n(?!\n)/g, " ");
  if (!box.type) {
    const about = isEdgeOfGraph(box.name)
      ? "These are the graph's own ports, as a part of another. Change them in the YAML."
      : "No node with a type has this name.";
    return html`
      <div>
        <h2>${box.name}</h2>
        <${Faults} faults=${box.faults} />
        <p className="muted small">${about}</p>
      </div>
    `;
  }
  return html`
    <div>
      <input
        className="title"
        aria-label="Name of the node"
        defaultValue=${box.name}
        disabled=${!edit}
        spellCheck="false"
        onKeyDown=${({ key, target }) => key === "Enter" && target.blur()}
        onBlur=${({ target }) => target.value !== box.name && onRename(target.value.trim()).then(() => (target.value = box.name))}
      />
      <p className="about">
        <b>${box.type}</b>
        ${entry?.summary ?? part?.description}
      </p>
      ${
        more &&
        html`
          <details className="about">
            <summary>More</summary>
            <p>${more}</p>
          </details>
        `
      }
      <${Faults} faults=${box.faults} />
      <div className="row">
        ${
          part &&
          html`
            <button type="button" onClick=${onOpen}>Open this part</button>
          `
        }
        ${
          edit &&
          html`
            <button type="button" onClick=${onRemove} aria-keyshortcuts="Delete">Remove</button>
          `
        }
      </div>
      ${
        !edit &&
        html`
          <p className="muted small">This node is within a part. To change it, edit the part's own file.</p>
        `
      }
      <fieldset disabled=${!edit}>
        ${
          box.inputs.length > 0 &&
          html`
            <h3>Inputs</h3>
          `
        }
        ${box.inputs.map(
          (socket) => html`
            <${Feed} key=${socket.name} ...${{ sheet, box, socket, fits, edit }} />
          `,
        )}
        ${
          fields.length > 0 &&
          html`
            <h3>${part ? "Args" : "Parameters"}</h3>
          `
        }
        ${fields.map(
          (field) => html`
            <${Field}
              key=${field.name}
              field=${field}
              value=${box.values[field.name.toUpperCase()]}
              faulty=${isFaulty(field)}
              onChange=${set(field.name)}
            />
          `,
        )}
      </fieldset>
    </div>
  `;
}
