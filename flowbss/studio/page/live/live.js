// The view Live: choosing a device, listening in, and recording. The server records, so the page may close.

import { html, useEffect, useState } from "../libraries/bundle.js";
import { isRunning, post, useAnswer } from "../server.js";
import { ArraySelect, Command, Notes, Notice, PeopleSelect, counted, useAttempt } from "../widgets.js";
import { Meters } from "./meters.js";

const choiceOf = ({ args }) => ({
  device: args.input.replace("device:", ""),
  array: args.array ?? "",
  sources: Number(args.sources) || null,
});

function DeviceSelect({ devices, value, onChange }) {
  return html`
    <label className="field grow">
      Device
      <select value=${value} onChange=${(event) => onChange(event.target.value)}>
        <option value="">The system's default</option>
        ${devices.map(
          ({ device, name, channels }) => html`
            <option key=${device} value=${device}>${name}${channels ? `, ${counted(channels, "channel")}` : ""}</option>
          `,
        )}
      </select>
    </label>
  `;
}

function Ending({ job, onIsolate }) {
  if (job.state === "failed") {
    const kept = job.folder && job.done ? `\nWhat was recorded is in ${job.folder}.` : "";
    return html`
      <${Notice} tone="error">${job.error}${kept}<//>
    `;
  }
  if (!job.result) return null;
  return html`
    <div className="card row">
      <p className="grow">
        <b>The take is saved</b>${" "}
        <span className="muted">in ${job.folder}</span>
      </p>
      <a className="button primary" href="#listen/${job.result}">Hear the take</a>
      <button
        type="button"
        onClick=${() => onIsolate([`${job.folder}/mixture.wav`])}
        title="A look at the whole take separates better"
      >
        Isolate it afresh
      </button>
    </div>
  `;
}

export function Live({ job, folder, onIsolate }) {
  const [looks, setLooks] = useState(0);
  const { devices = [], trouble: missing } = useAnswer("devices", looks).value ?? {};
  const [choice, setChoice] = useState({ device: "", array: "", sources: null });
  const [trouble, attempt] = useAttempt();
  useEffect(() => void (job && setChoice(choiceOf(job))), [job?.id]);

  const running = isRunning(job);
  const recording = running && Boolean(job.folder);
  const set = (name) => (value) => setChoice({ ...choice, [name]: value });
  const stop = () => post("runs/live/stop");
  const start = (record) =>
    attempt(async () => {
      if (running) await stop();
      await post("runs/live", { ...choice, record });
    });
  const none =
    missing === "" && !devices.length ? "This computer has no input device. Plug one in, and look again." : missing;
  return html`
    <div className="column">
      <section className="card" aria-label="Input">
        <fieldset className="row fields" disabled=${running}>
          <${DeviceSelect} devices=${devices} value=${choice.device} onChange=${set("device")} />
          <button type="button" onClick=${() => setLooks(looks + 1)}>Look again</button>
          <${ArraySelect} value=${choice.array} onChange=${set("array")} files=${folder.files} />
          <${PeopleSelect}
            value=${choice.sources}
            onChange=${set("sources")}
            automatic=${choice.array ? "All who speak" : "Two"}
          />
        </fieldset>
        ${
          none &&
          !running &&
          html`
            <${Notice} tone="warning">${none}<//>
          `
        }
        <div className="row transport">
          ${
            !recording &&
            html`
              <button
                type="button"
                className="primary large"
                disabled=${running && job.stopping}
                onClick=${() => start(true)}
              >
                <span className="dot" />
                Record
              </button>
            `
          }
          ${
            running
              ? html`
                  <button
                    type="button"
                    className="large ${recording ? "primary" : ""}"
                    disabled=${job.stopping}
                    onClick=${() => attempt(stop)}
                  >
                    Stop
                  </button>
                `
              : html`
                  <button type="button" className="large" onClick=${() => start(false)}>Listen in</button>
                `
          }
          <p className="muted grow" role="status">
            ${
              recording
                ? `Recording into ${job.folder}. It goes on if you close this page.`
                : running
                  ? "Listening in. Nothing is kept until you press Record."
                  : "Listen in shows the levels and keeps nothing."
            }
          </p>
        </div>
      </section>
      ${trouble}
      ${
        job &&
        !running &&
        html`
          <${Ending} job=${job} onIsolate=${onIsolate} />
        `
      }
      ${
        job &&
        html`
          <${Notes} notes=${job.notes.filter((note) => note.warning)} />
        `
      }
      <${Meters} key=${running && job.id} job=${running ? job : undefined} array=${choice.array} />
      ${
        recording &&
        html`
          <${Command} words=${job.command} />
        `
      }
    </div>
  `;
}
