// A lane's picture. The overview of the whole is drawn at once, and close-ups cover it as they arrive.

import { html, useEffect, useRef } from "../libraries/bundle.js";
import { address, facts } from "../server.js";

const [SHORTEST, LONGEST, COLUMNS] = facts.closeUps;
const MOST_IN_VIEW = 4;
const MOST_KEPT = 40;
const REST = 100; // milliseconds without scrolling, after which close-ups are asked for

/** The start and length of each close-up that the view needs. There are none where the overview is as sharp. */
function closeUps(lane, { start, length }, width) {
  const wanted = 2 ** Math.ceil(Math.log2((COLUMNS * length) / width / SHORTEST)) * SHORTEST;
  const seconds = Math.min(LONGEST, Math.max(SHORTEST, wanted));
  if (!lane.sound || seconds / COLUMNS > (0.7 * lane.pictured) / lane.columns) return [];
  if (seconds === LONGEST && length > MOST_IN_VIEW * seconds) return [];
  const first = Math.floor(start / seconds);
  return Array.from({ length: Math.ceil((start + length) / seconds) - first }, (_, k) => ({
    start: (first + k) * seconds,
    seconds,
  }));
}

export function Spectrogram({ path, lane, view }) {
  const canvas = useRef();
  const images = useRef(new Map()).current; // by address, the most recently used last
  const redraw = useRef();

  function image(source) {
    const found = images.get(source) ?? Object.assign(new Image(), { src: source, onload: () => redraw.current() });
    images.delete(source);
    images.set(source, found);
    if (images.size > MOST_KEPT) images.delete(images.keys().next().value);
    return found;
  }

  useEffect(() => {
    const element = canvas.current;
    const pieces = closeUps(lane, view, element.clientWidth || 1).map((piece) => ({
      ...piece,
      source: address(`${path}/close-up`, piece),
    }));
    const overview = { start: 0, seconds: lane.pictured, source: address(`${path}/overview`) };
    redraw.current = () => {
      element.width = element.clientWidth * devicePixelRatio;
      element.height = element.clientHeight * devicePixelRatio;
      const context = Object.assign(element.getContext("2d"), { imageSmoothingQuality: "medium" });
      const scale = element.width / view.length;
      for (const { start, seconds, source } of [overview, ...pieces.filter((piece) => images.has(piece.source))]) {
        const picture = image(source);
        const [left, right] = [start, start + seconds].map((time) => Math.round((time - view.start) * scale));
        if (picture.naturalWidth) context.drawImage(picture, left, 0, right - left, element.height);
      }
    };
    redraw.current();
    const resting = setTimeout(() => pieces.forEach((piece) => image(piece.source)), REST);
    return () => clearTimeout(resting);
  }, [view]);
  return html`
    <canvas ref=${canvas} role="img" aria-label="Spectrogram of ${lane.name || lane.label}" />
  `;
}
