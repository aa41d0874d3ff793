// The matrix job of an upload: its progress, then its downloads.

import { amend, current } from "./address.js";
import { errorOf } from "./advice.js";
import { call, hasKey, post, send } from "./api.js";
import { counted, element, failure, fill, note, warning } from "./dom.js";

const FORMATS = ["csv", "json", "parquet", "npz"];

/** `options` gives those of a new job. */
export function showJob(section, path, options) {
  const status = element("div", { role: "status" });
  const start = element("button", { onclick: () => follow(post(`${path}/jobs`, options())) }, "Solve all pairs as set above");
  fill(section, element("h2", {}, "The whole matrix"), status, start);

  async function follow(request) {
    start.hidden = true;
    try {
      let job = await request;
      if (section.isConnected) amend({ job: job.id });
      while (["queued", "running"].includes(job.status) && section.isConnected) {
        fill(status, progress(job));
        job = await call(`jobs/${job.id}`, { wait: 0.5 });
      }
      fill(status, outcome(job, status));
    } catch (error) {
      fill(status, failure(error));
    }
    start.hidden = false;
  }

  if (current().job) follow(call(`jobs/${encodeURIComponent(current().job)}`));
}

function progress(job) {
  const text = job.status === "queued" ? "Waiting for a worker…" : `Solving: ${job.progress}%`;
  return [note(text), element("progress", { max: 100, value: job.progress, "aria-label": "The job's progress" })];
}

function outcome(job, status) {
  if (job.status === "cancelled") return note("The job was cancelled.");
  if (job.status === "failed") return failure(errorOf(job.error));
  const { depart_at: from, strict } = job.options;
  const terms = from === undefined ? (strict ? ", with increasing weights" : "") : `, leaving at ${from}`;
  return [
    note(`Solved in ${job.result.seconds.toFixed(2)} s: ${counted(job.result.reachable_pairs, "reachable pair")}${terms}.`),
    job.warnings.map(warning),
    element("p", { class: "row" }, FORMATS.map((format) => download(job, format, status))),
  ];
}

function download(job, format, status) {
  const href = `v1/jobs/${job.id}/matrix?format=${format}`;
  // A link cannot carry a key, so with one the file is fetched first.
  async function onclick(event) {
    if (!hasKey()) return;
    event.preventDefault();
    try {
      const copy = URL.createObjectURL(await (await send(href)).blob());
      element("a", { href: copy, download: `matrix-${job.id}.${format}` }).click();
      setTimeout(() => URL.revokeObjectURL(copy), 60_000);
    } catch (error) {
      status.append(failure(error));
    }
  }
  return element("a", { class: "button", href, download: "", onclick }, `Download ${format}`);
}
