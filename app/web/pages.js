// A list with Earlier and Later, for journeys and for departures.

import { element, failure, fill, note, turns, warning } from "./dom.js";
import { dateOf, dateText } from "./times.js";

export class PagedList {
  #begin = turns();

  constructor(section, noun) {
    this.noun = noun;
    this.status = element("div", { role: "status" });
    this.body = element("div");
    section.append(this.status, this.body);
  }

  say(...content) {
    this.#begin();
    fill(this.status, content);
    fill(this.body);
  }

  /**
   * `load(cursor)` gives a page, whose `rows` are each `{ departure, node }`, and `remedy(error)` what to offer
   * beside an error. Returns the first page, if it is still wanted.
   */
  async open(load, remedy) {
    this.say(note(`Looking for ${this.noun}…`));
    const isLatest = this.#begin();
    const list = element("div");
    let rows = [];

    const add = async (side, cursor) => {
      try {
        const page = await load(cursor);
        if (!isLatest()) return null;
        rows = side === "earlier" ? [...page.rows, ...rows] : [...rows, ...page.rows];
        const warnings = page.warnings.filter(({ code }) => code !== "empty-page");
        const none = `No ${side ? `${side} ` : ""}${this.noun} ${page[side ?? "later"] ? "near that time" : "in this timetable"}.`;
        fill(this.status, warnings.map(warning), !page.rows.length && note(none));
        fill(list, withDates(rows));
        return page;
      } catch (error) {
        const offer = await remedy(error);
        if (isLatest()) fill(this.status, failure(error), offer);
        return null;
      }
    };

    const first = await add();
    if (first) fill(this.body, this.#button("earlier", first, add), list, this.#button("later", first, add));
    return first;
  }

  // Marked with ARIA, since a button that is truly disabled would drop the keyboard's focus.
  #button(side, first, add) {
    const button = element("button", { class: "more" }, `${side === "earlier" ? "Earlier" : "Later"} ${this.noun}`);
    let cursor = first[side];
    button.ariaDisabled = !cursor;
    button.onclick = async () => {
      if (button.ariaDisabled === "true") return;
      button.ariaDisabled = true;
      const page = await add(side, cursor);
      cursor = page ? page[side] : cursor;
      button.ariaDisabled = !cursor;
    };
    return button;
  }
}

function withDates(rows) {
  return rows.map(({ departure, node }, at) => {
    const date = dateOf(departure);
    return [date && date !== dateOf(rows[at - 1]?.departure) && element("h3", {}, dateText(date)), node];
  });
}
