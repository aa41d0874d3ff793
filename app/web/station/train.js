// A train's own view: all its stops, with the user's marked.

import { counted, element, note, warning } from "../shared/dom.js";
import { link } from "../shared/links.js";
import { alertsOf, badge, delay, lineColour, platform, tag } from "../shared/marks.js";
import { clockText, dateOf, fieldTime, instant, minutesBetween, spansZones, timeline, withDates } from "../shared/times.js";

const STOPS_SHOWN_BEFORE = 2;
const LONG_STOP_MINUTES = 3;

/** `own` has the ids of the user's station and its twins. */
export function trainView(run, own, record) {
  const about = [run.route?.long_name !== run.route?.name && run.route?.long_name, run.route?.agency].filter(Boolean);
  const before = run.stops.findIndex((stop) => own.includes(stop.station)) - STOPS_SHOWN_BEFORE;
  const folded = before > 1 ? before : 0;
  const zoned = spansZones(run.stops.map((stop) => stop.departure));
  const list = (stops) => {
    const clock = timeline(stops[0].arrival, { zoned, weekdays: false });
    const rows = stops.flatMap((stop) => stopRows(stop, run, { clock, record, isOwn: own.includes(stop.station) }));
    return element("div", { class: "leg stops", style: { borderColor: lineColour(run.route) } }, withDates(rows));
  };
  const summary = element("summary", {}, `${counted(folded, "earlier stop")}, from ${run.stops[0].name}`);
  return [
    element("h2", {}, badge(run), ` towards ${run.headsign} `, run.cancelled && tag("cancelled", "bad")),
    about.length > 0 && note(about.join(" · ")),
    run.continues_from.length + run.continues_as.length > 0 && note(`Part of a train from ${run.origin} to ${run.destination}.`),
    onwardLink(run, own, record),
    run.warnings.map(warning),
    alertsOf(run, "train"),
    folded > 0 && element("details", { "data-key": "earlier stops" }, summary, list(run.stops.slice(0, folded))),
    list(run.stops.slice(folded)),
  ];
}

// The traveller is aboard now if the train is under way, and else at the station that they came from.
function onwardLink(run, own, record) {
  if (run.cancelled) return null;
  const [first, now] = [run.stops[0], Date.now() / 1000];
  const isUnderWay = record.timezone && instant(first.departure) <= now && now < instant(run.stops.at(-1).arrival);
  const { departure } = run.stops.slice(0, -1).find((stop) => own.includes(stop.station)) ?? first;
  // The service reads a time without an offset on the clock of the train's first stop.
  const onFirstClock = (seconds) =>
    new Date(1000 * seconds).toLocaleString("sv", { timeZone: first.timezone ?? record.timezone }).replace(" ", "T");
  const time = record.timezone ? onFirstClock(isUnderWay ? now : instant(departure)) : departure;
  const address = { view: "planner", from_run: run.run, depart_at: fieldTime(time, record) };
  return element("p", {}, link(address, { "data-key": "onward" }, "Plan onward from aboard"));
}

/** One row, but where the train stands over midnight, its arrival has another, under its own day. */
function stopRows(stop, run, { clock, record, isOwn }) {
  const event = stop === run.stops.at(-1) ? "arrival" : "departure";
  const waits = event === "departure" && stop !== run.stops[0];
  const overnight = waits && dateOf(stop.arrival) !== dateOf(stop.departure);
  const arrives = () => [clock(stop.arrival, stop), element("span", { class: "end quiet" }, `arrives at ${stop.name}`)];
  const before = overnight ? [{ time: stop.arrival, node: element("div", { class: "call" }, arrives()) }] : [];
  const stays = waits && !overnight && minutesBetween(stop.arrival, stop.departure) >= LONG_STOP_MINUTES;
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
  return [...before, { time: stop[event], node }];
}

/** The whole run as a journey of one ride, for the map. */
export function asJourney(run) {
  const [from, to] = [run.stops[0], run.stops.at(-1)];
  const times = { departure: from.departure, arrival: to.arrival };
  return { ...times, legs: [{ ...run, ...times, mode: "ride", from, to, stops: run.stops.slice(1, -1), parts: [] }] };
}
