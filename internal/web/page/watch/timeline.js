// The slider through the run's steps.
import { byId, html } from "/assets/dom.js";
import { duration, timeOfDay } from "/assets/format.js";

// Play shows a run of any length in at most about half a minute.
const playPictures = 300, playPause = 100;

export class Timeline {
  // The step that the user has picked, or null to follow the newest.
  picked = null;
  #steps = 0;
  #playing = null;
  #frozen = false;
  #refresh;

  constructor(refresh) {
    this.#refresh = refresh;
    byId("slider").oninput = event => this.seek(event.target.valueAsNumber);
    byId("back").onclick = () => this.seek(this.#shown - 1);
    byId("forward").onclick = () => this.seek(this.#shown + 1);
    byId("newest").onclick = () => this.seek(Infinity);
    byId("play").onclick = () => (this.#playing ? this.seek(this.#shown) : this.#play());
  }

  get #shown() { return this.picked ?? this.#steps; }

  seek(step) {
    if (this.#frozen) return;
    this.#playing = null;
    this.#pick(step);
  }

  // freeze stays on the last step, for when the server has no others to give.
  freeze() {
    this.seek(Infinity);
    this.#frozen = true;
  }

  #pick(step) {
    this.picked = step >= this.#steps || this.#steps <= 1 ? null : Math.max(step, 1);
    return this.#refresh();
  }

  async #play() {
    const turn = (this.#playing = Symbol());
    let step = this.picked ?? 1;
    do {
      await Promise.all([this.#pick(step), new Promise(wake => setTimeout(wake, playPause))]);
      step += Math.ceil(this.#steps / playPictures);
    } while (this.#playing === turn && this.picked !== null);
    if (this.#playing === turn) this.seek(Infinity);
  }

  show(state, step) {
    this.#steps = state.steps;
    byId("slider").max = state.steps;
    byId("slider").value = this.#shown;
    byId("play").textContent = this.#playing ? "Hold" : "Play";

    const stuck = this.#frozen || state.steps <= 1;
    byId("slider").disabled = byId("play").disabled = stuck;
    byId("back").disabled = stuck || this.#shown === 1;
    byId("forward").disabled = byId("newest").disabled = stuck || this.picked === null;

    byId("position").replaceChildren(...(step
      ? [html("b", {}, `Step ${step.step}`), ` of ${state.steps} · ${duration(step.elapsed)} · ${timeOfDay(step.time)}`,
        state.doubtful.some(({ first, last }) => first <= step.step && step.step <= last) ? " · ▲ doubtful" : ""]
      : ["No step yet"]));
  }
}
