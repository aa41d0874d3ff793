// Calls to the public API, with a key where the service wants one.

import { queryString } from "./address.js";
import { errorOf } from "./advice.js";
import { askForKey, currentKey, keyHeaders } from "./keys.js";

const KEY_REASONS = {
  "/problems/key-needed": "This service needs a key for that.",
  "/problems/read-only-key": "Your key may only read. This needs one that may write.",
};

/** The parsed answer, or null if it has no body. */
export async function call(path, parameters = {}, request = {}) {
  const response = await send(`v1/${path}${queryString(parameters)}`, request);
  const text = await response.text().catch(unreachable);
  return text ? parse(text) : null;
}

/** The items of all pages. */
export async function everythingIn(collection) {
  const all = [];
  for (;;) {
    const { items, total } = await call(collection, { offset: all.length });
    all.push(...items);
    if (all.length >= total || items.length === 0) return all;
  }
}

const withBody = (method) => (path, content, parameters = {}) =>
  call(path, parameters, { method, body: JSON.stringify(content) });

export const post = withBody("POST");
export const patch = withBody("PATCH");
export const remove = (path, parameters = {}) => call(path, parameters, { method: "DELETE" });

export async function send(url, request = {}) {
  const writes = (request.method ?? "GET") !== "GET" && !url.endsWith("/pairs");
  for (;;) {
    const key = currentKey();
    const response = await fetch(url, { ...request, headers: keyHeaders(key) }).catch((cause) =>
      unreachable(cause, !writes));
    if (response.ok) return response;
    const { status } = response;
    const problem = await response.json().catch(() => ({ status, detail: `The service failed (error ${status}).` }));
    const reason = KEY_REASONS[problem.type];
    if (!reason) throw errorOf(problem);
    if (currentKey() === key && !(await askForKey(reason, writes))) {
      throw Object.assign(new Error(reason), { problem, needsKey: true });
    }
  }
}

/** A browser may no longer read a file that has changed since it was chosen. Only an empty one hides that. */
export const isReadable = (file) => file.slice(0, 1).arrayBuffer().then(() => true, () => false);

/** `mayResume` says that the request changes nothing, so that it may be repeated unasked. */
export function unreachable(cause, mayResume = false) {
  if (cause.name === "AbortError") throw cause;
  const error = new Error("The service cannot be reached. Check your connection, and that it is running.");
  throw Object.assign(error, { isUnreachable: true, mayResume });
}

// Weights are exact in 64 bits, and JavaScript's numbers are not, so large ones stay text.
function parse(text) {
  if (!/[:,[]-?\d{16}/.test(text)) return JSON.parse(text);
  const exact = (value, source) => (/^-?\d+$/.test(source) && !Number.isSafeInteger(value) ? source : value);
  return JSON.parse(text, (_, value, context) => exact(value, context?.source));
}
