// Colours of routes, and the scale that the map and the heat map share.

import { element } from "./dom.js";

export const SCALE = ["#f2cb1d", "#8fce45", "#35b779", "#21918c", "#31688e", "#443983", "#440154"];
export const UNREACHED = "#d3d8d6";

// The map's colours are variables of map.css, since they differ in the dark scheme.
export const BANDS = SCALE.map((_, at) => `--band-${at}`);
export const [PLAIN, NOTHING] = ["--plain", "--nothing"];

export const routeColour = (route) => route?.color ?? "#59635f";

export function legend(entries) {
  const item = ([background, label]) => element("li", {}, element("i", { style: { background } }), label);
  return element("ul", { class: "legend", "aria-label": "Legend" }, entries.map(item));
}
