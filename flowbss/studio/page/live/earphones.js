// Playing one person of the live run, from the sound that comes with each reading.

import { useEffect, useState } from "../libraries/bundle.js";
import { post, useReadings } from "../server.js";

const CUSHION = 0.08; // seconds of sound kept in hand, against pieces that come late
const MOST_AHEAD = 0.3; // seconds; beyond this a piece is dropped, so that a stall leaves no lasting delay

/** Gives a function that plays each piece after the one before, and one that ends it all. */
function speaker(rate) {
  const context = new AudioContext({ sampleRate: rate }); // at another rate, each piece would start with a click
  let next = 0; // in samples
  function play(base64) {
    const samples = new Int16Array(Uint8Array.from(atob(base64), (each) => each.charCodeAt(0)).buffer);
    if (next < context.currentTime * rate) next = Math.round((context.currentTime + CUSHION) * rate);
    if (!samples.length || next / rate > context.currentTime + MOST_AHEAD) return;
    const buffer = context.createBuffer(1, samples.length, rate);
    buffer.copyToChannel(
      Float32Array.from(samples, (each) => each / 32768),
      0,
    );
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(next / rate);
    next += samples.length;
  }
  return { started: false, play, close: () => context.close() };
}

/** Gives the row of the voice that is heard, and a function that turns a row on or off. */
export function useEarphones() {
  const [{ row, output }, set] = useState({});
  const [rate, setRate] = useState();
  useReadings(
    (reading) => {
      setRate(reading.rate);
      if (output && reading.heard === row) {
        output.play(reading.sound);
        output.started = true;
      } else if (output?.started) set({}); // another page has chosen otherwise
    },
    [output],
  );
  useEffect(() => () => void output?.close(), [output]);

  function toggle(wanted) {
    const voice = wanted === row ? null : wanted;
    set(voice === null ? {} : { row: voice, output: speaker(rate) });
    post("runs/live/hear", { voice }).catch(() => set({}));
  }
  return [row, toggle];
}
