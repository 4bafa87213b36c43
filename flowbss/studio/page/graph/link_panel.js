// The selected link, and what passed it in the last run.

import { html, useEffect, useRef, useState } from "../libraries/bundle.js";
import { Player, clock } from "../player.js";
import { address, facts } from "../server.js";
import { counted } from "../widgets.js";
import { wireId } from "./layout.js";
import { Faults } from "./node_panel.js";

function Sound({ stream, run }) {
  const root = useRef();
  const audio = useRef();
  const [player, setPlayer] = useState();
  const [channel, setChannel] = useState(0);
  const source = (k, what) => address(`graphs/streams/${stream.id}/${k}/${what}`, { peak: stream.peak, run });
  useEffect(() => {
    const made = new Player(root.current, { seconds: stream.seconds, narrowest: 2 / stream.seconds });
    setPlayer(made);
    return () => made.setPlaying(false);
  }, []);
  useEffect(() => player?.hear(audio.current), [player, channel]);
  function seek(event, k) {
    setChannel(k);
    player.seekToClick(event, event.currentTarget);
  }
  return html`
    <div ref=${root} className="player stream">
      <div className="controls">
        <button className="play primary" type="button" />
        <span className="clock" aria-hidden="true" />
        <input
          className="position"
          type="range"
          min="0"
          max=${stream.seconds}
          step="any"
          defaultValue="0"
          aria-label="Position"
        />
        <span className="zoom">
          <button className="zoom-out" type="button" aria-label="Zoom out">−</button>
          <button className="zoom-in" type="button" aria-label="Zoom in">+</button>
        </span>
      </div>
      ${Array.from(
        { length: stream.kept },
        (_, k) => html`
          <div key=${k} className="channel">
            <label className="tick">
              <input type="radio" name="channel" checked=${k === channel} onChange=${() => setChannel(k)} />
              Channel ${k + 1}
            </label>
            <div className="plot">
              <div className="film" onClick=${(event) => seek(event, k)}>
                <img src=${source(k, "picture")} alt="Spectrogram of channel ${k + 1}" />
                <div className="playhead" />
              </div>
            </div>
          </div>
        `,
      )}
      <div className="axis" aria-hidden="true" />
      <audio key=${channel} ref=${audio} src=${source(channel, "sound")} preload="metadata" />
    </div>
  `;
}

function Passed({ stream, run }) {
  if (!stream?.seconds) {
    return html`
      <p className="muted empty">
        ${stream ? "Nothing passed here in the seconds that were kept." : "Nothing passed here: this branch was idle in the last run."}
      </p>
    `;
  }
  const some = stream.kept && stream.kept < stream.channels ? `, of which the first ${stream.kept} are kept` : "";
  return html`
    <div>
      <p className="about">${stream.about}; ${counted(stream.channels, "channel")}${some}.</p>
      ${
        stream.kept
          ? html`
              <${Sound} stream=${stream} run=${run} />
            `
          : html`
              <div className="plot rows">
                <img src=${address(`graphs/streams/${stream.id}/picture`, { run })} alt=${stream.rows} />
              </div>
              <p className="muted small">${stream.rows}</p>
            `
      }
      <p className="muted small">
        This is ${clock(stream.start, 0)} to ${clock(Math.round(stream.start + stream.seconds), 0)} of the run.
      </p>
    </div>
  `;
}

/** `job` is the last run, if it was of this very graph. */
export function LinkPanel({ wire, output, job, onRemove }) {
  return html`
    <div>
      <h2 className="link-name">${wireId(wire)}</h2>
      <${Faults} faults=${wire.faults} />
      ${
        job
          ? html`
              <${Passed} key=${job.id} stream=${job.streams[output]} run=${job.id} />
            `
          : html`
              <p className="muted empty">Run the graph to see and hear ${facts.streamSeconds} s of what passes here.</p>
            `
      }
      ${
        onRemove &&
        html`
          <button type="button" onClick=${onRemove} aria-keyshortcuts="Delete">Remove the link</button>
        `
      }
    </div>
  `;
}
