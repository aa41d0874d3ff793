// Runs the jobs of a study.

import { call, post } from "../shared/api.js";
import { fill } from "../shared/dom.js";
import { followJob } from "../shared/job.js";

/** Minutes, unless the timetable's times are plain numbers. */
export const secondsPerUnit = (record) => (typeof record.default_depart_at === "string" ? 60 : 1);

/** The kind of study that an address names. */
export const kindOf = ({ study }) => (["loads", "criticality"].includes(study) ? study : "accessibility");

/** An address without it only fills the form. */
export const asksStudy = (query) => Boolean(kindOf(query) === "accessibility" ? query.cutoff : query.depart_at);

/**
 * Resolves to null if a job did not succeed, which `progress` then tells.
 * Only with `restarts` does a job that was cancelled or has failed start again.
 */
export async function runStudy(query, record, scenario, { step, progress, restarts, isWanted }) {
  const [kind, unit] = [kindOf(query), secondsPerUnit(record)];
  const [column, cutoff] = [query.column ?? "count", Math.round(query.cutoff * unit)];
  const places = query.points ? { origins: query.points, destinations: query.points } : {};
  const start = query.depart_at ?? record.default_depart_at;
  const common = { ...places, depart_at: unit === 1 ? Number(start) : start };
  const window = query.window > 0 ? { window: query.window * unit } : {};
  const travel = { demand: query.demand, max_duration: query.longest && Math.round(query.longest * unit) };
  const own = {
    accessibility: { accessibility: { columns: [column], cutoffs: [cutoff] } },
    loads: { ...travel, loads: true },
    criticality: { ...travel, criticality: query.of ?? "run" },
  };
  const options = { ...common, ...window, ...own[kind] };

  // A job is looked for first, since a reader may not start any.
  async function solve(timetable, wanted, text) {
    if (!isWanted()) return null;
    fill(step, text);
    const { items } = await call("jobs", { timetable_id: timetable.id, options: JSON.stringify(wanted) });
    if (!isWanted()) return null;
    const known = items.find(({ status }) => !["failed", "cancelled"].includes(status)) ?? (!restarts && items[0]);
    const ended = await followJob(progress, known || (await post(`timetables/${timetable.id}/jobs`, wanted)));
    return ended?.status === "succeeded" ? ended : null;
  }

  const before = await solve(record, options, `Working out today's ${kind}…`);
  const after = before && scenario && (await solve(scenario, options, "Working out the scenario…"));
  if (!before || (scenario && !after)) return null;

  // What a point reaches in no time is its own value, shared with any other points on the same spot.
  const hasPeople = kind === "accessibility" && query.points && query.people;
  const ownValues = { ...common, accessibility: { columns: [query.people, "count"], cutoffs: [0] } };
  const census = hasPeople && (await solve(record, ownValues, "Counting who lives where…"));
  if (hasPeople && !census) return null;
  return { kind, query, record, scenario, column, cutoff, jobs: { before, after, census }, read: reader() };
}

// Each answer is fetched once, so that the layers of the map change at once.
function reader() {
  const answers = new Map();
  return async (path, parameters) => {
    const key = JSON.stringify([path, parameters]);
    if (!answers.has(key)) answers.set(key, await call(path, parameters));
    return answers.get(key);
  };
}
