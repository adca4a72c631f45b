// Talking to the program. A refusal is thrown as an Error with the server's reason.
import { byId, say } from "./dom.js";
import { reworded } from "./wording.js";

const patience = 30_000;

// runName is the folder of the run that the page's address names, or null.
export const runName = () => new URLSearchParams(location.search).get("run");

// api returns a route's address, for that run unless the path names its own.
export function api(path) {
  const url = new URL(`/api/${path}`, location);
  if (runName() && !url.searchParams.has("run")) url.searchParams.set("run", runName());
  return url;
}

export async function request(path, options = {}) {
  const response = await fetch(api(path), { ...options, signal: AbortSignal.timeout(patience) });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(reworded(refusal.error));
}

export const get = async path => (await request(path)).json();

// post sends a file as it is, and anything else as JSON.
export const post = (path, body = {}) => request(path, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });

// order is post for a button. It tells the user of a refusal, and then returns null.
export async function order(path, body) {
  try {
    const response = await post(path, body);
    say(byId("unheard"), "");
    return response;
  } catch (error) {
    say(byId("unheard"), `That was not done: ${error.message}`);
    byId("unheard").scrollIntoView({ block: "nearest" });
    return null;
  }
}

// repeat calls a job again and again while the page can be seen, with a pause in
// milliseconds, and tells the user while it fails.
export async function repeat(job, pause) {
  const pauseAfterFailure = 2000;
  for (let failed = false; ; await new Promise(wake => setTimeout(wake, failed ? pauseAfterFailure : pause))) {
    if (document.hidden) continue;
    try {
      await job();
      if (failed) say(byId("contact"), "");
      failed = false;
    } catch (error) {
      say(byId("contact"), `The program does not answer (${error.message}), so what you see is old.`);
      failed = true;
    }
  }
}
