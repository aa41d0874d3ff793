// The service's messages in the page's terms. They are written for callers of the API, and name its options and routes.

const ADVICE = {
  "empty-file": "Choose another file.",
  "damaged-file": "Download or save the file again.",
  "line-ends-lost": "Put each row on a line of its own.",
  "needs-columns": "Name the three columns under “Options for edge lists”, by header or by position from 1.",
  "is-timetable": "Upload it as a timetable.",
  "is-points": "Read it as points, or name an edge's three columns under “Options for edge lists”.",
  "is-demand": "Read it as demand, or name an edge's three columns under “Options for edge lists”.",
  "maybe-graph": "",
  "past-limit": "Use less, or ask whoever runs this service to raise the limit.",
};

// Whole phrases, where a word-for-word change would advise what the page cannot do.
const PHRASES = [
  [/ ?\(APNP_\w+\)/g, ""],
  [/ A worker's memory is set by APNP_\w+\./, ""],
  [/(Add the host to|Name it in) APNP_.*/, "Ask whoever runs this service to allow this address."],
  [/Start one with `apnp worker`\./, "Tell whoever runs this service."],
  [/^Redis is out of reach/, "The service cannot reach its store"],
  [/, purge jobs with DELETE \S+ /, ", "],
  [/ (Wait with |Start one with it, or )?GET \/v1\/\S+( lists them\.)?/g, ""],
  [/ Send one as `Authorization.*/, ""],
  [/, or ask with live=false/, ""],
  [/^This job is of the plan.*/, "This result is of the planned timetable. Live delays and cancellations are not in it."],
  [/^The matrix would have ([\d,]+) cells, past the limit of ([\d,]+).*/,
    "This is too large for a whole matrix: it has $1 pairs, and this service solves at most $2 at once. "
    + "Questions about one origin or one pair still work."],
  [/ Narrow it with `sources` or `targets`\./, " Questions about one origin or one pair still work."],
  [/ Set `radius` to .*/, ""],
  [/ `(earlier|later)` looks on\./, " Try $1 times."],
  [/^`cursor` lies/, "That time lies"],
  [/Use one of their ids: .*/, "Choose one of them."],
  [/^For `(\w+)`, nothing/, "For travel with `$1`, nothing"],
  [/than the `walk`/, "than walking"],
  [/of those `modes`/, "of those modes"],
  [/^`via` /, "The list of stopovers "],
  [/leave (it|them) out with `skip_bad_rows`/, "tick “Leave out bad rows” under “Other options”"],
  [/set (the option )?`encoding`/, "name its encoding under “Other options”"],
  [/set `ends`/, "tick “It holds arrivals” under “Options for edge lists”"],
  [/leave out `ends`/, "clear “It holds arrivals” under “Options for edge lists”"],
  [/^`ends` needs the arrivals.*/, "Name the column of the arrivals under “Options for edge lists”."],
  [/name it in `columns`/, "name it under “Options for edge lists”"],
  [/Name them with `columns`/, "Name the columns"],
  [/is `directed`, (.*) Set `directed` to be sure\./, "is directed, $1"],
  [/, and set `directed` to true/, ""],
  [/: choose it with write_edgelist.*/, ""],
  [/, as `zip` and `python[^`]*` do/, ""],
  [/as `from`\./, "as the start of each edge."],
];

const OPTIONS = {
  access_radius: "the longest walk to a stop",
  accessibility: "accessibility",
  arrive_by: "the arrival time",
  bikes: "a bike",
  columns: "the choice of columns",
  criticality: "criticality",
  crs: "the coordinate system",
  date: "the date",
  demand: "the demand",
  depart_at: "the departure time",
  detour: "the allowance for detours",
  encoding: "the encoding",
  exclude_routes: "the lines to avoid",
  layer: "the layer",
  loads: "loads",
  max_age: "its time limit",
  max_duration: "the longest travel time",
  max_transfers: "the limit on changes",
  max_wait: "the waiting limit",
  measure: "the measure",
  min_transfer: "the time to change",
  modes: "the choice of modes",
  not_after: "the latest weight",
  not_before: "the earliest weight",
  percentile: "the percentile",
  sources: "the origins",
  strict: "increasing weights",
  targets: "the destinations",
  transfer_slack: "the extra time to change",
  transfer_floor: "the least time to change",
  via: "a stopover",
  via_stay: "the stay",
  walk_radius: "the longest walk between stops",
  walk_speed: "the walking speed",
  wheelchair: "a wheelchair",
  window: "the departure window",
};

const QUOTED = String.raw`(?:'[^']*'|"[^"]*")`;
const LIST = new RegExp(String.raw`\[${QUOTED}(?:, ${QUOTED})*\]`, "g");
const DETERMINED = /\b(a|an|the|another|other|no|any|one|its|their) $/i;
const spaced = (name) => name.replaceAll("_", " ");
const capital = (text) => text.replace(/^./, (letter) => letter.toUpperCase());

function optionInWords(_, name, at, text) {
  const before = text.slice(0, at);
  if (!Object.hasOwn(OPTIONS, name)) return `“${name}”`; // a column or a field of the user's own file
  if (DETERMINED.test(before)) return OPTIONS[name].replace(/^(the|a|its) /, "");
  return /(^|[.?] )$/.test(before) ? capital(OPTIONS[name]) : OPTIONS[name];
}

function listInWords(list) {
  return `“${list.match(new RegExp(QUOTED, "g")).map((item) => item.slice(1, -1)).join(", ")}”`;
}

/** A message without routes, settings, option names or lists in brackets. */
export function plain(message) {
  return PHRASES.reduce((text, [pattern, words]) => text.replace(pattern, words), String(message))
    .replace(/`([^`]+)`/g, optionInWords)
    .replace(LIST, listInWords)
    .replace(/\[(“[^\]]*”)\]/g, "$1")
    .replace(/\b(earliest_arrival|latest_departure|fewest_hops)\b/g, spaced);
}

/** The place of a fault. One in a file, such as "line 3, column to", stays as it is. */
export function plainPlace(where) {
  const name = where.replace(/^(query|body)[. ]+(parameter |field )?/, "");
  if (Object.hasOwn(OPTIONS, name)) return capital(OPTIONS[name]);
  const numbered = (_, list, index, dot) => `${list} ${Number(index) + 1}${dot ? ", " : ""}`;
  return plain(name.replace(/(\w+?)s?\[(\d+)\](\.?)/g, numbered));
}

export function errorOf(problem) {
  const advice = ADVICE[problem.remedy?.code];
  const message = advice === undefined ? plain(problem.detail) : `${plain(problem.cause)} ${advice}`.trim();
  const place = problem.errors?.[0]?.where;
  return Object.assign(new Error(place ? message.replace(place, lowered(plainPlace(place))) : message), { problem });
}

const lowered = (text) => text.replace(/^(The|A) /, (article) => article.toLowerCase());
