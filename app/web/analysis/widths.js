// @ts-check
// Lines whose widths stand for values, and their key.

import { element } from "../shared/dom.js";
import { linesOf } from "../shared/shapes.js";
import { amount } from "./classes.js";

/** @import { Item } from "./report.js" */

const WIDEST_PIXELS = 9;

/**
 * The `flows` of a scene, with the widest lowest. A line of the value `most` is the widest.
 * @param {Item[]} items Each has a GeoJSON `geometry`, or else `lines` in the map's units.
 * @param {number} most
 * @param {(item: Item) => { value: number, colour: string, isOneWay?: boolean }} styleOf
 */
export function flowsOf(items, most, styleOf) {
  const flows = items.flatMap((item) => {
    const { value, ...style } = styleOf(item);
    /** @type {Item[]} */
    const lines = value > 0 ? (item.lines ?? linesOf(item.geometry)) : [];
    return lines.map((line) => ({ ...line, ...style, width: (WIDEST_PIXELS * value) / most }));
  });
  return flows.sort((one, other) => other.width - one.width);
}

/** @type {(most: number, colour: string, text: string) => Node} */
export function widthKey(most, colour, text) {
  const power = 10 ** Math.floor(Math.log10(most));
  const round = power * Math.floor(most / power);
  const samples = (most > 0 ? [round / 5, round / 2, round] : []).map((value) => {
    const style = { height: `${(WIDEST_PIXELS * value) / most}px`, background: `var(${colour})` };
    return element("li", {}, element("i", { class: "width", style }), amount(value));
  });
  return element("ul", { class: "legend", "aria-label": "Widths" }, samples, element("li", { class: "quiet" }, text));
}
