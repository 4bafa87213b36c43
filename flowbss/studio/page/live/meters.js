// What the live run hears now: each microphone's level, each person's, and where they are.

import { html, useState } from "../libraries/bundle.js";
import { clock } from "../player.js";
import { facts, useReadings } from "../server.js";
import { Icon, counted } from "../widgets.js";
import { useEarphones } from "./earphones.js";

const RANGE = 60; // decibels
const HOT = -1; // decibels, above which a microphone may clip

const colour = (row) => `colour-${(row + 1) % 6}`;
/** In the drawing, whose y runs downwards. */
const point = (degrees, radius) => [
  radius * Math.cos((degrees * Math.PI) / 180),
  -radius * Math.sin((degrees * Math.PI) / 180),
];

const Meter = ({ level, label }) => html`
  <span
    className="meter ${level > HOT ? "hot" : ""}"
    role="meter"
    aria-label="Level of ${label}"
    aria-valuemin=${-RANGE}
    aria-valuemax="0"
    aria-valuenow=${Math.round(level)}
  >
    <span style=${{ width: `${100 * Math.min(1, 1 + level / RANGE)}%` }} />
  </span>
`;

function Compass({ voices, array }) {
  const positions = facts.arrays[array]?.positions ?? [[0, 0]];
  const scale = 26 / Math.max(1e-3, ...positions.map(([x, y]) => Math.hypot(x, y)));
  const at = (degrees, radius) => `translate(${point(degrees, radius)})`;
  return html`
    <svg className="compass" viewBox="-128 -118 256 236" role="img" aria-label="Who speaks from where, seen from above">
      <circle className="ring" r="80" />
      <path className="ring" d="M-80 0H80M0-80V80" />
      ${[0, 90, 180, 270].map(
        (degrees) => html`
          <text key=${degrees} className="mark" transform=${at(degrees, degrees % 180 ? 108 : 113)}>${degrees}°</text>
        `,
      )}
      <circle className="body" r="34" />
      ${positions.map(
        ([x, y], k) => html`
          <circle key=${k} className="microphone" cx=${scale * x} cy=${-scale * y} r="3" />
        `,
      )}
      ${voices.map(
        (voice, row) =>
          voice.azimuth !== null &&
          html`
            <g
              key=${row}
              className="talker ${colour(row)} ${voice.speaking ? "speaking" : ""}"
              transform=${at(voice.azimuth, 80)}
            >
              <circle className="halo" r=${voice.speaking ? 12 + 9 * Math.min(1, 1 + voice.level / RANGE) : 0} />
              <circle r="12" />
              <text>${row + 1}</text>
            </g>
          `,
      )}
    </svg>
  `;
}

function Voice({ voice, row, heard, onHear }) {
  const name = `Person ${row + 1}`;
  const place = voice.azimuth === null ? "" : ` at ${Math.round(voice.azimuth) % 360}°`;
  return html`
    <li className="voice ${colour(row)}">
      <b>${name}</b>
      <${Meter} level=${voice.level} label=${name} />
      <span className="state muted">
        ${voice.speaking === null ? "" : (voice.speaking ? "speaks" : "silent") + place}
      </span>
      <button type="button" className="toggle" aria-pressed=${heard} aria-label="Hear ${name}" onClick=${onHear}>
        <${Icon} name="headphones" />
        Hear
      </button>
    </li>
  `;
}

export function Meters({ job, array }) {
  const [reading, setReading] = useState();
  const [heard, toggleHeard] = useEarphones();
  useReadings((each) => job && setReading(each), []);
  const { voices = [], microphones = [] } = reading ?? {};
  const waiting = !job
    ? "Press Listen in or Record, and each person appears here as they speak."
    : reading
      ? "Nobody has spoken yet."
      : "Opening the device…";
  return html`
    <section className="meters ${job ? "" : "idle"}" aria-label="Meters">
      <div className="card">
        <h2>Who speaks from where</h2>
        <${Compass} voices=${voices} array=${array} />
        <p className="muted small">
          ${array ? "Seen from above. 0° is the array's +x." : "Choose an array to see where people are."}
        </p>
        ${job?.notes.map(
          ({ text, warning }) =>
            !warning &&
            html`
              <p key=${text} className="muted small">${text}</p>
            `,
        )}
      </div>
      <div className="card">
        <div className="row">
          <h2 className="grow">People</h2>
          ${
            reading &&
            html`
              <span className="elapsed">
                ${
                  job.folder &&
                  html`
                    <span className="dot" />
                  `
                }${clock(reading.seconds, 1)}
              </span>
            `
          }
        </div>
        <ul>
          ${voices.map(
            (voice, row) => html`
              <${Voice} key=${row} ...${{ voice, row }} heard=${heard === row} onHear=${() => toggleHeard(row)} />
            `,
          )}
        </ul>
        <p className="muted ${voices.length ? "small" : "empty"}">
          ${voices.length ? "Wear headphones to hear a person, or the microphones will pick them up again." : waiting}
        </p>
        ${
          reading &&
          html`
            <h2>Microphones</h2>
            <ul className="microphones mixture">
              ${microphones.map(
                (level, k) => html`
                  <li key=${k}>
                    <span className="muted">${k + 1}</span>
                    <${Meter} level=${level} label="microphone ${k + 1}" />
                    <span className="muted">${Math.round(level)} dB</span>
                  </li>
                `,
              )}
            </ul>
            <ul className="facts muted small">
              <li>delay ${Math.round(1000 * reading.delay)} ms</li>
              <li>load ${Math.round(100 * reading.load)} % of a core</li>
              <li className=${reading.dropouts ? "alarm" : ""}>${counted(reading.dropouts, "dropout")}</li>
            </ul>
          `
        }
      </div>
    </section>
  `;
}
