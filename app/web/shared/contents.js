// What a job's result holds, in words and as a file name.

import { counted } from "./dom.js";

const MEASURES = {
  earliest_arrival: ["Earliest arrivals", "in the units of the weights"],
  latest_departure: ["Latest departures", "in the units of the weights"],
  fastest: ["Shortest durations", "in the units of the weights"],
  fewest_hops: ["Fewest hops", "in edges"],
};

const minutes = (seconds) => (seconds % 3600 ? `${+(seconds / 60).toFixed(1)} min` : `${seconds / 3600} h`);
const moment = (time) => String(time).replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::00)?(:\d\d)?.*/, "$1 $2$3");
const isSet = (value) => (value ?? false) !== false && value.length !== 0;

// The first group tells jobs apart most often, and so goes into the file's name as well.
const NAMING_TERMS = {
  depart_at: (time) => `leaving ${moment(time)}`,
  window: (seconds, { percentile }) => seconds > 0 && `percentile ${percentile} over ${minutes(seconds)}`,
  strict: () => "increasing weights",
  max_wait: (wait) => `waits up to ${wait}`,
  not_before: (weight) => `from ${weight}`,
  not_after: (weight) => `until ${weight}`,
  modes: (modes) => `by ${modes.join(" or ").replaceAll("_", " ")}`,
  wheelchair: () => "wheelchair",
  bikes: () => "with a bike",
  max_transfers: (count) => `at most ${counted(count, "change")}`,
  exclude_routes: (routes) => `without ${counted(routes.length, "line")}`,
  live: () => "live data",
  sources: (names) => counted(names.length, "chosen origin"),
  targets: (names) => counted(names.length, "chosen destination"),
  origins: () => "from points",
  destinations: () => "to points",
  demand: () => "with demand",
};
const OTHER_TERMS = {
  max_duration: (seconds) => `journeys up to ${minutes(seconds)}`,
  min_transfer: (seconds) => `${minutes(seconds)} to change`,
  transfer_slack: (seconds) => seconds > 0 && `${minutes(seconds)} more at each change`,
  transfer_floor: (seconds) => seconds > 0 && `at least ${minutes(seconds)} at each change`,
  walk_radius: (metres) => `walks up to ${metres} m`,
  algorithm: (name) => !["auto", "sweep"].includes(name) && `algorithm ${name}`,
};

function termsOf(options, wordings) {
  const given = Object.entries(wordings).filter(([name]) => isSet(options[name]));
  return given.map(([name, word]) => word(options[name], options)).filter(Boolean);
}

function subjectOf({ graph_id, options }, record) {
  if (options.accessibility) return ["Accessibility", "as sums for each origin"];
  if (options.loads) return ["Loads", "as travellers on each run"];
  if (options.criticality) return ["Criticality", `of each ${options.criticality}`];
  if (!graph_id) return ["Travel times", "in seconds"];
  const [title, unit] = MEASURES[options.measure ?? "earliest_arrival"];
  if (options.measure === "fewest_hops" || !/time|date|clock/.test(record?.weight_type)) return [title, unit];
  return [title, options.measure === "fastest" ? "in seconds" : "as times"];
}

/** `title` has the values and their unit, `terms` the options in force, and `stem` is a file name without its ending. */
export function contentsOf(job, record) {
  const [subject, unit] = subjectOf(job, record);
  const naming = termsOf(job.options, NAMING_TERMS);
  const upload = (record?.name ?? "apnp").replace(/(\.[a-z]{2,7})+(?=$| )/i, "").slice(0, 50);
  const words = [upload, subject, unit === "in seconds" ? "seconds" : "", ...naming].join(" ");
  return {
    title: `${subject} ${unit}`,
    terms: [...naming, ...termsOf(job.options, OTHER_TERMS)],
    stem: words.toLowerCase().replace(/[:()]/g, "").trim().replace(/\s+/g, "-").slice(0, 180),
  };
}
