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

/** A number to show in a field. `usual` is for a new form, and a field that was left empty stays so. */
export const shownNumber = (value, unit, usual) =>
  value === undefined ? usual : value === null ? "" : +(value / unit).toFixed(8);

/** Keys move through a closed list one change at a time, so their choice counts only on Enter, or on leaving it. */
export function whenChosen(select, action) {
  let [isTyping, isPending] = [false, false];
  function choose() {
    if (!isPending) return;
    isPending = false;
    action();
  }
  select.onkeydown = (event) => {
    isTyping = /^(Arrow\w+|Page\w+|Home|End|\S)$/.test(event.key) && !event.altKey;
    if (event.key !== "Enter" || !isPending) return;
    event.preventDefault();
    choose();
  };
  select.onkeyup = select.onpointerdown = () => (isTyping = false);
  select.onchange = () => {
    isPending = true;
    if (!isTyping) choose();
  };
  select.onblur = choose;
}
