// What can be done with a lesson: use it in the run that is going, or keep it in the calibration.
import { byId, say } from "/assets/dom.js";
import { sentence } from "/assets/format.js";
import { get, order } from "/assets/request.js";

const part = (panel, selector) => byId(panel).querySelector(selector);

export class Choices {
  #lesson = null;
  #run = null; // on whose picture the lesson is painted
  #dry = null; // of the bench
  #kept = {}; // what the calibration has

  constructor() {
    const send = async (panel, route, choice, done) => {
      const heard = await order(route, choice);
      if (panel === "later") await this.#askKept();
      say(part(panel, ".verdict"), heard ? done : "");
    };
    part("now", ".choose").onclick = () => send("now", "lesson", { lesson: this.#lesson }, "The run measures with this lesson from its next step.");
    // An empty run says that the lesson comes from none.
    part("later", ".choose").onclick = () =>
      send("later", `calibration/lesson${this.#run ? "" : "?run="}`, { lesson: this.#lesson }, "Kept: new runs begin with this lesson.");
    for (const [panel, route, done] of [
      ["now", "lesson", "The run measures untaught from its next step."], ["later", "calibration/lesson?run=", "Forgotten: new runs begin untaught."],
    ]) {
      part(panel, ".forget").onclick = () => {
        const dialog = byId("confirm");
        dialog.returnValue = "";
        dialog.onclose = () => dialog.returnValue && send(panel, route, { forget: true }, done);
        dialog.showModal();
      };
    }
  }

  paintedOn(run) { this.#run = run; }

  offer(lesson) {
    this.#lesson = lesson;
    for (const panel of ["now", "later"]) say(part(panel, ".verdict"), "");
    this.#show();
  }

  offerKeeping(dry) {
    this.#dry = dry;
    byId("later").hidden = false;
    return this.#askKept();
  }

  async #askKept() {
    this.#kept = await get("calibration/lesson");
    this.#show();
  }

  #show() {
    const { lesson, problem } = this.#kept, foreign = this.#run && this.#run.dry !== this.#dry;
    part("now", ".choose").disabled = !this.#lesson;
    part("later", ".choose").disabled = Boolean(!this.#lesson || problem || foreign);
    part("later", ".forget").disabled = !lesson;
    say(byId("kept"), problem ? sentence(problem)
      : (lesson ? `The calibration has a lesson, from ${lesson.picture}.` : "The calibration has no lesson.") +
        (foreign ? ` It cannot keep one from ${this.#dry ? "a real run: this bench is a rehearsal" : "a rehearsal: this bench has a real rig"}.` : ""));
  }
}
