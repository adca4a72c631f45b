// Asks for one look after another, for as long as the page can be seen.
import { byId, say } from "/assets/dom.js";
import { get, order, repeat } from "/assets/request.js";
import { link, offers } from "/shell.js";
import { save, showKnobs } from "./knobs.js";
import { Focus, showExposure, showLanes } from "./meters.js";
import { showPatterns } from "./patterns.js";
import { View } from "./view.js";

const view = new View(), focus = new Focus();
let looking = null, leaving = false;

// The bench holds the devices only while they are asked for, so that other commands can have them.
if (offers("home")) {
  byId("open").onclick = () => order("focus/open");
  byId("open-camera").onclick = () => order("focus/open", { camera_only: true });
  byId("focused").onclick = async () => {
    leaving = true;
    await Promise.allSettled([looking]);
    if (await save() && await order("focus/done")) location.assign(link("calibrate"));
    else leaving = false;
  };
  const { busy } = await get("bench");
  if (!busy) await order("focus/open");
}

repeat(() => leaving || (looking = showLook()), 150);

async function showLook() {
  const look = await get("look");
  document.querySelector("main").hidden = Boolean(look.closed);
  byId("closed").hidden = !look.closed;
  byId("focused").hidden = !offers("home") || Boolean(look.closed);
  say(byId("why-closed"), look.closed ?? "");
  say(byId("problem"), look.problem ? `No new picture: ${look.problem}. Check the camera's power and cable.` : "");
  if (look.closed) return;
  showPatterns(look);
  showKnobs(look);
  if (look.width === 0) return;
  await view.show(look);
  focus.show(look);
  showExposure(look);
  showLanes(look);
}
