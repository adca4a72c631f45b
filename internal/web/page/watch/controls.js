// The buttons that act on a run.
import { byId } from "/assets/dom.js";
import { api, order, runName } from "/assets/request.js";
import { link, offers } from "/shell.js";

export class Controls {
  #paused = false;

  constructor() {
    byId("resume").href = link("start", runName());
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

  // offerStep gives the links their addresses. They stand dimmed until there is a step:
  // if they came only then, they would push Stop to where Pause was.
  offerStep(step) {
    if (!step) return;
    byId("teach").href = `${link("teach", runName())}&step=${step.step}`;
    byId("report").href = api("report");
  }

  show(state, run) {
    const live = state.status === "running" || state.status === "paused";
    for (const id of ["pause", "stop", "note"]) byId(id).hidden = !live;
    if (!live) byId("confirm").close("");
    byId("teach").hidden = !offers("teach");
    byId("report").hidden = !offers("runs");
    byId("resume").hidden = !offers("start") || run.analysed || run.rule === "assay" || !["unfinished", "stopped", "failed", "timeout"].includes(state.status);
    this.#paused = state.paused_by_user;
    byId("pause").textContent = this.#paused ? "Go on" : "Pause";
  }
}
