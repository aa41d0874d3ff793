// The jobs of an upload: their progress, then their downloads.

import { errorOf } from "./advice.js";
import { call, post, remove } from "./api.js";
import { distinctContents } from "./contents.js";
import { counted, element, failure, fill, note, turns, warning } from "./dom.js";
import { downloadLink } from "./download.js";

const FORMATS = {
  matrix: ["csv", "json", "parquet", "npz"],
  accessibility: ["csv", "json", "parquet", "geojson", "gpkg"],
  loads: ["csv", "json", "parquet"],
  criticality: ["csv", "json", "parquet"],
};
const PAGE_SIZE = 5;
const COMPARED = 100; // so that a job is told apart from older ones too
const PAUSE_AFTER_FAILURE = 3000;
const isUnderWay = (job) => ["queued", "running"].includes(job.status);

/**
 * Lists an upload's jobs. `options()` gives those of a new job, or throws an error that says why there can be none.
 * Returns a function that loads the list again.
 */
export function showJobs(section, { path, record, options }) {
  const status = element("div", { role: "status" });
  const list = element("div", { class: "jobs" });
  const begin = turns();
  const filter = { [path.startsWith("graphs/") ? "graph_id" : "timetable_id"]: record.id };
  let limit = PAGE_SIZE;

  // The job that answers for the form may be an older one, which lies beyond the page.
  async function show(chosen) {
    const isLatest = begin();
    try {
      const { items, total } = await call("jobs", { ...filter, limit: Math.max(limit, COMPARED) });
      const isBeyond = chosen && !items.slice(0, limit).some(({ id }) => id === chosen.id);
      const jobs = isBeyond ? [chosen, ...items.filter(({ id }) => id !== chosen.id)] : items;
      const contents = distinctContents(jobs, record, await namesIn(jobs));
      if (!isLatest()) return;
      const rows = jobs.slice(0, limit).map((job, at) => jobRow(job, contents[at], job.id === chosen?.id));
      const more = total > rows.length && element("button", { class: "more", onclick: loadOlder }, "Older jobs");
      fill(list, total ? rows : withoutJobs(record), more);
    } catch (error) {
      if (isLatest()) fill(list, failure(error, () => show(chosen)));
    }
  }

  const load = () => show(null);

  function loadOlder() {
    limit += 4 * PAGE_SIZE;
    load();
  }

  async function solve() {
    fill(status, note("Starting…"));
    try {
      const job = await post(`${path}/jobs`, await options());
      const isOld = job.status === "succeeded" && list.querySelector(`[data-job="${job.id}"]`);
      fill(status, isOld && note("That is solved already, and is marked below."));
      await show(job);
    } catch (error) {
      fill(status, failure(error, solve));
    }
  }

  const start = element("button", { type: "button", onclick: solve }, "Solve all pairs as set above");
  fill(section, element("div", { class: "row spread" }, element("h2", {}, "The whole matrix"), start), status, list);
  load();
  return load;
}

/**
 * Shows in `status` the progress of the job that `request` promises, with Cancel, and rides out a lost connection.
 * Resolves to the ended job. It resolves to null if the request was refused, or if `status` has left the page.
 * Any end but success is told in `status`.
 */
export async function followJob(status, request) {
  const text = note("Starting…");
  const bar = element("progress", { max: 100, "aria-label": "The job's progress" });
  const cancel = element("button", { type: "button", hidden: "", onclick: stop }, "Cancel");
  const [pollFault, cancelFault] = [element("div"), element("div")];
  let job;

  function stop() {
    fill(cancelFault);
    const hasEnded = (error) => error.problem?.status === 409;
    remove(`jobs/${job.id}`).catch((error) => hasEnded(error) || fill(cancelFault, failure(error, stop)));
  }

  fill(status, element("div", { class: "row progress" }, bar, text, cancel), pollFault, cancelFault);
  try {
    job = await request;
    while (isUnderWay(job)) {
      if (!bar.isConnected) return null;
      text.textContent = job.status === "queued" ? "Waiting for a worker…" : `Solving: ${job.progress}%`;
      bar.value = job.progress;
      cancel.hidden = false;
      job = await poll(job, pollFault);
    }
  } catch (error) {
    if (status.contains(bar)) fill(status, failure(error));
    return null;
  }
  if (!status.contains(bar)) return null;
  fill(status, job.status === "cancelled" && note("The job was cancelled."), job.error && failure(errorOf(job.error)));
  return job;
}

async function poll(job, fault) {
  try {
    const newer = await call(`jobs/${job.id}`, { wait: 0.5 });
    fill(fault);
    return newer;
  } catch (error) {
    if (error.problem?.status < 429) throw error;
    await new Promise((resume) => {
      fill(fault, failure(error, resume));
      setTimeout(resume, PAUSE_AFTER_FAILURE);
    });
    return job;
  }
}

function withoutJobs(record) {
  const pairs = counted((record.vertex_count ?? record.station_count ?? 0) ** 2, "pair");
  return note(
    `No matrix of its ${pairs} is stored. An upload that is too large for one gets none, `,
    "but questions about one origin or one pair still work.",
  );
}

/** By id, the names of the points and demand that the jobs use. */
async function namesIn(jobs) {
  const used = jobs.flatMap(({ options }) => [["points", options.origins], ["points", options.destinations], ["demand", options.demand]]);
  const paths = new Set(used.filter(([, id]) => id).map((parts) => parts.join("/")));
  const records = await Promise.all([...paths].map((path) => call(path)));
  return Object.fromEntries(records.map(({ id, name }) => [id, name]));
}

function jobRow(job, { title, terms, stem }, isChosen) {
  const status = element("div", { role: "status" });
  const label = element("p", {}, element("strong", {}, title), terms.map((term) => `, ${term}`));
  followJob(status, job).then((ended) => ended?.status === "succeeded" && fill(status, outcome(ended, stem)));
  return element("div", { class: isChosen ? "job chosen" : "job", "data-job": job.id }, label, status);
}

function outcome(job, stem) {
  const table = Object.keys(FORMATS).find((name) => job.options[name]) ?? "matrix";
  const { seconds, reachable_pairs: pairs, source_count: origins } = job.result;
  const size = table === "matrix" ? counted(pairs, "reachable pair") : counted(origins, "origin");
  const link = (format) =>
    downloadLink(`v1/jobs/${job.id}/${table}?format=${format}`, `${stem}.${format}`, `Download ${format}`);
  return [
    element("div", { class: "row" }, FORMATS[table].map(link), note(`${size}, solved in ${seconds.toFixed(2)} s`)),
    job.warnings.map(warning),
  ];
}
