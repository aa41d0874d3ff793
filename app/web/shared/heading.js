// What is said of an upload, above its view and in the list.

import { current, queryString, visit } from "./address.js";
import { counted, element, warning } from "./dom.js";

const TABS = { planner: "Planner", station: "Station", analysis: "Analysis" };
const lastAddresses = new Map(); // by upload and view, so that a tab opens as it was left

export function factsOf(record) {
  if ("point_count" in record) {
    return [counted(record.point_count, "point"), record.columns.length ? record.columns.join(", ") : "no values"];
  }
  if ("pair_count" in record) {
    const pairText = ({ from, to, travellers }) => `${travellers.toLocaleString("en")} from ${from} to ${to}`;
    const size = [counted(record.travellers, "traveller"), counted(record.pair_count, "pair"), counted(record.place_count, "place")];
    return [...size, ...record.first_pairs.slice(0, 1).map(pairText)];
  }
  if ("vertex_count" in record) {
    const size = [counted(record.vertex_count, "vertex", "vertices"), counted(record.edge_count, "edge")];
    const weights = `${record.weight_type} weights${record.has_durations ? " with durations" : ""}`;
    return [...size, record.directed ? "directed" : "undirected", weights, ...record.first_edges.slice(0, 1).map(edgeText)];
  }
  const scenario = record.base_id ? [`a scenario with ${counted(record.changes.length, "change")}`] : [];
  const feeds = record.feeds?.length > 1 ? [counted(record.feeds.length, "feed")] : [];
  const period = record.timezone ? [`${record.first_date} to ${record.last_date}`, record.timezone] : [];
  const streets = record.streets ? [`streets ${record.streets.credit}`] : [];
  const size = [counted(record.station_count, "station"), counted(record.trip_count, "trip")];
  return [...scenario, ...feeds, ...size, ...period, ...streets];
}

// It shows which columns were read as what.
function edgeText({ from, to, weight, arrival }) {
  return `first edge from ${from} to ${to} at ${weight}${arrival === undefined ? "" : `, arriving ${arrival}`}`;
}

/** A link within the page, which loads nothing anew. `address` may be a function that gives it when it is needed. */
export function pageLink(address, ...children) {
  const update = () => link.setAttribute("href", typeof address === "function" ? address() : address);
  function onclick(event) {
    update();
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    visit(link.search);
  }
  const link = element("a", { onclick, onpointerdown: update, onfocus: update }, ...children);
  update();
  return link;
}

export function heading(record, kind, view) {
  const title = record.name ?? record.id;
  const facts = factsOf(record).join(" · ");
  document.title = `${title} · apnp`;
  return element(
    "div",
    { class: "heading" },
    pageLink("./", "← Uploads"),
    element("h1", { title }, title),
    element("p", { class: "quiet facts", title: facts }, facts),
    record.warnings.length > 0 && warningsOf(record),
    kind === "timetable" && tabs(view),
  );
}

export function warningsOf({ warnings }) {
  const list = element("div", { class: "card" }, element("h2", {}, "From reading the file"), warnings.map(warning));
  return element("details", {}, element("summary", {}, counted(warnings.length, "warning")), list);
}

function tabs(shown) {
  const { timetable } = current();
  const links = Object.entries(TABS).map(([view, label]) => {
    const link = pageLink(() => addressOf(timetable, view, shown), label);
    if (view === shown) link.setAttribute("aria-current", "page");
    return link;
  });
  return element("nav", { class: "tabs", "aria-label": "Views" }, links);
}

// A view that has not been seen yet starts from the station and the time of this one.
function addressOf(timetable, view, shown) {
  lastAddresses.set(`${timetable} ${shown}`, location.search);
  const { from, station, depart_at } = current();
  const isPoint = /^-?[\d.]+,-?[\d.]+$/.test(from);
  const carried = { planner: { from: station }, station: { station: isPoint ? null : from } }[view];
  return lastAddresses.get(`${timetable} ${view}`) ?? queryString({ timetable, view, ...carried, depart_at });
}
