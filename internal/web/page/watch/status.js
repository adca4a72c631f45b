// The masthead and the banners: which run this is, and how it stands.
import { byId, html, say } from "/assets/dom.js";
import { againstShortest, counted, dateAndTime, duration, fixed, rounded, sentence, statusLabel } from "/assets/format.js";
import { link, offers } from "/shell.js";

export function showAbout(run) {
  say(byId("name"), run.name);
  const size = run.hasMap ? `${run.cities.length} cities` : counted(run.lanes.length, "lane");
  const began = run.analysed && Date.parse(run.started) === 0 ? "" : ` · began ${dateAndTime(run.started)}`;
  say(byId("about"), `${size} · a step every ${duration(run.period)}${began}`);
  say(byId("condition"), [run.analysed && "Analysed from a recording", run.dry && "Dry run: emulated", run.control && `Control: ${run.control}`].filter(Boolean).join(" · "));
}

export function showState(state, run) {
  let { status } = state;
  if (status === "running" && state.last?.state === "missed") status = "missed";
  // The bench would hear from a program that was still driving the run.
  if (status === "unfinished" && offers("start") && !run.analysed) status = "cut";
  showStatus(status, run);
  const banner = byId("outcome"), words = explain(status, state, run);
  if (run.rule === "assay" && offers("assay") && ["completed", "stopped"].includes(status)) words.push(". ", html("a", { href: link("assay") }, "See its verdict"));
  banner.dataset.status = status;
  banner.classList.toggle("tour", Boolean(state.tour));
  banner.hidden = words.length === 0;
  banner.replaceChildren(...words);
  const spans = state.doubtful.map(({ first, last }) => `${first} to ${last}`).join(", ");
  say(byId("doubt"), spans && `▲ Doubtful steps: ${spans}. The light was not seen to arrive as it is drawn here.`);
}

function showStatus(status, run) {
  const label = statusLabel(status);
  byId("status").dataset.status = status;
  say(byId("status"), label);
  document.title = `${label} · ${run.name}`;
}

function explain(status, state, run) {
  // A run that went on past its tour may end with one standing.
  switch (state.tour ? "solved" : status) {
    case "running":
      return run.rule === "assay" ? ["An assay waits in the dark until branches are out. Then it tries levels of light, in rounds that the notes below count."] : [];
    case "missed":
      return [`The last step was missed: ${state.last.cause}`];
    case "cut":
      return ["The run's program is gone and has left no result, as after a crash or a power cut. Every step so far is kept."];
    case "unfinished":
      if (run.analysed) return ["This analysis is still going, or was cut off."];
      return ["This run has no result. Either another program is still driving it, or it was cut off and ",
        html("code", {}, "amoebarig resume"), " can carry it on."];
    case "solved":
      return [
        html("b", {}, ...state.tour.flatMap(city => [html("bdi", {}, city), " → "]), html("bdi", {}, state.tour[0])),
        html("span", {}, `Length ${rounded(state.length, 6)}${againstShortest(state.length, run)}`),
        html("span", {}, `Route ratio ${fixed(state.route_ratio, 3)} (chance is 1)`),
        html("span", {}, `${counted(state.steps, "step")}, ${duration(state.last.elapsed)}`),
      ];
    default:
      return [sentence(state.reason), state.likely_cause ? sentence(`. Likely cause: ${state.likely_cause}.`) : ""];
  }
}

// showContact tells whether what is on the page is still news: fine, lost or ended.
export function showContact(contact, run) {
  if (contact === "lost") showStatus(contact, run);
  byId("contact").dataset.status = contact;
  say(byId("contact"), {
    fine: "",
    lost: "The program does not answer, so what you see may be old. Trying again…",
    ended: "The program has ended. To step through this run, open its folder with “amoebarig view”.",
  }[contact]);
}
