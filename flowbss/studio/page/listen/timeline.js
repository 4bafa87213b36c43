// The lanes on one time axis, worked by the report's player. The server mixes whatever is to be heard.

import { html, useEffect, useRef, useState } from "../libraries/bundle.js";
import { Player } from "../player.js";
import { address } from "../server.js";
import { isTyping, useKeys } from "../widgets.js";
import { Lane, Turns, colourOf } from "./lane.js";

const NARROWEST = 2; // seconds
const DRAG = 4; // pixels, below which a drag is a click

/** An audio element holds a connection, of which a browser has only six. */
function release(audio) {
  audio.onerror = null;
  audio.removeAttribute("src");
  audio.load();
}

/** Plays the sound at this address from now on. Gives whether it has failed. */
function useSound(player, root, source) {
  const [failed, setFailed] = useState(false);
  const playing = useRef();
  useEffect(() => {
    if (!player) return;
    const [earlier, audio] = [playing.current, root.current.appendChild(new Audio(source))];
    audio.addEventListener("error", () => audio === playing.current && setFailed(true));
    playing.current = audio;
    setFailed(false);
    player.hear(audio);
    if (earlier) release(earlier);
    earlier?.remove();
  }, [player, source]);
  useEffect(() => () => playing.current && release(playing.current), []);
  return failed;
}

/** A click on a lane seeks and a drag scrolls. The wheel scrolls sideways, and with Ctrl it zooms. */
function useGestures(player, root) {
  useEffect(() => {
    if (!player) return;
    const shareOf = (event, strip) => (event.clientX - strip.getBoundingClientRect().left) / strip.clientWidth;
    root.current.onpointerdown = (down) => {
      const strip = down.target.closest(".strip, .whole");
      if (!strip || down.button) return;
      const [from, whole] = [player.from, strip.matches(".whole")];
      let dragged = whole;
      strip.setPointerCapture(down.pointerId);
      strip.onpointermove = (event) => {
        dragged ||= Math.abs(event.clientX - down.clientX) > DRAG && player.span < 1;
        if (whole) player.roam(shareOf(event, strip) - player.span / 2);
        else if (dragged) player.roam(from - player.span * (shareOf(event, strip) - shareOf(down, strip)));
      };
      strip.onpointerup = (event) =>
        dragged || player.seek(player.seconds * (player.from + player.span * shareOf(event, strip)));
      strip.onlostpointercapture = () => (strip.onpointermove = strip.onpointerup = null);
      strip.onpointermove(down);
    };
    root.current.onwheel = (event) => {
      const strip = event.target.closest(".strip");
      const sideways = event.shiftKey
        ? event.deltaX + event.deltaY
        : Math.abs(event.deltaX) > Math.abs(event.deltaY) && event.deltaX;
      if (!strip || !(sideways || event.ctrlKey)) return;
      event.preventDefault();
      if (!event.ctrlKey) return player.roam(player.from + (player.span * sideways) / strip.clientWidth);
      const span = Math.min(
        1,
        Math.max(player.narrowest, player.span * 2 ** Math.max(-1, Math.min(1, event.deltaY / 100))),
      );
      player.roam(player.from + (player.span - span) * shareOf(event, strip), span);
    };
  }, [player]);
}

function Keys({ solos }) {
  const keys = { Space: "play", [`1–${solos}`]: "solo", O: "original", "← →": "seek", "− +": "zoom", Shift: "and Solo adds a lane" };
  return html`
    <p className="keys small muted">
      ${Object.entries(keys).map(([key, meaning]) => html`<span key=${key}><kbd>${key}</kbd> ${meaning}</span>`)}
    </p>
  `;
}

export function Timeline({ result, lanes, desk, remarks, active, rename }) {
  const { id, seconds } = result;
  const root = useRef();
  const [player, setPlayer] = useState();
  const [view, setView] = useState({ start: 0, length: seconds });
  useEffect(() => {
    const onView = ({ from, span }) => setView({ start: from * seconds, length: span * seconds });
    const made = new Player(root.current, { seconds, narrowest: NARROWEST / seconds, onView });
    setPlayer(made);
    return () => made.setPlaying(false);
  }, []);
  useEffect(() => void (active || player?.setPlaying(false)), [active]);

  const heard = desk.original ? [0] : desk.mix;
  const failed = useSound(player, root, address(`results/${id}/mix`, { lanes: heard }));
  useGestures(player, root);
  const own = [...lanes.keys()].filter((k) => lanes[k].role !== "original");
  const solos = Object.fromEntries(own.slice(0, 9).map((k, place) => [place + 1, () => desk.toggleSolo(k)]));
  useKeys(active, (event) => isTyping(event) || player?.press(event, { o: desk.toggleOriginal, ...solos }));

  return html`
    <section ref=${root} className="player" aria-label="Player">
      <div className="controls">
        <button className="play primary" type="button" aria-keyshortcuts="Space" />
        <span className="clock" aria-hidden="true" />
        <input
          className="position"
          type="range"
          min="0"
          max=${seconds}
          step="any"
          defaultValue="0"
          aria-label="Position"
        />
        <span className="zoom">
          <button className="zoom-out" type="button" aria-label="Zoom out" aria-keyshortcuts="-">−</button>
          <button className="zoom-in" type="button" aria-label="Zoom in" aria-keyshortcuts="Plus">+</button>
        </span>
      </div>
      ${
        failed &&
        html`
          <p className="notice error" role="alert">
            This cannot be played. A file may be gone, or the lanes may differ in their sample rates.
          </p>
        `
      }
      <div className="lanes">
        ${lanes.map(
          (lane, k) => html`
            <${Lane}
              key=${k}
              number=${k}
              heard=${heard.includes(k)}
              remarks=${remarks[k]}
              ...${{ result, lane, view, desk }}
              onRename=${(name) => rename(k, name)}
            />
          `,
        )}
        <div className="foot">
          <div className="axis" aria-hidden="true" />
          <div className="whole" hidden=${view.length >= seconds} title="The whole recording. Drag to scroll.">
            ${lanes.map(
              (lane, k) =>
                lane.role === "person" &&
                html`
                  <${Turns}
                    key=${k}
                    turns=${lane.turns}
                    className=${colourOf(lane, k)}
                    view=${{ start: 0, length: seconds }}
                  />
                `,
            )}
            <div className="window" />
          </div>
        </div>
      </div>
      <${Keys} solos=${Math.min(9, own.length)} />
    </section>
  `;
}
