// Links that save a file of the API under a telling name.

import { send, unreachable } from "./api.js";
import { element, failure } from "./dom.js";

/** `url` is relative to the page, as in "v1/jobs/ID/matrix?format=csv". */
export function downloadLink(url, fileName, label) {
  const name = fileName.replace(/[\s/\\:*?"<>|]+/g, "-");
  const link = element("a", { class: "button", href: url, download: name, onclick }, label);
  let error = null;

  // A plain link can carry no key, and the service's own name for the file would win, so the file is fetched first.
  async function save() {
    if (link.ariaDisabled === "true") return;
    error?.remove();
    link.ariaDisabled = "true";
    try {
      const copy = URL.createObjectURL(await (await send(url)).blob().catch(unreachable));
      element("a", { href: copy, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(copy), 60_000);
    } catch (cause) {
      error = failure(cause, save);
      link.parentNode?.append(error);
    }
    link.ariaDisabled = null;
  }

  function onclick(event) {
    event.preventDefault();
    save();
  }

  return link;
}
