// Elements are built only here, from nodes and text, so that a name can never become markup.

import { plain, plainPlace } from "./advice.js";

export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name === "style") Object.assign(node.style, value);
    else if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  return fill(node, ...children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const note = (...text) => element("p", { class: "quiet" }, ...text);

/** `retry`, if given, is offered where trying again could help. */
export function failure(error, retry) {
  const faults = (error.problem?.errors ?? []).map(({ where, message }) =>
    element("li", {}, `${plainPlace(where)}: ${plain(message)}`));
  const mayPass = retry && (error.needsKey || !error.problem?.status || error.problem.status >= 429);
  const again = mayPass && element("button", { type: "button", onclick: () => retry() }, "Try again");
  if (again && error.mayResume) again.classList.add("resumes");
  const list = faults.length > 0 && element("ul", {}, faults);
  return element("div", { class: "error", role: "alert" }, error.message, list, again);
}

/** Asks again for whatever could not be read while the network was down. */
export function resumeReading() {
  for (const button of document.querySelectorAll(".error .resumes")) button.click();
}

export function warning({ message, count = 1, examples: all = [] }) {
  const examples = all.slice(0, 5);
  const more = count > examples.length ? `; ${count.toLocaleString("en")} in all` : "";
  const listed = examples.map(plain).join("; ");
  const shown = examples.length > 0 && element("span", { class: "quiet" }, ` (${listed}${more})`);
  return element("p", { class: "warning" }, plain(message), shown);
}

export function counted(count, one, many = `${one}s`) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** Returns `begin`. Each call of it gives a test of whether that call is still the latest. */
export function turns() {
  let latest = 0;
  return () => {
    const own = ++latest;
    return () => own === latest;
  };
}
