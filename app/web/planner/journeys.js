// One search for journeys, as the source of a PagedList. It knows which journey is open.

import { amend, current } from "../shared/address.js";
import { call } from "../shared/api.js";
import { ridesOf } from "./changes.js";
import { breakdown, checkJourney } from "./checking.js";
import { element } from "../shared/dom.js";
import { asFarAs, PAGE, pageBefore, withQuickerOnes } from "./journey-pages.js";
import { journeyRow } from "./rides.js";
import { instant } from "../shared/times.js";

const SHUT = "none";
const UNKNOWN = "This timetable does not know the journey that was open, so the best one is open instead.";

export class JourneySearch {
  noun = "journeys";
  #rows = new Map();
  #best = null;
  #open = current().journey;
  #check = null; // of the journey that was open at the last refresh
  #deadline = Infinity;
  #drawn = null;

  /** `prepare()` gives the options of the search with its time, and `onOpen(journey | null)` hears what is open. */
  constructor({ path, record, prepare, onOpen, remedy, isPaged = true }) {
    Object.assign(this, { path, record, prepare, onOpen, remedy, isPaged });
  }

  load = async (cursor) => {
    const { depart_at, arrive_by, ...rules } = await this.prepare();
    const ask = (more) => call(`${this.path}/journeys`, { ...rules, geometry: true, ...more });
    if (cursor?.held) return pageBefore(ask, cursor);
    if (cursor) {
      const page = await ask({ cursor });
      return { ...page, items: page.journeys };
    }
    // The very best journey can lie beyond the first page.
    const when = { depart_at, arrive_by };
    const [fewest, page = fewest] = await Promise.all([ask(when), this.isPaged ? ask({ ...when, count: PAGE }) : undefined]);
    const isBackwards = arrive_by !== undefined;
    const ridden = [...page.journeys, ...fewest.journeys].filter((journey) => ridesOf(journey).length);
    const best = bestOf([page.walk, ...ridden].filter(Boolean), isBackwards);
    this.#best = best && { key: best.id, label: isBackwards ? "leaves last" : "arrives first" };
    if (isBackwards) {
      this.#deadline = instant(page.options.arrive_by);
      return withQuickerOnes(ask, page);
    }
    return best && best !== page.walk ? asFarAs(ask, page, best) : { ...page, items: page.journeys };
  };

  /** The open journey is asked for by its id, so it stays whatever becomes of the list. */
  check = async () => {
    const id = this.#open;
    const check = id && id !== SHUT ? await checkJourney(this.path, id) : null;
    if (id !== this.#open) return this.check();
    this.#check = check;
    if (check?.journey) this.#open = check.journey.id; // a new edition may give it another
  };

  kept = () => [this.#check?.journey].filter((journey) => journey && ridesOf(journey).length);

  row = (journey) => {
    const problem = journey === this.#check?.journey && this.#check.problem && breakdown(this.#check);
    const label = journey.id === this.#best?.key && this.#best.label;
    const onToggle = (key, isOpen) => this.#choose(isOpen ? key : SHUT);
    const row = journeyRow(journey, { record: this.record, label, problem, onToggle });
    this.#rows.set(row.key, { journey, node: row.node });
    return { ...row, group: instant(journey.arrival) > this.#deadline };
  };

  above = ({ walk }) => {
    const check = this.#check;
    const onFoot = check?.journey && !ridesOf(check.journey).length ? check.journey : walk;
    return [check && !check.journey && breakdown(check), onFoot && this.row(onFoot).node];
  };

  shown = () => {
    const standing = (key) => this.#rows.get(key)?.node.isConnected && this.#rows.get(key).node;
    const isUnknown = this.#open && this.#open !== SHUT && !standing(this.#open) && !this.#check;
    const key = !this.#open || isUnknown ? this.#best?.key : this.#open;
    if (isUnknown) this.lost = key;
    if (standing(key)) standing(key).open = true;
    if (standing(key) && key === this.lost) standing(key).before(element("p", { class: "warning" }, UNKNOWN));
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
