// @ts-check
// The vertices that a graph would miss most.

import { call, post } from "../shared/api.js";
import { contentsOf } from "../shared/contents.js";
import { counted, element, failure, fill, note, turns } from "../shared/dom.js";
import { followJob } from "../shared/job.js";

const MOST_SHOWN = 10;

/** @typedef {{ id: string, lost: number, later: number }} Vertex */

export class CriticalVertices {
  #status = element("div", { role: "status" });
  #begin = turns();
  /** @type {string | undefined | null} */
  #shown = null;

  /**
   * `rules()` gives the form's options, and `onStart` gets the id of their job.
   * @param {HTMLElement} section
   * @param {{ path: string, record: { id: string }, rules: () => object, onStart: (id: string) => void }} view
   */
  constructor(section, view) {
    this.view = view;
    const start = element("button", { type: "button", onclick: () => this.#start() }, "Find them as set above");
    const title = element("h2", {}, "The most critical vertices");
    fill(section, element("div", { class: "row spread" }, title, start), this.#status);
  }

  /** @param {string | undefined} id of the job that the address names */
  async show(id) {
    if (id === this.#shown) return;
    this.#shown = id;
    const isLatest = this.#begin();
    if (!id) return fill(this.#status, note("Each vertex is taken out in turn, to count the pairs that need it."));
    const job = await followJob(this.#status, call(`jobs/${encodeURIComponent(id)}`));
    if (job?.status !== "succeeded" || !isLatest()) return;
    const content = await call(`jobs/${job.id}/criticality`, { limit: MOST_SHOWN }).then(
      (table) => [note(this.#labelOf(job)), ranking(table)],
      (error) => failure(error, () => this.#start()),
    );
    if (isLatest()) fill(this.#status, content);
  }

  async #start() {
    const { path, record, rules, onStart } = this.view;
    const options = { ...rules(), criticality: "vertex" };
    const isLatest = this.#begin();
    this.#shown = null;
    fill(this.#status, note("Starting…"));
    try {
      // It is looked for first, since a reader may not start it.
      const { items } = await call("jobs", { graph_id: record.id, options: JSON.stringify(options) });
      const solved = items.find((/** @type {{ status: string }} */ { status }) => status === "succeeded");
      const job = solved ?? (await post(`${path}/jobs`, options));
      if (isLatest() && this.#status.isConnected) onStart(job.id);
    } catch (error) {
      const retry = () => this.#start();
      if (isLatest()) fill(this.#status, failure(error, retry));
    }
  }

  /** @param {object} job */
  #labelOf(job) {
    const { title, terms } = contentsOf(job, this.view.record);
    return `${[title, ...terms].join(", ")}. The list of jobs has the whole table.`;
  }
}

/** @param {{ pairs: number, critical: number, items: Vertex[] }} table */
function ranking({ pairs, critical, items }) {
  const all = counted(pairs, "reachable pair");
  if (critical === 0) return element("p", {}, `None of the ${all} needs a vertex between its ends.`);
  /** @type {(tag: string, cells: (string | number)[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell.toLocaleString("en"))));
  const rows = items.slice(0, critical).map(({ id, lost, later }) => row("td", [id, lost, later]));
  return [
    element("p", {}, `There are ${all}, and ${counted(critical, "vertex", "vertices")} that some of them need.`),
    element("table", {}, row("th", ["Without", "Pairs with no path", "Pairs with a worse one"]), rows),
  ];
}
