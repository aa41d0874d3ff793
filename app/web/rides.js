// Journeys and departures as rows that open.

import { badge, routeColour } from "./colours.js";
import { counted, element, failure, fill, note } from "./dom.js";
import { clock } from "./times.js";

const platform = (code) => code && element("span", { class: "quiet push" }, `platform ${code}`);

export function journeyRow(journey, durationText, onOpen) {
  const { departure, arrival, legs, transfers } = journey;
  const rides = legs.filter((leg) => leg.mode === "ride");
  const changes = rides.length ? (transfers ? counted(transfers, "change") : "direct") : "on foot";
  const summary = element(
    "summary",
    {},
    element("span", {}, clock(departure), " – ", clock(arrival, departure)),
    rides.map(badge),
    element("span", { class: "quiet push" }, `${durationText(journey.duration)}, ${changes}`),
  );
  const ontoggle = (event) => event.target.open && onOpen(journey);
  const node = element("details", { class: "entry", name: "journey", ontoggle }, summary, legs.map((leg) => legOf(leg, departure)));
  return { departure, node };
}

export function departureRow(item, loadRun) {
  const stops = element("div", { class: "leg", style: { borderColor: routeColour(item.route) } });
  async function ontoggle(event) {
    if (!event.target.open) return;
    fill(stops, note("Loading…"));
    try {
      const run = await loadRun(item.run);
      fill(stops, run.stops.map((stop) => callAt(stop, stop.departure, run.stops[0].departure)));
    } catch (error) {
      fill(stops, failure(error));
    }
  }
  const summary = element("summary", {}, clock(item.departure), badge(item), element("span", {}, item.headsign), platform(item.platform));
  return { departure: item.departure, node: element("details", { class: "entry", ontoggle }, summary, stops) };
}

function legOf(leg, since) {
  return element(
    "div",
    { class: `leg ${leg.mode}`, style: { borderColor: routeColour(leg.route) } },
    callAt(leg.from, leg.departure, since),
    leg.mode === "walk" ? element("div", { class: "means" }, leg.distance ? `Walk ${leg.distance} m` : "Walk") : rideOf(leg, since),
    callAt(leg.to, leg.arrival, since),
  );
}

function rideOf(leg, since) {
  const train = [badge(leg), ` towards ${leg.headsign}`];
  if (!leg.stops.length) return element("div", { class: "means" }, train);
  const summary = element("summary", {}, train, `, ${counted(leg.stops.length, "stop")} on the way`);
  return element("details", { class: "means" }, summary, leg.stops.map((stop) => callAt(stop, stop.departure, since)));
}

function callAt(place, time, since) {
  return element("div", { class: "call" }, clock(time, since), element("span", {}, place.name), platform(place.platform));
}
