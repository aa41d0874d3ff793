// @ts-check
// What the page says of each upload. Nothing that was said is taken away before it could be read.

import { element, fill } from "../shared/dom.js";

/** @typedef {{ node: HTMLElement, names: string[], state: "sending" | "refused" | "stored", isSeen: boolean }} Report */

export class Reports {
  node = element("div", { role: "status" });
  /** @type {Report[]} */
  #all = [];

  /**
   * A new report on the files of these names. It takes the place of those that have ended for any of them.
   * @param {string[]} names
   */
  add(names) {
    this.#remove((other) => other.state !== "sending" && other.names.some((name) => names.includes(name)));
    /** @type {Report} */
    const report = { node: this.node.appendChild(element("div")), names, state: "sending", isSeen: false };
    this.#all.push(report);
    return report;
  }

  /**
   * @param {Report} report
   * @param {Report["state"]} state
   * @param {unknown[]} content
   */
  tell(report, state, ...content) {
    Object.assign(report, { state, isSeen: state !== "sending" && this.node.isConnected });
    fill(report.node, content);
  }

  /** Whether every upload so far is stored. */
  get areStored() {
    return this.#all.every(({ state }) => state === "stored");
  }

  /** @param {string} name */
  isRefused(name) {
    return this.#all.some(({ state, names }) => state === "refused" && names.includes(name));
  }

  removeSeen() {
    this.#remove(({ isSeen }) => isSeen);
  }

  /** @param {(report: Report) => boolean} isOver */
  #remove(isOver) {
    for (const { node } of this.#all.filter(isOver)) node.remove();
    this.#all = this.#all.filter((report) => !isOver(report));
  }
}
