// Following a timetable's live data, and drawing again without losing the reader's place.

import { call } from "./api.js";
import { element, failure, fill } from "./dom.js";

const WAIT_SECONDS = 25;
const LONGEST_PAUSE = 8000;
const CUT = "The service cannot be reached, so delays may be out of date. Trying again…";

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const once = (type) => new Promise((resolve) => document.addEventListener(type, resolve, { once: true }));

/** Calls `onChange` when live data has changed, and after a network cut, for as long as `status` is in the page. */
export async function watchLive(status, path, onChange) {
  let version = null;
  let pause = 0;
  let request = null;
  // A browser has few connections to a host, so neither a closed view nor a hidden tab may hold one.
  const release = () => (!status.isConnected || document.hidden) && request?.abort();
  const removal = new MutationObserver(release);
  removal.observe(document.querySelector("main"), { childList: true });
  document.addEventListener("visibilitychange", release);

  while (status.isConnected) {
    if (document.hidden) {
      await once("visibilitychange");
      continue;
    }
    request = new AbortController();
    try {
      const signal = AbortSignal.any([request.signal, AbortSignal.timeout(2000 * WAIT_SECONDS)]);
      const answer = await call(`${path}/live`, { after: version, wait: pause ? 0 : WAIT_SECONDS }, { signal });
      if (status.isConnected && (pause || answer.version !== version)) onChange();
      version = answer.version;
      pause = 0;
      fill(status);
    } catch (error) {
      if (request.signal.aborted) continue;
      pause = Math.min(2 * pause || 500, LONGEST_PAUSE);
      if (error.problem?.status < 429) await untilAsked(status, error);
      else {
        if (!status.querySelector(".warning")) fill(status, element("p", { class: "warning" }, CUT));
        await sleep(pause);
      }
    }
  }
  removal.disconnect();
  document.removeEventListener("visibilitychange", release);
}

// A refusal does not pass by itself, and asking on would open the dialog for a key again and again.
function untilAsked(status, error) {
  return new Promise((retry) => fill(status, failure(new Error(`Live updates have stopped. ${error.message}`), retry)));
}

/** Like `fill`, but nodes with the same `data-key` stay open or shut, and keep the focus. */
export function redraw(container, ...content) {
  const keyed = () => [...container.querySelectorAll("[data-key]")];
  const wasOpen = new Map(keyed().map((node) => [node.dataset.key, node.open]));
  const focused = container.contains(document.activeElement) && document.activeElement.closest("[data-key]");
  fill(container, content);
  for (const node of keyed()) {
    if (node.matches("details") && wasOpen.has(node.dataset.key)) node.open = wasOpen.get(node.dataset.key);
    if (focused && node.dataset.key === focused.dataset.key) {
      (node.querySelector("summary") ?? node).focus({ preventScroll: true });
    }
  }
}
