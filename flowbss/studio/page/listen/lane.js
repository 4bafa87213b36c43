// One lane: its name and buttons, its turns, and its spectrogram.

import { html, useMemo } from "../libraries/bundle.js";
import { clock } from "../player.js";
import { address } from "../server.js";
import { Icon } from "../widgets.js";
import { Spectrogram } from "./spectrogram.js";

export const colourOf = (lane, number) =>
  ({ original: "mixture", noise: "noise" })[lane.role] ?? `colour-${number % 6}`;

export function Turns({ turns, view, className = "", label }) {
  const path = useMemo(() => turns.map(([start, end]) => `M${start} 0H${end}v1H${start}z`).join(""), [turns]);
  return html`
    <svg
      className="turns ${className}"
      viewBox="${view.start} 0 ${view.length} 1"
      preserveAspectRatio="none"
      role=${label ? "img" : "presentation"}
      aria-label=${label}
    >
      <path d=${path} />
    </svg>
  `;
}

function Name({ lane, onRename }) {
  if (lane.role !== "person")
    return html`
      <b className="name"><bdi>${lane.label}</bdi></b>
    `;
  function press({ key, target }) {
    if (key === "Escape") target.value = lane.name;
    if (key === "Enter" || key === "Escape") target.blur();
  }
  return html`
    <input
      className="name"
      aria-label="Name of ${lane.label}"
      title="Give this person a name"
      placeholder=${lane.label}
      defaultValue=${lane.name}
      maxLength="60"
      spellCheck="false"
      onKeyDown=${press}
      onBlur=${({ target }) => target.value.trim() !== lane.name && onRename(target.value.trim())}
    />
  `;
}

export function Lane({ result, lane, number, view, desk, heard, remarks, onRename }) {
  const name = lane.name || lane.label;
  const talking = lane.turns.reduce((sum, [start, end]) => sum + end - start, 0);
  const details = [...(lane.role === "person" ? [`talks for ${clock(talking, 0)}`] : []), ...lane.details];
  const toggle = (label, pressed, act) => html`
    <button
      type="button"
      className="toggle ${label.toLowerCase()}"
      aria-pressed=${pressed}
      aria-label="${label} ${name}"
      disabled=${!lane.sound}
      onClick=${act}
    >
      ${label}
    </button>
  `;
  return html`
    <div className="lane ${colourOf(lane, number)} ${heard ? "heard" : ""}" role="group" aria-label=${name}>
      <div className="head">
        <${Name} lane=${lane} onRename=${onRename} />
        <p className="muted details" title=${details.join(", ")}>${details.join(", ")}</p>
        <div className="row">
          ${
            lane.role === "original"
              ? toggle("Hear", desk.original, desk.toggleOriginal)
              : html`
                  ${toggle("Solo", desk.solo.includes(number), (event) => desk.toggleSolo(number, event.shiftKey))}
                  ${toggle("Mute", desk.muted.includes(number), () => desk.toggleMute(number))}
                  <a
                    className="button square"
                    download
                    href=${address(`results/${result.id}/file`, { path: lane.file })}
                    aria-label="Download ${name}"
                    title="Download"
                  >
                    <${Icon} name="download" />
                  </a>
                `
          }
        </div>
      </div>
      <div className="strip">
        ${
          lane.role === "person" &&
          html`
            <${Turns} turns=${lane.turns} view=${view} label="${name} has ${lane.turns.length} turns" />
          `
        }
        <div className="plot">
          <${Spectrogram} path="results/${result.id}/lanes/${number}" lane=${lane} view=${view} />
          ${
            number === 0 &&
            Object.entries(result.marks).map(
              ([label, height]) => html`
                <span key=${label} className="hertz" style=${{ bottom: `${100 * height}%` }} aria-hidden="true">
                  ${label}
                </span>
              `,
            )
          }
        </div>
        <div className="playhead" />
      </div>
      ${
        remarks.length > 0 &&
        html`
          <div className="remarks">${remarks}</div>
        `
      }
    </div>
  `;
}
