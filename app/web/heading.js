// What is said of an upload, above its view and in the list.

import { current } from "./address.js";
import { counted, element, note, warning } from "./dom.js";

export function factsOf(record) {
  if ("vertex_count" in record) {
    const size = [counted(record.vertex_count, "vertex", "vertices"), counted(record.edge_count, "edge")];
    return [...size, record.directed ? "directed" : "undirected", `${record.weight_type} weights`];
  }
  const period = record.timezone ? [`${record.first_date} to ${record.last_date}`, `times in ${record.timezone}`] : [];
  return [counted(record.station_count, "station"), counted(record.trip_count, "trip"), ...period];
}

export function heading(record) {
  const title = record.name ?? record.id;
  document.title = `${title} · apnp`;
  const summary = element("summary", {}, `${counted(record.warnings.length, "warning")} from reading the file`);
  const warnings = element("details", current().from ? {} : { open: "" }, summary, record.warnings.map(warning));
  return [element("h1", {}, title), note(factsOf(record).join(" · ")), record.warnings.length > 0 && warnings];
}
