// Colours of routes, and the scale that the map and the heat map share.

import { element } from "./dom.js";

export const SCALE = ["#f2cb1d", "#8fce45", "#35b779", "#21918c", "#31688e", "#443983", "#440154"];
export const UNREACHED = "#d3d8d6";

// The map's colours are variables of map.css, since they differ in the dark scheme.
export const BANDS = SCALE.map((_, at) => `--band-${at}`);
export const [PLAIN, NOTHING] = ["--plain", "--nothing"];

export const routeColour = (route) => route?.color ?? "#59635f";

const LEAST_CONTRAST = 4.5; // as WCAG asks of text; black or white reaches it on any colour

function luminance(colour) {
  const channels = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16) / 255);
  const [red, green, blue] = channels.map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/** The feed's own choice if that can be read, and else white or black. */
export function textColourOn(background, chosen) {
  const contrast = (text) => {
    const ratio = (luminance(text) + 0.05) / (luminance(background) + 0.05);
    return Math.max(ratio, 1 / ratio);
  };
  return [chosen, "#ffffff"].find((text) => text && contrast(text) >= LEAST_CONTRAST) ?? "#000000";
}

export function legend(entries) {
  const item = ([background, label]) => element("li", {}, element("i", { style: { background } }), label);
  return element("ul", { class: "legend", "aria-label": "Legend" }, entries.map(item));
}
