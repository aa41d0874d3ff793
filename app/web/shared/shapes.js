// The API's places and lines, in the map's units.

import { boxOf, project } from "./viewport.js";

const hasPlace = (place) => typeof place?.lat === "number";
export const placed = (places) => places.filter(hasPlace).map((place) => ({ ...place, ...project(place) }));

/** The lines of a `network` answer, with buses lowest. */
export function networkLines({ features }) {
  const lines = features.flatMap(({ properties: route, geometry }) =>
    linesOf(geometry).map((line) => ({ ...line, colour: route?.color, isBus: route?.type === "bus" })),
  );
  return lines.sort((one, other) => other.isBus - one.isBus);
}

const projected = (coordinates) => coordinates.map(([lon, lat]) => project({ lat, lon }));

/** The parts of a GeoJSON line. */
export function linesOf(geometry) {
  const parts = geometry?.type === "LineString" ? [geometry.coordinates] : (geometry?.coordinates ?? []);
  return parts.map(projected).map((points) => ({ points, box: boxOf(points) }));
}

/** The rings of a GeoJSON polygon, with those of its holes. Null for any other geometry. */
export function areaOf(geometry) {
  if (!geometry?.type.endsWith("Polygon")) return null;
  const rings = geometry.coordinates.flat(geometry.type === "Polygon" ? 0 : 1).map(projected);
  return { rings, box: boxOf(rings.flat()) };
}

/** From within, a ray to the east crosses an odd number of edges. */
export function isWithin({ rings, box }, x, y) {
  if (x < box.left || x > box.right || y < box.top || y > box.bottom) return false;
  const crosses = (one, at, ring) => {
    const other = ring.at(at - 1);
    return one.y > y !== other.y > y && x < one.x + ((y - one.y) / (other.y - one.y)) * (other.x - one.x);
  };
  return rings.flatMap((ring) => ring.filter(crosses)).length % 2 === 1;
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
