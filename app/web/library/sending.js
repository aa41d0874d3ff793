// Sends files to the route that they belong on. The service's refusal says which that is.

import { call } from "../shared/api.js";

const PATHS = { timetable: "timetables", graph: "graphs", points: "points", demand: "demand" };
const OTHER_KINDS = { "is-timetable": "timetable", "is-points": "points", "is-demand": "demand", "maybe-graph": "graph" };
const CORE_OF_A_FEED = ["stops.txt", "trips.txt", "stop_times.txt"];

export const isZip = (file) => /\.zip$/i.test(file.name);
export const isStreets = (file) => /\.pbf(\.(gz|bz2|xz))?$/i.test(file.name);
export const nameOf = (parts) => parts.map((part) => part.name ?? part.id).join(" + ");

/**
 * Resolves to the upload's kind, its record, and the name that it was sent under. Several files are feeds and streets
 * that make one timetable, together with the stored timetables in `included`. An error has the `kind` that was tried.
 */
export async function sendFiles(files, included, reading) {
  const isJoint = files.length > 1 || included.length > 0;
  const chosenKind = isJoint ? "timetable" : reading.kind;
  const refusals = new Map();
  for (let kind = chosenKind || (isZip(files[0]) ? "timetable" : "graph"); ; ) {
    try {
      return await sendAs(kind, files, included, reading.parameters(kind));
    } catch (error) {
      refusals.set(kind, Object.assign(error, { kind }));
      kind = OTHER_KINDS[error.problem?.remedy?.code];
      if (!kind || chosenKind || isPartOfAFeed(error.problem)) throw error;
      if (refusals.has(kind)) throw refusals.get("timetable");
    }
  }
}

// A zip that has some of a feed's files is a broken feed, and one that has none is taken for an edge list.
function isPartOfAFeed({ remedy, errors = [] }) {
  const missing = errors.map((fault) => fault.where);
  return remedy.code === "maybe-graph" && missing.length > 0 && !CORE_OF_A_FEED.every((name) => missing.includes(name));
}

async function sendAs(kind, files, included, parameters) {
  const reading = parameters.columns ? ` (columns ${parameters.columns})` : "";
  const name = (nameOf([...included, ...files]) + reading).slice(0, 200);
  const form = new FormData();
  for (const file of files) form.append("file", file);
  const body = files.length > 0 && files.length + included.length > 1 ? form : files[0];
  const include = included.map((record) => record.id);
  return { kind, name, record: await call(PATHS[kind], { name, include, ...parameters }, { method: "POST", body }) };
}
