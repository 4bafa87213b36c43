// The player that the report and the studio share: one position, one time axis, and one sound at a time.

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** A time as a player shows it, in a recording that lasts `total` seconds. */
export function clock(time, digits, total = time) {
  const whole = Math.floor(time * 10 ** digits + 1e-6) / 10 ** digits;
  const rest = (whole % 60).toFixed(digits).padStart(digits ? digits + 3 : 2, "0");
  const minutes = Math.floor(whole / 60);
  if (total < 3600) return `${minutes}:${rest}`;
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${rest}`;
}

function drawAxis(axis, start, length, total) {
  const least = (length * 72) / Math.max(axis.clientWidth, 1);
  const steps = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800];
  const step = steps.find((each) => each >= least) ?? 3600 * Math.ceil(least / 3600);
  axis.replaceChildren();
  for (let k = Math.ceil(start / step); k * step < start + length - 0.65 * least; k++) {
    const tick = axis.appendChild(document.createElement("span"));
    tick.textContent = clock(k * step, step < 1 ? 1 : 0, total);
    tick.style.left = `${(100 * (k * step - start)) / length}%`;
  }
}

/** Copies an element's text, and says so on the button. */
export async function copyText(element, button) {
  getSelection().selectAllChildren(element);
  try {
    await navigator.clipboard.writeText(element.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

/** Works the .controls and the .axis within `root`. `narrowest` is the least share of the whole to zoom in on. */
export class Player {
  playing = false;
  position = 0; // seconds
  from = 0; // the part in view, in shares of the whole
  span = 1;
  #audio;
  #frame;
  #following = true; // whether the view keeps up with the playhead

  constructor(root, { seconds, narrowest, onView }) {
    Object.assign(this, { root, seconds, narrowest: Math.min(1, narrowest), onView });
    this.#part("play").addEventListener("click", () => this.playOrPause());
    this.#part("position").addEventListener("input", (event) => this.seek(Number(event.target.value)));
    this.#part("zoom-in").addEventListener("click", () => this.zoom(2));
    this.#part("zoom-out").addEventListener("click", () => this.zoom(0.5));
    // A click leaves no focus on a button, or Space would press it again instead of playing.
    root.addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());
    new ResizeObserver(() => this.view(this.from, this.span)).observe(this.#part("axis"));
    this.view(0, 1);
    this.setPlaying(false);
  }

  #part(name) {
    return this.root.querySelector(`.${name}`);
  }

  view(start, length) {
    this.span = clamp(length, this.narrowest, 1);
    this.from = clamp(start, 0, 1 - this.span);
    this.root.style.setProperty("--from", this.from);
    this.root.style.setProperty("--span", this.span);
    this.#part("zoom-out").setAttribute("aria-disabled", this.span === 1);
    this.#part("zoom-in").setAttribute("aria-disabled", this.span === this.narrowest);
    drawAxis(this.#part("axis"), this.from * this.seconds, this.span * this.seconds, this.seconds);
    this.onView?.(this);
  }

  /** Looks elsewhere, and stays there until the next seek. */
  roam(start, length = this.span) {
    this.#following = false;
    this.view(start, length);
  }

  zoom(factor) {
    const length = clamp(this.span / factor, this.narrowest, 1);
    this.#following = true;
    this.view(this.position / this.seconds - length / 2, length);
  }

  /** Goes on in another audio element, at the same instant. */
  hear(audio) {
    if (audio === this.#audio) return;
    this.#catchUp();
    this.#audio?.pause();
    this.#audio = audio;
    // The end of the file and the keyboard's media keys start and stop it too.
    audio.onplay = audio.onpause = () =>
      audio === this.#audio && this.playing === audio.paused && this.setPlaying(!audio.paused);
    audio.onerror = () => audio === this.#audio && this.setPlaying(false);
    audio.currentTime = this.position;
    this.setPlaying(this.playing && this.position < (audio.duration || this.seconds));
  }

  seek(time) {
    this.position = clamp(time, 0, this.seconds);
    this.#following = true;
    if (this.#audio) this.#audio.currentTime = this.position;
    this.#follow();
  }

  /** `strip` spans the whole recording. */
  seekToClick(event, strip) {
    const { left, width } = strip.getBoundingClientRect();
    this.seek((this.seconds * (event.clientX - left)) / width);
  }

  setPlaying(wanted) {
    this.#catchUp();
    this.playing = wanted && Boolean(this.#audio?.src) && !this.#audio.error;
    this.#part("play").textContent = this.playing ? "Pause" : "Play";
    if (this.playing) this.#audio.play().catch(() => {}); // a pause came first, or the error event tells of it
    else this.#audio?.pause();
    this.#follow();
  }

  playOrPause() {
    if (!this.playing && (this.position >= this.seconds - 0.05 || this.#audio?.ended)) this.seek(0);
    this.#following = true;
    this.setPlaying(!this.playing);
  }

  /** Acts on a key. `more` has the page's own actions, by key. */
  press(event, more) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === " " && event.target.matches("button, summary")) return;
    const stride = clamp(Math.round(this.seconds / 20), 1, 5) * (event.shiftKey ? 12 : 1);
    const skip = (direction) => {
      this.#catchUp();
      this.seek(this.position + direction * stride);
    };
    const action = {
      " ": () => this.playOrPause(),
      arrowleft: () => skip(-1),
      arrowright: () => skip(1),
      "+": () => this.zoom(2),
      "=": () => this.zoom(2),
      "-": () => this.zoom(0.5),
      ...more,
    }[event.key.toLowerCase()];
    if (!action) return;
    action();
    event.preventDefault();
  }

  #catchUp() {
    if (this.playing && this.#audio.readyState) this.position = this.#audio.currentTime;
  }

  #follow() {
    cancelAnimationFrame(this.#frame);
    this.#catchUp();
    this.#showPosition();
    if (this.playing) this.#frame = requestAnimationFrame(() => this.#follow());
  }

  #showPosition() {
    const { position, seconds, from, span } = this;
    const at = position / seconds;
    if (this.#following && (at < from || at > from + span)) this.view(at - span / 10, span);
    this.root.style.setProperty("--at", at);
    this.#part("clock").textContent = `${clock(position, 1, seconds)} / ${clock(seconds, 1)}`;
    const slider = this.#part("position");
    slider.value = position;
    // A screen reader reads out every change of the slider that has the focus.
    if (this.playing && document.activeElement === slider) return;
    slider.setAttribute("aria-valuetext", `${clock(position, 0, seconds)} of ${clock(seconds, 0)}`);
  }
}
