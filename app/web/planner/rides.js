// A journey as a row that opens.

import { changeOnto, changeTags, ridesOf } from "./changes.js";
import { counted, element } from "../shared/dom.js";
import { link } from "../shared/links.js";
import { alertsOf, alertTag, badge, delay, lineColour, platform, tag } from "../shared/marks.js";
import { fieldTime, spansZones, spanText, timeline } from "../shared/times.js";

const partsOf = (ride) => (ride.parts.length ? ride.parts : [ride]);

/**
 * `label` is a word of praise or nothing, and `problem` a node that says why the journey is broken, or nothing.
 * `onToggle(key, isOpen)` hears the user open and shut the row.
 */
export function journeyRow(journey, { record, label, problem, onToggle }) {
  const key = journey.id;
  const zoned = spansZones(journey.legs.flatMap((leg) => [leg.departure, leg.arrival]));
  const context = { key, record, clock: timeline(journey.departure, { zoned }) };
  const verdict = problem ? tag("no longer works", "bad") : label && tag(label, "good");
  const summary = element("summary", {}, summaryOf(journey, verdict));
  summary.onclick = () => onToggle(key, !node.open);
  const legs = journey.legs.map((leg) => (leg.mode === "walk" ? walkOf(leg, context) : rideOf(leg, context)));
  const broken = problem && [problem, element("h3", {}, "The journey that no longer works")];
  const node = element("details", { class: "entry", name: "journey", "data-key": key }, summary, broken, legs);
  return { key, time: journey.departure, node };
}

export function summaryOf(journey, verdict = null) {
  const { departure, arrival, legs, transfers } = journey;
  const rides = ridesOf(journey);
  const clock = timeline(departure, { zoned: spansZones([departure, arrival]) });
  const changes = rides.length ? (transfers ? counted(transfers, "change") : "direct") : "on foot";
  const isLate = rides.some((ride) => Math.max(ride.departure_delay, ride.arrival_delay) >= 60);
  const places = rides.flatMap((ride) => [ride.from, ride.to]);
  const hasMoved = places.some((place) => place.planned_platform && place.platform !== place.planned_platform);
  return [
    element("span", {}, clock(departure, legs[0].from), " – ", clock(arrival, legs.at(-1).to)),
    verdict,
    isLate && tag("delayed", "bad"),
    hasMoved && tag("platform changed", "bad"),
    alertTag(...rides.flatMap(partsOf)),
    element("span", { class: "quiet push" }, `${spanText(departure, arrival)}, ${changes}`),
    rides.length > 0 && element("span", { class: "badges" }, rides.flatMap(partsOf).map(badge), changeTags(journey)),
  ];
}

function walkOf(leg, context) {
  const text = leg.change ? "Change trains" : `Walk${leg.distance ? ` ${leg.distance.toLocaleString("en")} m` : ""}`;
  return element(
    "div",
    { class: "leg walk" },
    callAt(leg.from, leg, "departure", context),
    element("div", { class: "means" }, `${text}, ${spanText(leg.departure, leg.arrival)}`),
    callAt(leg.to, leg, "arrival", context),
  );
}

function rideOf(ride, context) {
  return partsOf(ride).map((part, at) => [
    at > 0 ? element("p", { class: "seated" }, "Stay seated: the train goes on as ", badge(part)) : changeOnto(ride),
    element(
      "div",
      { class: "leg", style: { borderColor: lineColour(part.route) } },
      callAt(part.from, part, "departure", context),
      element("div", { class: "means" }, trainOf(part, context), stopsOf(part, context)),
      alertsOf(part, `${context.key} ${part.run}`),
      callAt(part.to, part, "arrival", context),
    ),
  ]);
}

function trainOf(part, { key, record }) {
  const address = { view: "station", station: part.from.station, depart_at: fieldTime(part.departure, record) };
  const properties = { title: "See the whole train", "data-key": `${key} ${part.run}` };
  return link({ ...address, run: part.run }, properties, badge(part), ` towards ${part.headsign}`);
}

function stopsOf(part, context) {
  if (!part.stops.length) return null;
  const own = { ...context, clock: timeline(part.departure) };
  const summary = element("summary", {}, `${counted(part.stops.length, "stop")} on the way`);
  const calls = part.stops.map((stop) => callAt(stop, stop, "departure", own));
  return element("details", { "data-key": `${context.key} ${part.run} stops` }, summary, calls);
}

function callAt(place, timed, event, { record, clock }) {
  const board = { view: "station", station: place.station, depart_at: fieldTime(timed[event], record) };
  const name = place.station === null ? element("span", {}, "The chosen point") : link(board, {}, place.name);
  return element("div", { class: "call" }, clock(timed[event], place), name, delay(timed, event), platform(place));
}
