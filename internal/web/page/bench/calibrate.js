// Calibrating, and the overlay to check it by.
import { byId, say } from "/assets/dom.js";
import { dateAndTime } from "/assets/format.js";
import { changes, onBench } from "/shell.js";
import { launch, onSubmit, showJobs, showStep } from "./job.js";

onSubmit(byId("whole"), () => launch("calibrate"));

const showOverlay = changes(({ calibrated }) => {
  byId("overlay").hidden = !calibrated;
  if (!calibrated) return;
  say(byId("made"), dateAndTime(calibrated));
  document.querySelector("#overlay img").src = `/api/calibration/overlay?${Date.now()}`;
});

showJobs("calibrate");
showStep(byId("standing"));
onBench(({ calibrated, job }) => showOverlay({ calibrated, going: job?.going }));
