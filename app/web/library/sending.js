// Sends files to the route that they belong on.

import { call } from "../shared/api.js";

const PATHS = { timetable: "timetables", graph: "graphs", points: "points" };
const CORE_OF_A_FEED = ["stops.txt", "trips.txt", "stop_times.txt"];

/** A browser may no longer read a file that has changed since it was chosen. Only an empty one hides that. */
export const isReadable = (file) => file.slice(0, 1).arrayBuffer().then(() => true, () => false);

export const isZip = (file) => /\.zip$/i.test(file.name);
export const isStreets = (file) => /\.pbf$/i.test(file.name);

/** Resolves to the upload's kind and record. Several files are feeds and streets that make one timetable. */
export async function sendFiles(files, options, chosenKind) {
  const kind = chosenKind || (isZip(files[0]) ? "timetable" : /\.(geojson|gpkg|geoparquet)$/i.test(files[0].name) ? "points" : "graph");
  try {
    return await sendAs(kind, files, options);
  } catch (error) {
    const other = { "is-timetable": "timetable", "maybe-graph": "graph" }[error.problem?.remedy?.code];
    if (!other || chosenKind || isPartOfAFeed(error.problem)) throw error;
    return sendAs(other, files, options).catch((second) => {
      throw second.problem?.remedy?.code === "is-timetable" ? error : second;
    });
  }
}

// A zip that has some of a feed's files is a broken feed, and one that has none is taken for an edge list.
function isPartOfAFeed({ remedy, errors = [] }) {
  const missing = errors.map((fault) => fault.where);
  return remedy.code === "maybe-graph" && missing.length > 0 && !CORE_OF_A_FEED.every((name) => missing.includes(name));
}

async function sendAs(kind, files, options) {
  const parameters = options.parameters(kind);
  const reading = parameters.columns ? ` (columns ${parameters.columns})` : "";
  const name = (files.map((file) => file.name).join(" + ") + reading).slice(0, 200);
  const form = new FormData();
  for (const file of files) form.append("file", file);
  const body = files.length > 1 ? form : files[0];
  return { kind, record: await call(PATHS[kind], { name, ...parameters }, { method: "POST", body }) };
}
