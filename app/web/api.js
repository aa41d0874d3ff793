// Calls to the public API, with a key where the service wants one.

import { queryString } from "./address.js";
import { errorOf } from "./advice.js";

const KEY = "apnp-key";
let asking = null;

export const hasKey = () => sessionStorage.getItem(KEY) !== null;

export async function call(path, parameters = {}, request = {}) {
  return parse(await (await send(`v1/${path}${queryString(parameters)}`, request)).text());
}

export const post = (path, content) => call(path, {}, { method: "POST", body: JSON.stringify(content) });

export async function send(url, request = {}) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const response = await fetch(url, { ...request, headers: key ? { Authorization: `Bearer ${key}` } : {} }).catch(() => {
      throw new Error("The service cannot be reached. Check that it is running, and try again.");
    });
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
    const needsKey = ["/problems/key-needed", "/problems/read-only-key"].includes(problem.type);
    if (needsKey && (sessionStorage.getItem(KEY) !== key || (await askForKey(problem.detail)))) continue;
    throw errorOf(problem);
  }
}

// Weights are exact in 64 bits, and JavaScript's numbers are not, so large ones stay text.
function parse(text) {
  if (!/[:,[]-?\d{16}/.test(text)) return JSON.parse(text);
  const exact = (value, source) => (/^-?\d+$/.test(source) && !Number.isSafeInteger(value) ? source : value);
  return JSON.parse(text, (_, value, context) => exact(value, context?.source));
}

function askForKey(reason) {
  asking ??= new Promise((resolve) => {
    const dialog = document.getElementById("key-dialog");
    const input = document.getElementById("key");
    document.getElementById("key-reason").textContent = reason;
    dialog.returnValue = input.value = "";
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem(KEY, input.value.trim());
      asking = null;
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return asking;
}
