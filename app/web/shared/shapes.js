// The API's places and lines, in the map's units.

import { boxOf, project } from "./viewport.js";

export const hasPlace = (place) => typeof place?.lat === "number";
export const placed = (places) => places.filter(hasPlace).map((place) => ({ ...place, ...project(place) }));

/** The lines of a `network` answer, with buses lowest. */
export function networkLines({ features }) {
  const lines = features.flatMap(({ properties: route, geometry }) =>
    (geometry?.coordinates ?? []).map((line) => {
      const points = line.map(([lon, lat]) => project({ lat, lon }));
      return { points, box: boxOf(points), colour: route?.color, isBus: route?.type === "bus" };
    }),
  );
  return lines.sort((one, other) => other.isBus - one.isBus);
}

export function legShape(leg) {
  const calls = placed([leg.from, ...(leg.stops ?? []), leg.to]);
  const line = leg.geometry ? decode(leg.geometry).map(project) : calls;
  return { mode: leg.mode, route: leg.route, line, start: calls[0], end: calls.at(-1) };
}

// An encoded polyline holds differences, five bits to a character, with the sign in the lowest bit.
function decode(text) {
  const differences = text.match(/[_-~]*[?-^]/g).map((group) => {
    const number = [...group].reduceRight((sum, letter) => 32 * sum + ((letter.charCodeAt(0) - 63) % 32), 0);
    return number % 2 ? -(number + 1) / 2 : number / 2;
  });
  const places = [];
  for (let [at, north, east] = [0, 0, 0]; at < differences.length; at += 2) {
    north += differences[at];
    east += differences[at + 1];
    places.push({ lat: north / 1e5, lon: east / 1e5 });
  }
  return places;
}
