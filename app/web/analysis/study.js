// Runs the jobs of a study, and fetches what they found.

import { call, post } from "../shared/api.js";
import { fill } from "../shared/dom.js";
import { followJob } from "../shared/job.js";

/** Minutes, unless the timetable's times are plain numbers. */
export const secondsPerUnit = (record) => (typeof record.default_depart_at === "string" ? 60 : 1);

/** Resolves to null if a job did not succeed, which `progress` then tells. */
export async function runStudy(query, record, scenario, { step, progress, remember, isWanted }) {
  const unit = secondsPerUnit(record);
  const [column, cutoff] = [query.column ?? "count", Math.round(query.cutoff * unit)];
  const places = query.points ? { origins: query.points, destinations: query.points } : {};
  const start = query.depart_at ?? record.default_depart_at;
  const common = { ...places, depart_at: unit === 1 ? Number(start) : start };
  const window = query.window > 0 ? { window: query.window * unit } : {};
  const options = { ...common, ...window, accessibility: { columns: [column], cutoffs: [cutoff] } };

  // The address keeps the jobs, so that a reader who may not start any can open it.
  async function solve(name, timetable, wanted, text) {
    if (!isWanted()) return null;
    fill(step, text);
    const job = (await usableJob(query[name], timetable, wanted)) ?? (await post(`timetables/${timetable.id}/jobs`, wanted));
    remember({ [name]: job.id });
    const ended = await followJob(progress, job);
    return ended?.status === "succeeded" ? ended : null;
  }

  const before = await solve("before", record, options, "Working out what each place can reach…");
  const after = before && scenario && (await solve("after", scenario, options, "Working out the scenario…"));
  if (!before || (scenario && !after)) return null;
  const rows = async (job) => (await call(`jobs/${job.id}/accessibility`)).items;
  const key = `${column}_${cutoff}`;
  const planned = new Map(after ? (await rows(after)).map(({ id, values }) => [id, values[key]]) : []);

  // What a point reaches in no time is its own value, shared with any other points on the same spot.
  const people = new Map();
  if (query.points && query.people) {
    const own = { ...common, accessibility: { columns: [query.people, "count"], cutoffs: [0] } };
    const census = await solve("census", record, own, "Counting who lives where…");
    if (!census) return null;
    for (const { id, values } of await rows(census)) people.set(id, values[`${query.people}_0`] / values.count_0);
  }

  const items = (await rows(before)).map(({ id, lat, lon, values }) => {
    const [was, is] = [values[key], planned.get(id) ?? values[key]];
    return { id, lat, lon, before: was, after: is, change: +(is - was).toFixed(6), weight: people.get(id) ?? 1 };
  });
  return { query, column, cutoff, items, scenario, jobs: { before, after }, people: people.size > 0 && query.people };
}

async function usableJob(id, timetable, wanted) {
  if (!id) return null;
  const job = await call(`jobs/${encodeURIComponent(id)}`).catch((error) => {
    if (error.problem?.status !== 404) throw error;
  });
  if (job?.timetable_id !== timetable.id || ["failed", "cancelled"].includes(job.status)) return null;
  const terms = ({ origins, window, accessibility: sums }) =>
    [origins, window || 0, sums?.columns.toSorted(), sums?.cutoffs].join();
  const isSameTime = String(job.options.depart_at).startsWith(wanted.depart_at);
  return isSameTime && terms(job.options) === terms(wanted) ? job : null;
}
