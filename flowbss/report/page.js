// The report's page. It follows player.js, in one script.

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector) => [...document.querySelectorAll(selector)];

const { seconds, columns } = one("#player").dataset;
const player = new Player(one("#player"), {
  seconds: Number(seconds),
  narrowest: 200 / Number(columns), // closer, there is no more to see
  onView: () => one("#times") && drawAxis(one("#times"), 0, Number(seconds), Number(seconds)),
});
const tracks = all(".track").map((element) => ({
  element,
  audio: one("audio", element),
  radio: one("input", element),
  name: one(".name", element).textContent,
}));
const byNumber = (number) => tracks.find((track) => track.radio.value === number);
const mixture = byNumber("0");

let heard;
let source = byNumber("1"); // the one that the switch goes to

function hear(track) {
  if (!track) return;
  if (track !== mixture) source = track;
  track.radio.checked = true;
  const other = source?.element.matches(".noise") ? "the noise" : `source ${source?.radio.value}`;
  one("#switch").textContent = `Hear ${track === mixture ? other : "the mixture"}`;
  if (heard && track !== heard) one("#spoken").textContent = track.name;
  heard = track;
  player.hear(track.audio);
}

function switchOver() {
  hear(heard === mixture ? source : mixture);
}

function seekToClick(event, strip, track) {
  hear(track);
  player.seekToClick(event, strip);
}

for (const track of tracks) {
  const { element, audio, radio } = track;
  const complain = () => {
    one(".trouble", element).textContent =
      "This cannot be played: its file is not where it was written, or this browser does not know its format. " +
      "Keep the page in the folder of the results.";
  };
  if (audio.error) complain();
  audio.addEventListener("error", complain);
  radio.addEventListener("change", () => hear(track));
  one(".plot", element).addEventListener("click", (event) => seekToClick(event, one(".film", element), track));
}
for (const row of all(".turns")) {
  const lane = one(".lane", row);
  lane.addEventListener("click", (event) => seekToClick(event, lane, byNumber(row.dataset.track)));
}
one("#azimuths")?.addEventListener("click", (event) => seekToClick(event, one("#azimuths")));
one("#switch").addEventListener("click", switchOver);
one("#switch").hidden = !(mixture && source);

document.addEventListener("keydown", (event) => {
  const digits = Object.fromEntries(tracks.map((track) => [track.radio.value, () => hear(track)]));
  player.press(event, { m: switchOver, ...digits });
});
hear(tracks[0]);

// The command and the graph

one("#copy").addEventListener("click", ({ target }) => copyText(one("#command"), target));

for (const box of all(".diagram .node")) {
  const details = all("#nodes details").find((each) => each.dataset.node === box.dataset.node);
  details.addEventListener("toggle", () => box.classList.toggle("open", details.open));
  box.addEventListener("click", () => {
    for (const each of all("#nodes details")) each.open = each === details;
    details.scrollIntoView({ block: "nearest" });
  });
}
