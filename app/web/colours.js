// Colours of routes, and the scale that the map and the heat map share.

import { element } from "./dom.js";

export const SCALE = ["#f2cb1d", "#8fce45", "#35b779", "#21918c", "#31688e", "#443983", "#440154"];
export const UNREACHED = "#d3d8d6";

// The map's colours are variables of map.css, since they differ in the dark scheme.
export const BANDS = SCALE.map((_, at) => `--band-${at}`);
export const [PLAIN, NOTHING] = ["--plain", "--nothing"];

export const routeColour = (route) => route?.color ?? "#59635f";

export function badge({ route, train }) {
  const background = routeColour(route);
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(background.slice(at, at + 2), 16));
  const color = 0.299 * red + 0.587 * green + 0.114 * blue > 150 ? "#000" : "#fff";
  return element("span", { class: "badge", style: { background, color } }, train ?? route?.name ?? "ride");
}

export function legend(entries) {
  const item = ([background, label]) => element("li", {}, element("i", { style: { background } }), label);
  return element("ul", { class: "legend", "aria-label": "Legend" }, entries.map(item));
}
