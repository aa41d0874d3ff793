// Finding stations, and telling namesakes apart.

import { call } from "./api.js";
import { element } from "./dom.js";

const POINT = /^(-?\d+\.\d+), ?(-?\d+\.\d+)$/;

/** The search of a StationField, in which twins are one entry. */
export function stationSearch(path) {
  return async (q) => (await call(`${path}/stations`, { q, limit: 8, merge: true, routes: false })).items;
}

/** Returns `find(text)`, which gives the station or the point that the text names. Its errors hold that `text`. */
export function placeFinder(path) {
  const known = new Map();
  return async (text) => {
    const [, lat, lon] = POINT.exec(text)?.map(Number) ?? [];
    if (lat !== undefined) return { id: text, name: `Point ${lat.toFixed(4)}, ${lon.toFixed(4)}`, lat, lon, isPoint: true };
    try {
      if (!known.has(text)) known.set(text, await call(`${path}/stations/${encodeURIComponent(text)}`, { routes: false }));
      return known.get(text);
    } catch (error) {
      if (error.problem?.type?.includes("ambiguous")) error.message = `Several stations are called “${text}”. Choose one.`;
      throw Object.assign(error, { text });
    }
  };
}

export const modeName = (mode) => mode.replaceAll("_", " ");

/** A station's name and lines, and its position if one of the `others` would look the same. */
export function stationLabel(station, others) {
  const served = ({ modes = [], lines = [] }) => [modes.map(modeName).join(", "), lines.join(", ")].filter(Boolean);
  const looks = (each) => [each.name, ...served(each)].join();
  const hasDouble = others.some((other) => other !== station && looks(other) === looks(station));
  const position = hasDouble && station.lat !== null && `at ${station.lat.toFixed(3)}, ${station.lon.toFixed(3)}`;
  const detail = [served(station).join(": "), position].filter(Boolean).join(" · ");
  return element("span", {}, station.name, " ", element("small", { class: "quiet" }, detail));
}

/** Buttons for the stations that a mistyped or ambiguous name may mean. */
export function candidates(error, choose) {
  const stations = error.problem?.candidates ?? [];
  const button = (station) => element("button", { onclick: () => choose(station.id) }, stationLabel(station, stations));
  return stations.length > 0 && element("p", { class: "row" }, stations.map(button));
}
