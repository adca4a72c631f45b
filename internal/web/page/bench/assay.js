// Starting an assay, and what the last one found.
import { byId, html, say } from "/assets/dom.js";
import { api, get } from "/assets/request.js";
import { changes, link, offers, onBench } from "/shell.js";
import { launch, onSubmit, showJobs, showStep } from "./job.js";

onSubmit(byId("assay"), values => launch("assay", values));

const show = changes(async run => {
  if (!run) return;
  const query = new URLSearchParams({ run });
  const [{ level, latency_s: latency, rounds }, { values }] = await Promise.all([get(`assay?${query}`), get("settings").catch(() => ({}))]);
  const now = Number(values?.["light.level"]);
  say(byId("level"), level === null ? "" : `Branches retreat from a light level of ${level}${latency === null ? "" : `, after about ${latency} s`}. ` +
    (now >= level ? `Your setting of ${now} is enough.` : "Set at least that in the settings."));
  byId("links").replaceChildren(html("a", { class: "button", href: link("watch", run) }, "View it"));
  if (offers("teach")) byId("links").append(html("a", { class: "button", href: link("teach", run) }, "See what the meter counted"));
  byId("plot").hidden = rounds === 0;
  if (rounds > 0) document.querySelector("#plot a").href = document.querySelector("#plot img").src = api(`assay/plot?${query}`);
});

showJobs("assay");
showStep(byId("standing"));
onBench(bench => show(bench.assay));
