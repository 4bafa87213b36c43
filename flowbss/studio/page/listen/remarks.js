// A run's warnings and notes, in the page's words and beside what they concern.

const PERSON = /\bsource_(\d+)(?:\.wav)?\b/g;
const COUNT = /use --sources (\d+)/;
const FIELDS = { sources: "People", channels: "Channels", array: "Array" };

/** The messages are the command line's, and name its flags. */
export const inPageWords = (text) =>
  text
    .replace(COUNT, "set People to $1")
    .replace(/, as in --(sources|channels|array) /g, ", as in ")
    .replace(
      /(^|\. )?--(sources|channels|array)\b/g,
      (_, start, flag) => `${start === undefined ? "the" : `${start}The`} field ${FIELDS[flag]}`,
    );

const numberOf = (lane) => lane.role === "person" && lane.file.match(/source_(\d+)\.\w+$/)?.[1];

/** For each lane, the remarks on it, and then those on the count. Any other is about the recording. */
export function remarks(notes, lanes) {
  const onLanes = lanes.map((lane) => (lane.trouble ? [{ text: lane.trouble, warning: true }] : []));
  const onCount = [];
  const laneOf = (number) => lanes.findIndex((lane) => numberOf(lane) === number);
  const nameOf = (whole, number) => lanes[laneOf(number)]?.name || lanes[laneOf(number)]?.label || whole;
  for (const { text, warning } of notes.toSorted((a, b) => b.warning - a.warning)) {
    const concerned = [...text.matchAll(PERSON)].map((match) => laneOf(match[1])).filter((lane) => lane >= 0);
    const remark = {
      text: inPageWords(text).replace(PERSON, nameOf),
      warning,
      count: Number(text.match(COUNT)?.[1]) || undefined,
    };
    if (concerned.length) onLanes[concerned[0]].push(remark);
    else (text.includes("--sources") ? onCount : onLanes[0]).push(remark);
  }
  return [onLanes, onCount];
}
