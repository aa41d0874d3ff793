// A list with Earlier and Later, for journeys and for boards. The address says how many pages were added.

import { amend, current } from "./address.js";
import { element, failure, fill, note, turns, warning } from "./dom.js";
import { redraw } from "./live.js";
import { instant, withDates } from "./times.js";

const SIDES = { earlier: "Earlier", later: "Later" };
const MOST_PAGES_RESTORED = 20;
const SAID_IN_OTHER_WORDS = ["empty-page", "no-journey"];
const inOrder = (one, other) => (one.group ?? 0) - (other.group ?? 0) || instant(one.time) - instant(other.time);

export class PagedList {
  #begin = turns();
  #isLatest = null;
  #queue = Promise.resolve();
  #source = null;
  #pages = null;

  constructor(section) {
    this.status = element("div", { role: "status" });
    this.body = element("div");
    section.append(this.status, this.body);
  }

  say(...content) {
    this.#isLatest = this.#begin();
    this.#queue = Promise.resolve();
    this.#source = this.#pages = null;
    fill(this.status, content);
    fill(this.body);
  }

  /** Says what `load()` gives, in place of a list. */
  async sayLater(load, remedy) {
    this.say(note("Loading…"));
    const isLatest = this.#isLatest;
    const retry = () => this.sayLater(load, remedy);
    const content = await load().catch((error) => isLatest() && [failure(error, retry), remedy?.(error)]);
    if (isLatest()) fill(this.status, content);
  }

  /**
   * `source.load(cursor)` gives a page with `items`, and `source.row(item)` gives `{ key, time, node }`, which may have
   * a `group` that goes before the time. Optionally, `check()` ends each refresh, `kept()` gives items to show whatever
   * the pages hold, `above(first)` stands over the rows, `shown(first)` hears of each drawing, `remedy(error)` follows
   * an error, and `isPaged` is false.
   */
  open(source) {
    this.say(note(`Looking for ${source.noun}…`));
    this.#source = source;
    this.refresh();
  }

  /** Loads all the pages again, each from the one before, since a delay moves their borders. */
  refresh() {
    const source = this.#source;
    const load = async () => {
      const address = current();
      const pages = { first: await source.load(), earlier: [], later: [] };
      for (const side of Object.keys(SIDES)) {
        const count = this.#pages?.[side].length ?? Math.min(Number(address[side]) || 0, MOST_PAGES_RESTORED);
        while (pages[side].length < count && cursorOf(pages, side)) {
          pages[side].push(await source.load(cursorOf(pages, side)));
        }
      }
      await source.check?.();
      return pages;
    };
    if (source) this.#change(load, this.status, () => this.refresh());
  }

  #extend(side, status) {
    const source = this.#source;
    const load = async () => {
      const pages = this.#pages;
      const cursor = cursorOf(pages, side);
      return cursor ? { ...pages, [side]: [...pages[side], await source.load(cursor)] } : pages;
    };
    this.#change(load, status, () => this.#extend(side, status));
  }

  // One change at a time, so that a refresh cannot undo a page that was added meanwhile.
  #change(load, status, retry) {
    const isWanted = this.#isLatest;
    const isLatest = () => isWanted() && this.body.isConnected;
    this.#queue = this.#queue.then(async () => {
      if (!isLatest()) return;
      this.body.ariaBusy = true;
      try {
        const pages = await load();
        if (isLatest()) this.#draw(pages);
      } catch (error) {
        if (isLatest()) fill(status, failure(error, retry), this.#source.remedy?.(error));
      }
      this.body.ariaBusy = false;
    });
  }

  #draw(pages) {
    this.#pages = pages;
    amend({ earlier: pages.earlier.length || null, later: pages.later.length || null }); // first, for the rows' links
    const { noun, row, kept, above, shown } = this.#source;
    const items = [pages.first, ...pages.earlier, ...pages.later].flatMap((page) => page.items);
    const made = [...items, ...(kept?.() ?? [])].map(row);
    const rows = [...new Map(made.map((each) => [each.key, each])).values()].sort(inOrder);
    const warnings = pages.first.warnings.filter(({ code }) => !SAID_IN_OTHER_WORDS.includes(code));
    const none = pages.first.walk ? "No ride near that time is quicker than walking." : `No ${noun} near that time.`;
    const cause = pages.first.warnings.find(({ code }) => code === "no-journey");
    const isExplained = warnings.some(({ code }) => code === "no-stop-in-reach");
    fill(this.status, warnings.map(warning), !items.length && !isExplained && (cause ? warning(cause) : note(none)));
    redraw(this.body, above?.(pages.first), this.#more("earlier"), withDates(rows), this.#more("later"));
    shown?.(pages.first);
  }

  // Marked with ARIA, since a button that is truly disabled would drop the keyboard's focus.
  #more(side) {
    const { noun, isPaged = true } = this.#source;
    if (!isPaged) return null;
    const hasMore = Boolean(cursorOf(this.#pages, side));
    const wasEmpty = this.#pages[side].at(-1)?.items.length === 0;
    const none = `No ${side} ${noun} ${hasMore ? "near that time" : "in this timetable"}.`;
    const status = element("div", { role: "status" }, wasEmpty && note(none));
    const onclick = () => hasMore && this.#extend(side, status);
    const properties = { class: "more", "data-key": side, "aria-disabled": !hasMore, onclick };
    return [element("button", properties, `${SIDES[side]} ${noun}`), status];
  }
}

const cursorOf = (pages, side) => (pages[side].at(-1) ?? pages.first)[side];
