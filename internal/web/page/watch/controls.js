// The buttons that act on a run.
import { byId } from "/assets/dom.js";
import { api, order, runName } from "/assets/request.js";
import { link, offers } from "/shell.js";

export class Controls {
  #paused = false;

  constructor() {
    byId("resume").href = link("start", runName());
    byId("report").href = api("report");
    byId("pause").onclick = () => order(this.#paused ? "continue" : "pause");

    const dialog = byId("confirm");
    byId("stop").onclick = () => {
      dialog.returnValue = "";
      dialog.showModal();
    };
    dialog.onclose = () => dialog.returnValue === "stop" && order("stop");

    const form = byId("note");
    form.onsubmit = async event => {
      event.preventDefault();
      const button = form.querySelector("button");
      button.disabled = true;
      if (await order("note", { text: form.elements.text.value })) form.reset();
      button.disabled = false;
    };
  }

  // offerTeaching leads to the step on show.
  offerTeaching(step) {
    byId("teach").hidden = !offers("teach") || !step;
    byId("teach").href = `${link("teach", runName())}&step=${step?.step}`;
  }

  show(state, run) {
    const live = state.status === "running" || state.status === "paused";
    for (const id of ["pause", "stop", "note"]) byId(id).hidden = !live;
    if (!live) byId("confirm").close("");
    byId("report").hidden = !offers("runs") || state.steps === 0;
    byId("resume").hidden = !offers("start") || run.analysed || run.rule === "assay" || !["unfinished", "stopped", "failed", "timeout"].includes(state.status);
    this.#paused = state.paused_by_user;
    byId("pause").textContent = this.#paused ? "Go on" : "Pause";
  }
}
