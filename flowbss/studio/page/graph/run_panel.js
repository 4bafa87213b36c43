// Running the graph: its args, how the run went, where the time went, and the command that does the same.

import { html, useEffect, useId, useState } from "../libraries/bundle.js";
import { facts, post } from "../server.js";
import { Command, Notes, Notice, useAttempt } from "../widgets.js";
import { percent } from "./canvas.js";

const PAUSE = 150; // milliseconds

function Arg({ arg, value = "", onChange, files }) {
  const id = useId();
  const [trouble, attempt] = useAttempt();
  const isRecording = /^(input|arg1)$/i.test(arg.name);
  return html`
    <div className="parameter">
      <label htmlFor=${id}>${arg.name}</label>
      <input
        id=${id}
        value=${value}
        placeholder=${arg.default}
        required=${arg.required}
        list=${arg.required ? `${id}-files` : undefined}
        spellCheck="false"
        autoComplete="off"
        onChange=${(event) => onChange(event.target.value)}
      />
      <datalist id="${id}-files">
        ${
          arg.required &&
          files.map(
            ({ path }) => html`
              <option key=${path} value=${path} />
            `,
          )
        }
      </datalist>
      ${
        isRecording &&
        html`
          <p className="muted">
            A file in the folder, or [a.wav, b.wav].${" "}
            <button
              type="button"
              className="link"
              onClick=${() => attempt(async () => onChange((await post("demo")).path))}
            >
              Use the demo
            </button>
          </p>
        `
      }
      ${trouble}
    </div>
  `;
}

function SameCommand({ draft, asked }) {
  const [{ command, saved }, setAnswer] = useState({});
  useEffect(() => {
    const pause = setTimeout(
      () => post("graphs/command", { draft, ...asked }).then(setAnswer, () => setAnswer({})),
      PAUSE,
    );
    return () => clearTimeout(pause);
  }, [draft, JSON.stringify(asked)]);
  return (
    command &&
    html`
      <${Command} words=${command}>${saved ? undefined : "Save the graph first, for this command to do the same."}<//>
    `
  );
}

function Shares({ boxes, shareOf, onSelect }) {
  const shares = Object.keys(boxes)
    .map((name) => [name, shareOf(name)])
    .filter(([, share]) => share !== undefined)
    .toSorted((a, b) => b[1] - a[1]);
  return html`
    <ul className="shares" aria-label="Share of the time">
      ${shares.map(
        ([name, share]) => html`
          <li key=${name}>
            <button type="button" className="link" onClick=${() => onSelect({ node: name })}>${name}</button>
            <span className="meter"><span style=${{ width: `${(100 * share) / (shares[0][1] || 1)}%` }} /></span>
            <span>${percent(share)}</span>
          </li>
        `,
      )}
    </ul>
  `;
}

/** `job` is the last run of this very graph, however it ended. */
export function RunPanel({ draft, top, sheet, asked, setAsked, files, job, shareOf, onSelect, onRun }) {
  const setArg = (name) => (value) => setAsked((asked) => ({ ...asked, args: { ...asked.args, [name]: value } }));
  function submit(event) {
    event.preventDefault();
    onRun();
  }
  const seconds = Object.values(job?.busy ?? {}).reduce((sum, each) => sum + each, 0);
  return html`
    <div>
      ${
        sheet?.description &&
        html`
          <p className="about">${sheet.description}</p>
        `
      }
      ${
        job?.state === "failed" &&
        html`
          <${Notice} tone="error">${job.error}<//>
        `
      }
      ${
        job?.state === "cancelled" &&
        html`
          <${Notice} tone="info">The run was cancelled. Earlier results are as they were.<//>
        `
      }
      ${
        job?.state === "done" &&
        html`
          <h3>The last run</h3>
          <${Notes} notes=${job.notes} />
          <div className="row">
            <p className="muted small grow">
              Its nodes took ${seconds.toFixed(1)} s. Click a link to see and hear what passed it.
            </p>
            ${
              job.result &&
              html`
                <a className="button" href="#listen/${job.result}">Hear the results</a>
              `
            }
          </div>
          ${
            sheet &&
            html`
              <${Shares} boxes=${sheet.boxes} shareOf=${shareOf} onSelect=${onSelect} />
            `
          }
        `
      }
      <form onSubmit=${submit} aria-label="Args">
        <h3>Run it with</h3>
        ${top?.args.map(
          (arg) => html`
            <${Arg}
              key=${arg.name}
              arg=${arg}
              value=${asked.args[arg.name]}
              onChange=${setArg(arg.name)}
              files=${files}
            />
          `,
        )}
        <label className="tick muted small">
          Keep ${facts.streamSeconds} s of each link, from second
          <input
            type="number"
            min="0"
            step="any"
            value=${asked.streams_from}
            onChange=${({ target }) => setAsked({ ...asked, streams_from: Number(target.value) })}
          />
        </label>
        <button hidden />
      </form>
      <${SameCommand} draft=${draft} asked=${asked} />
    </div>
  `;
}
