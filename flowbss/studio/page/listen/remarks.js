// A run's warnings and notes, in the page's words and beside what they concern.

const PERSON = /\bsource_(\d+)(?:\.wav)?\b/g;
const COUNT = /use --sources (\d+)/;

const numberOf = (lane) => lane.role === "person" && lane.file.match(/source_(\d+)\.\w+$/)?.[1];

/** For each lane, the remarks on it, and then those on the count. One that names nobody is about the recording. */
export function remarks(notes, lanes) {
  const onLanes = lanes.map((lane) => (lane.trouble ? [{ text: lane.trouble, warning: true }] : []));
  const onCount = [];
  const laneOf = (number) => lanes.findIndex((lane) => numberOf(lane) === number);
  const nameOf = (whole, number) => lanes[laneOf(number)]?.name || lanes[laneOf(number)]?.label || whole;
  for (const { text, warning } of notes.toSorted((a, b) => b.warning - a.warning)) {
    const concerned = [...text.matchAll(PERSON)].map((match) => laneOf(match[1])).filter((lane) => lane >= 0);
    const count = Number(text.match(COUNT)?.[1]) || undefined;
    const plain = text.replace(COUNT, "set the number of people to $1").replace(PERSON, nameOf);
    const remark = { text: plain, warning, count };
    if (concerned.length) onLanes[concerned[0]].push(remark);
    else (count ? onCount : onLanes[0]).push(remark);
  }
  return [onLanes, onCount];
}
