// Numbers and times in words. Numbers use a point and no grouping, as the program's output does.
import { reworded } from "./wording.js";

export const percent = share => `${Math.round(100 * share)}`;

export const rounded = (value, digits = 3) => `${Number(value.toPrecision(digits))}`;

export const fixed = (value, decimals) => (Number(value.toFixed(decimals)) + 0).toFixed(decimals);

export function duration(seconds) {
  if (seconds < 60) return `${rounded(seconds)} s`;
  const whole = Math.round(seconds);
  const parts = [[Math.floor(whole / 86400), "d"], [Math.floor(whole / 3600) % 24, "h"], [Math.floor(whole / 60) % 60, "min"], [whole % 60, "s"]];
  const largest = parts.findIndex(([count]) => count > 0);
  return parts.slice(largest, largest + 2).filter(([count]) => count > 0).map(part => part.join(" ")).join(" ");
}

export const timeOfDay = time => new Date(time).toLocaleTimeString([], { hourCycle: "h23" });

export const dateAndTime = time => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });

// sentence makes a message of the program stand alone. A file's or a setting's name keeps its case.
export const sentence = message => reworded(message).replace(/^(?!\w+[./]\w)./, first => first.toUpperCase());

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

// againstShortest compares a length with the shortest tour's, where that is known.
export function againstShortest(length, { shortest }) {
  if (!shortest?.length) return "";
  const excess = 100 * (length / shortest.length - 1);
  return excess < 1e-7 ? ", the shortest there is" : `, ${rounded(excess, 2)}% above the shortest`;
}

export const statusLabel = status => ({
  running: "● Running",
  missed: "▲ Missing steps",
  paused: "❚❚ Paused",
  solved: "✓ Tour found",
  completed: "✓ Completed",
  stopped: "■ Stopped",
  timeout: "■ Out of time",
  failed: "✕ Failed",
  unfinished: "○ Unfinished",
  unreadable: "✕ Unreadable",
  cut: "▲ Cut off",
  lost: "▲ No contact",
})[status] ?? status;
