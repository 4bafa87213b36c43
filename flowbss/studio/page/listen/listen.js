// The view Listen: choosing a recording, isolating it, and then its result.

import { html, useEffect, useRef, useState } from "../libraries/bundle.js";
import { isRunning, post } from "../server.js";
import { Notice, Progress, useAttempt } from "../widgets.js";
import { inPageWords } from "./remarks.js";
import { Result } from "./result.js";
import { Start } from "./start.js";

export function Listen({ active, job, id, folder, chosen, setChosen, take, version }) {
  const [trouble, attempt] = useAttempt();
  const [dismissed, setDismissed] = useState();
  const awaited = useRef();
  useEffect(() => {
    if (isRunning(job)) awaited.current = job.id;
    else if (active && job?.result && awaited.current === job.id) {
      awaited.current = undefined;
      setChosen([]);
      location.hash = `listen/${job.result}`;
    }
  }, [job, active]);

  const isolate = (asked, after = "") => attempt(() => post("runs/isolate", asked, { after }));
  const demo = () => attempt(async () => post("runs/isolate", { inputs: [(await post("demo")).path] }));
  const ended = job && job.id !== dismissed && job.state;
  const busy = isRunning(job);
  return html`
    <div className="column">
      <div className="status">
        ${trouble}
        ${
          busy &&
          html`
            <${Progress} job=${job} doing="Isolating ${job.title}" />
          `
        }
        ${
          ended === "failed" &&
          html`
            <${Notice} tone="error" onClose=${() => setDismissed(job.id)}>
              <b>${job.title} was not isolated.</b>
              ${"\n"}${inPageWords(job.error)}
            <//>
          `
        }
        ${
          ended === "cancelled" &&
          html`
            <${Notice} tone="info" onClose=${() => setDismissed(job.id)}>
              The run was cancelled. Earlier results are as they were.
            <//>
          `
        }
      </div>
      ${
        id
          ? html`
              <${Result} key=${id} ...${{ id, active, busy, isolate, folder }} />
            `
          : html`
              <${Start} ...${{ folder, chosen, setChosen, take, version, busy, isolate, demo }} />
            `
      }
    </div>
  `;
}
