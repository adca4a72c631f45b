// Follows the server's stream, and finds it again after a break.
import { api } from "/assets/request.js";

const longestSilence = 40_000; // the server speaks at least every 15 s
const retryAfter = 3_000, briefly = 300;

export function follow(listener) {
  const stream = new EventSource(api("stream"));
  let watchdog;

  function hangUp() {
    clearTimeout(watchdog);
    stream.close();
  }
  function retry() {
    hangUp();
    listener.lost();
    setTimeout(() => follow(listener), retryAfter);
  }
  function heard() {
    clearTimeout(watchdog);
    watchdog = setTimeout(retry, longestSilence);
  }

  heard();
  stream.onopen = () => listener.opened().catch(() => {}); // if the server has gone again, the stream will tell
  stream.onerror = retry;
  stream.addEventListener("alive", heard);
  stream.addEventListener("state", event => {
    heard();
    listener.changed(JSON.parse(event.data));
  });
  // The server waits a moment for us to hang up, and serves the last step meanwhile.
  // The listener answers whether there will be more to follow.
  stream.addEventListener("end", () => {
    stream.onerror = hangUp;
    listener.ending().finally(hangUp).then(more => more && setTimeout(() => follow(listener), briefly));
  });
}
