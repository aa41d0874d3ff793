// @ts-check
// What every kind of study gives the findings, and the parts that it is made of.

import { element, note } from "../shared/dom.js";
import { link } from "../shared/links.js";
import { clockText, dateOf } from "../shared/times.js";
import { button } from "./fields.js";

/** @typedef {Record<string, any>} Item An object of the API's. */

/**
 * @typedef {object} Study One layer of a solved study.
 * @property {Record<string, string>} query The address.
 * @property {Item} record Today's timetable.
 * @property {Item | null} scenario
 * @property {Item | null} demand
 * @property {string} column
 * @property {number} cutoff
 * @property {{ before: Item, after: Item, census: Item }} jobs
 * @property {"before" | "after" | "change"} layer
 * @property {Item} job The layer's.
 * @property {Item} timetable The layer's.
 * @property {Item[]} stations Today's, as dots.
 * @property {(path: string, parameters?: object) => Promise<Item>} read
 * @property {(place: Item) => void} point Rings a place on the map.
 */

/**
 * @typedef {object} Report
 * @property {string} title
 * @property {Node[]} tiles
 * @property {Item} scene As `paint` takes it.
 * @property {(dot: Item) => string} describe
 * @property {Node | Node[]} key
 * @property {Node[]} rankings
 * @property {{ label: string, route: string, format: string, prefix?: string }[]} files
 */

export const MOST_RANKED = 10;

/** @type {(term: string, figure: string, detail?: string, kind?: string) => Node} */
export const tile = (term, figure, detail = "", kind = "") =>
  element(
    "div",
    { class: kind },
    element("dt", {}, term),
    element("dd", {}, element("strong", {}, figure), detail && ` ${detail}`),
  );

/**
 * A table whose first column names each item, and whose others are figures.
 * @param {string} title
 * @param {Item[]} items
 * @param {Record<string, (item: Item) => unknown>} columns By heading.
 * @param {string} [remark]
 */
export function ranking(title, items, columns, remark) {
  const headings = Object.keys(columns).map((heading) => element("th", { scope: "col" }, heading));
  const rows = items.map((item) => Object.values(columns).map((cell) => element("td", {}, cell(item))));
  const body = [headings, ...rows].map((cells) => element("tr", {}, cells));
  const table = items.length ? element("table", { "aria-label": title }, body) : note("None.");
  return element("div", {}, element("h3", {}, title), table, items.length > 0 && remark && note(remark));
}

/**
 * The rankings of those whose `change` is the greatest, and the least.
 * @param {[string, string]} titles
 * @param {Item[]} items
 * @param {Record<string, (item: Item) => unknown>} columns
 */
export function gainsAndLosses(titles, items, columns) {
  return [1, -1].map((sign, side) => {
    const own = items.filter(({ change }) => sign * change > 0);
    own.sort((one, other) => sign * (other.change - one.change) || (other.weight ?? 0) - (one.weight ?? 0));
    return ranking(titles[side], own.slice(0, MOST_RANKED), columns);
  });
}

/** @type {(study: Study, name: string, dot?: Item) => Node | string} */
export const placeName = ({ point }, name, dot) => (dot ? button(name, () => point(dot)) : name);

/**
 * A time of day, with its date if the study starts on another.
 * @type {(study: Study, time: string | number) => string}
 */
export const timeText = ({ job }, time) =>
  dateOf(time) === dateOf(job.options.depart_at) ? clockText(time) : `${clockText(time)} on ${dateOf(time)}`;

/**
 * A link to the train's own view.
 * @type {(study: Study, run: string, text: string) => Node}
 */
export const trainLink = ({ timetable }, run, text) =>
  link({ ...(timetable.base_id && { timetable: timetable.id }), view: "station", run }, {}, text);

/**
 * A run of a table of loads or criticality.
 * @type {(study: Study, item: Item) => unknown[]}
 */
export function trainName(study, { run, id, trip, train, from, to, departure }) {
  return [trainLink(study, run ?? id, train || trip || "Train"), ` ${timeText(study, departure)} ${from} → ${to}`];
}

/** @type {(study: Study) => string} */
export const travellersText = ({ demand }) => (demand ? `of ${demand.name ?? "the demand"}` : "one for each pair");
