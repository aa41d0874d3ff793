// Small parts of the analysis view's forms.

import { element } from "../shared/dom.js";

export const labelled = (text, control, kind = "") => element("label", { class: kind }, text, control);
export const option = (value, text) => element("option", { value }, text);
export const button = (text, onclick) => element("button", { type: "button", onclick }, text);
export const numberInput = (value, limits) => element("input", { type: "number", required: "", value, ...limits });

export function dropButton(label, onclick) {
  return element("button", { type: "button", class: "drop-part", "aria-label": label, title: label, onclick }, "×");
}

/** A select whose name for screen readers leaves its options out. */
export function labelledSelect(text, options, kind) {
  const select = element("select", { "aria-label": text }, options);
  return [select, labelled(text, select, kind)];
}
