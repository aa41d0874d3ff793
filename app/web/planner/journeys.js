// One search for journeys, as the source of a PagedList. It knows which journey is open.

import { amend, current } from "../shared/address.js";
import { call } from "../shared/api.js";
import { element } from "../shared/dom.js";
import { journeyKey, journeyRow } from "./rides.js";
import { instant } from "../shared/times.js";

const PAGE = 5;
const SHUT = "none";
const GONE = "The journey that was open is no longer offered, so the best one is open instead.";

export class JourneySearch {
  noun = "journeys";
  #rows = new Map();
  #best = null;
  #open = current().journey;
  #drawn = null;

  /** `prepare()` gives the options of the search with its time, and `onOpen(journey | null)` hears what is open. */
  constructor({ path, record, prepare, onOpen, remedy }) {
    Object.assign(this, { path, record, prepare, onOpen, remedy });
  }

  load = async (cursor) => {
    const { depart_at, arrive_by, ...rules } = await this.prepare();
    const ask = (more) => call(`${this.path}/journeys`, { ...rules, geometry: true, ...more });
    const paged = { hide_slower_than_walk: true };
    if (cursor) {
      const page = await ask({ ...paged, cursor });
      return { ...page, items: page.journeys };
    }
    // The very best journey can lie beyond the first page.
    const when = { depart_at, arrive_by };
    const [page, fewest] = await Promise.all([ask({ ...paged, ...when, count: PAGE }), ask(when)]);
    const isBackwards = arrive_by !== undefined;
    const best = bestOf([page.walk, ...page.journeys, ...fewest.journeys].filter(Boolean), isBackwards);
    this.#best = best && { key: journeyKey(best), label: isBackwards ? "leaves last" : "arrives first" };
    return { ...page, items: best && this.#best.key !== "walk" ? [...page.journeys, best] : page.journeys };
  };

  row = (journey) => {
    const label = journeyKey(journey) === this.#best?.key && this.#best.label;
    const onToggle = (key, isOpen) => this.#choose(isOpen ? key : SHUT);
    const row = journeyRow(journey, { record: this.record, label, onToggle });
    this.#rows.set(row.key, { journey, node: row.node });
    return row;
  };

  above = ({ walk }) => walk && this.row(walk).node;

  shown = () => {
    const standing = (key) => this.#rows.get(key)?.node.isConnected && this.#rows.get(key).node;
    const isGone = this.#open && this.#open !== SHUT && !standing(this.#open);
    const key = !this.#open || isGone ? this.#best?.key : this.#open;
    if (isGone) this.lost = key;
    if (standing(key)) standing(key).open = true;
    if (standing(key) && key === this.lost) standing(key).before(element("p", { class: "warning" }, GONE));
    this.#choose(key);
  };

  #choose(key) {
    this.#open = key;
    amend({ journey: key });
    const journey = this.#rows.get(key)?.journey ?? null;
    const version = JSON.stringify([key, journey?.departure]);
    if (version !== this.#drawn) this.onOpen(journey); // or each refresh would move the map
    this.#drawn = version;
  }
}

function bestOf(journeys, isBackwards) {
  const later = (event) => (one, other) => instant(one[event]) - instant(other[event]);
  const arrivesFirst = later("arrival");
  const leavesLast = (one, other) => later("departure")(other, one);
  const [first, second] = isBackwards ? [leavesLast, arrivesFirst] : [arrivesFirst, leavesLast];
  return journeys.toSorted((one, other) => first(one, other) || one.transfers - other.transfers || second(one, other))[0];
}
