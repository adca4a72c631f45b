// A run as the lists show it.
import { html } from "/assets/dom.js";
import { link, offers } from "/shell.js";

export const reportOn = dirs => `/api/report?${new URLSearchParams(dirs.map(dir => ["run", dir]))}`;

// outcomeOf leaves out the status, which stands beside it.
export const outcomeOf = run => (run.status === "unfinished" ? "" : run.outcome.replace(`${run.status}: `, ""));

export function linksTo({ dir, steps, resumable }) {
  const button = (kind, href, label) => html("a", { class: `button ${kind}`, href }, label);
  return [
    button("watch", link("watch", dir), "View"),
    steps > 0 && button("report", reportOn([dir]), "Report"),
    steps > 0 && button("table", `/api/export?${new URLSearchParams({ run: dir })}`, "CSV"),
    resumable && offers("start") && button("resume", link("start", dir), "Resume…"),
  ].filter(Boolean);
}
