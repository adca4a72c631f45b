// The buttons that act on a live run.
import { byId, say } from "/assets/dom.js";
import { post } from "/assets/request.js";

export class Controls {
  #paused = false;

  constructor() {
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

  show(state) {
    const live = state.status === "running" || state.status === "paused";
    for (const id of ["pause", "stop", "note"]) byId(id).hidden = !live;
    if (!live) byId("confirm").close("");
    this.#paused = state.paused_by_user;
    byId("pause").textContent = this.#paused ? "Go on" : "Pause";
  }
}

// order reports whether the program took the order, and tells the user if not.
async function order(name, body) {
  try {
    await post(name, body);
    say(byId("unheard"), "");
    return true;
  } catch (error) {
    say(byId("unheard"), `The program did not take “${name}”: ${error.message}`);
    byId("unheard").scrollIntoView({ block: "nearest" });
    return false;
  }
}
