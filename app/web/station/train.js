// A train's own view: all its stops, with the user's marked.

import { counted, element, note, warning } from "../shared/dom.js";
import { link } from "../shared/links.js";
import { alertList, badge, delay, lineColour, platform, tag } from "../shared/marks.js";
import { clockText, fieldTime, minutesBetween, spansZones, timeline, withDates } from "../shared/times.js";

const STOPS_SHOWN_BEFORE = 2;
const LONG_STOP_MINUTES = 3;

/** `own` has the ids of the user's station and its twins. */
export function trainView(run, own, record) {
  const about = [run.route?.long_name !== run.route?.name && run.route?.long_name, run.route?.agency].filter(Boolean);
  const before = run.stops.findIndex((stop) => own.includes(stop.station)) - STOPS_SHOWN_BEFORE;
  const folded = before > 1 ? before : 0;
  const zoned = spansZones(run.stops.map((stop) => stop.departure));
  const list = (stops) => {
    const clock = timeline(stops[0].departure, { zoned, weekdays: false });
    const rows = stops.map((stop) => stopRow(stop, run, { clock, record, isOwn: own.includes(stop.station) }));
    return element("div", { class: "leg stops", style: { borderColor: lineColour(run.route) } }, withDates(rows));
  };
  const summary = element("summary", {}, `${counted(folded, "earlier stop")}, from ${run.stops[0].name}`);
  return [
    element("h2", {}, badge(run), ` towards ${run.headsign} `, run.cancelled && tag("cancelled", "bad")),
    about.length > 0 && note(about.join(" · ")),
    run.continues_from.length + run.continues_as.length > 0 && note(`Part of a train from ${run.origin} to ${run.destination}.`),
    run.warnings.map(warning),
    alertList(run.alerts, "train"),
    folded > 0 && element("details", { "data-key": "earlier stops" }, summary, list(run.stops.slice(0, folded))),
    list(run.stops.slice(folded)),
  ];
}

function stopRow(stop, run, { clock, record, isOwn }) {
  const event = stop === run.stops.at(-1) ? "arrival" : "departure";
  const waits = event === "departure" && stop !== run.stops[0];
  const stays = waits && minutesBetween(stop.arrival, stop.departure) >= LONG_STOP_MINUTES;
  const board = { view: "station", station: stop.station, depart_at: fieldTime(stop[event], record) };
  const node = element(
    "div",
    { class: `call${stop.cancelled ? " cancelled" : ""}`, ...(isOwn && { "aria-current": "location" }) },
    clock(stop[event], stop),
    link(board, { class: "end" }, stop.name),
    isOwn && tag("your station", "good"),
    stays && element("small", { class: "quiet" }, `arrives ${clockText(stop.arrival)}`),
    !run.cancelled && delay(stop, event),
    platform(stop),
  );
  return { time: stop[event], node };
}

/** The whole run as a journey of one ride, for the map. */
export function asJourney(run) {
  const [from, to] = [run.stops[0], run.stops.at(-1)];
  const times = { departure: from.departure, arrival: to.arrival };
  return { ...times, legs: [{ ...run, ...times, mode: "ride", from, to, stops: run.stops.slice(1, -1), parts: [] }] };
}
