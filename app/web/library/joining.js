// @ts-check
// Choosing stored timetables in the list, to make one of their feeds and streets.

import { counted, element, fill, note } from "../shared/dom.js";

/** @typedef {{ id: string, name: string | null, base_id: string | null, feeds: unknown[], streets: unknown }} Stored */

/**
 * Neither a connection list nor a scenario can be joined.
 * @param {Stored} record
 */
export const isFeed = (record) => record.feeds.length > 0 && !record.base_id;

export class Joining {
  node = element("div", { class: "joining", role: "status" });
  /** @type {Map<string, Stored>} */
  #ticked = new Map();

  /** @param {{ streets: File[], holdStreets: () => void, join: (records: Stored[]) => unknown }} card */
  constructor(card) {
    this.card = card;
  }

  /** @param {Stored} record */
  tick(record) {
    const onchange = () => {
      if (box.checked) this.#ticked.set(record.id, record);
      else this.#ticked.delete(record.id);
      this.card.holdStreets();
      this.#offer();
    };
    const box = element("input", { type: "checkbox", "aria-label": `Join ${record.name ?? record.id}`, onchange });
    box.checked = this.#ticked.has(record.id);
    return element("label", { class: "tick" }, box, "Join");
  }

  /** @param {Stored[]} records those that are stored now */
  show(records) {
    this.#ticked = new Map(records.filter(({ id }) => this.#ticked.has(id)).map((record) => [record.id, record]));
    this.#offer();
  }

  #offer() {
    const records = [...this.#ticked.values()];
    const [streets] = this.card.streets;
    if (records.length === 0) return fill(this.node);
    if (records.length === 1 && !streets) return fill(this.node, note("Tick another, or drop an .osm.pbf."));
    const text = `Join ${counted(records.length, "timetable")}${streets ? ` and ${streets.name}` : ""}`;
    const join = element("button", { class: "primary", onclick: () => this.card.join(records) }, text);
    const cut =
      "Stored streets may have been cut to the area of their own feed, and a timetable takes those of one only. " +
      "To cover every feed, drop the whole .osm.pbf here first.";
    const isCut = !streets && records.some((record) => record.streets);
    return fill(this.node, isCut && element("p", { class: "warning" }, cut), join);
  }
}
