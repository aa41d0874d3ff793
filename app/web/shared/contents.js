// What a job's result holds, in words and as a file name.

import { counted } from "./dom.js";

const MEASURES = {
  earliest_arrival: ["Earliest arrivals", "in the units of the weights"],
  latest_departure: ["Latest departures", "in the units of the weights"],
  fastest: ["Shortest durations", "in the units of the weights"],
  fewest_hops: ["Fewest hops", "in edges"],
};

const [USUAL_SPEED, USUAL_DETOUR] = [1.2, 1.4];
const [LONGEST_NAME, LONGEST_STEM] = [50, 180];

const minutes = (seconds) => (seconds % 3600 ? `${+(seconds / 60).toFixed(1)} min` : `${seconds / 3600} h`);
const moment = (time) => String(time).replace(/^(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(?::00)?(:\d\d)?.*/, "$1 $2$3");
const isSet = (value) => (value ?? false) !== false && value.length !== 0;
const few = (names, noun) => (names.length > 2 ? counted(names.length, noun) : names.join(" and "));
const short = (id) => id.slice(0, 6);
const withoutEndings = (name) => name.replace(/(\.[a-z]{2,7})+(?=$| )/i, "");
const slug = (words) => words.join(" ").toLowerCase().replace(/[:()]/g, "").trim().replace(/\s+/g, "-");

function sumsInWords({ columns, cutoffs, decay, decay_width }, { depart_at }) {
  const span = typeof depart_at === "number" ? String : minutes;
  const what = columns.map((column) => (column === "count" ? "places" : column)).join(" and ");
  const fading = decay && decay !== "step" ? ` with ${decay} decay${decay_width ? ` of ${span(decay_width)}` : ""}` : "";
  return `${what} within ${cutoffs.map(span).join(" and ")}${fading}`;
}

// The first group tells jobs apart most often, and so goes into the file's name as well.
const NAMING_TERMS = {
  accessibility: sumsInWords,
  depart_at: (time) => `leaving ${moment(time)}`,
  window: (seconds, { percentile }) => seconds > 0 && `percentile ${[percentile].flat().join(" and ")} over ${minutes(seconds)}`,
  strict: () => "increasing weights",
  max_wait: (wait) => `waits up to ${wait}`,
  not_before: (weight) => `from ${weight}`,
  not_after: (weight) => `until ${weight}`,
  modes: (modes) => `by ${modes.join(" or ").replaceAll("_", " ")}`,
  wheelchair: () => "wheelchair",
  bikes: () => "with a bike",
  max_transfers: (count) => `at most ${counted(count, "change")}`,
  exclude_routes: (routes) => `without ${few(routes, "line")}`,
  live: () => "live data",
  sources: (names) => `starting at ${few(names, "origin")}`,
  targets: (names) => `ending at ${few(names, "destination")}`,
  origins: (id, { destinations }, nameOf) => `${id === destinations ? "between" : "from"} points ${nameOf(id)}`,
  destinations: (id, { origins }, nameOf) => id !== origins && `to points ${nameOf(id)}`,
  demand: (id, _, nameOf) => `with demand ${nameOf(id)}`,
};
const OTHER_TERMS = {
  max_duration: (seconds) => `journeys up to ${minutes(seconds)}`,
  min_transfer: (seconds) => `${minutes(seconds)} to change`,
  transfer_slack: (seconds) => seconds > 0 && `${minutes(seconds)} more at each change`,
  transfer_floor: (seconds) => seconds > 0 && `at least ${minutes(seconds)} at each change`,
  walk_radius: (metres) => `walks up to ${metres} m`,
  access_radius: (metres, { origins, destinations }) => (origins || destinations) && `up to ${metres} m to a stop`,
  walk_speed: (speed) => speed !== USUAL_SPEED && `walking ${speed} m a second`,
  detour: (factor) => factor !== USUAL_DETOUR && `walks ${factor} times the straight line`,
  algorithm: (name) => !["auto", "sweep"].includes(name) && `algorithm ${name}`,
};

function termsOf(options, wordings, nameOf) {
  const given = Object.entries(wordings).filter(([name]) => isSet(options[name]));
  return given.map(([name, word]) => word(options[name], options, nameOf)).filter(Boolean);
}

function subjectOf({ graph_id, options }, record) {
  if (options.accessibility) return ["Accessibility", "as sums for each origin"];
  if (options.loads) return ["Loads", "as travellers on each run"];
  if (options.criticality) {
    const measure = graph_id ? ` for ${MEASURES[options.measure ?? "earliest_arrival"][0].toLowerCase()}` : "";
    return [`Criticality of each ${options.criticality}${measure}`, ""];
  }
  if (!graph_id) return ["Travel times", "in seconds"];
  const [title, unit] = MEASURES[options.measure ?? "earliest_arrival"];
  if (options.measure === "fewest_hops" || !/time|date|clock/.test(record?.weight_type)) return [title, unit];
  return [title, options.measure === "fastest" ? "in seconds" : "as times"];
}

/**
 * `title` has the values and their unit, `terms` the options in force, and `stem` is a file name without its ending.
 * `names` has those of points and demand, by id.
 */
export function contentsOf(job, record, names = {}) {
  const [subject, unit] = subjectOf(job, record);
  const naming = termsOf(job.options, NAMING_TERMS, (id) => withoutEndings(names[id] ?? short(id)));
  const upload = withoutEndings(record?.name ?? "apnp");
  const isVague = record?.base_id && (upload !== record.name || upload.length > LONGEST_NAME);
  const stem = slug([upload.slice(0, LONGEST_NAME), isVague ? short(record.id) : "", subject, unit === "in seconds" ? "seconds" : "", ...naming]);
  return {
    title: `${subject} ${unit}`.trim(),
    terms: [...naming, ...termsOf(job.options, OTHER_TERMS)],
    stem: stem.length > LONGEST_STEM ? `${stem.slice(0, LONGEST_STEM)}-${short(job.id)}` : stem,
  };
}

/** The contents of each of an upload's jobs. Those with one file name get the terms that differ, or else their id. */
export function distinctContents(jobs, record, names) {
  const all = jobs.map((job) => contentsOf(job, record, names));
  const longer = all.map((own) => {
    const alike = all.filter(({ stem }) => stem === own.stem);
    const telling = own.terms.filter((term) => !alike.every(({ terms }) => terms.includes(term)));
    return { ...own, stem: slug([own.stem, ...telling]).slice(0, LONGEST_STEM + 40) };
  });
  const label = ({ title, terms }) => [title, ...terms].join();
  return longer.map((own, at) => {
    if (!longer.some((other) => other !== own && (other.stem === own.stem || label(other) === label(own)))) return own;
    const id = short(jobs[at].id);
    return { ...own, terms: [...own.terms, `job ${id}`], stem: `${own.stem}-${id}` };
  });
}
