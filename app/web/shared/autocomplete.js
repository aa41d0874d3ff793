// A station field, as an ARIA combobox.

import { element, fill, turns } from "./dom.js";
import { stationLabel } from "./places.js";

let fieldCount = 0;

export class StationField {
  #chosen = null;
  #options = [];
  #active = -1;
  #begin = turns();

  constructor(input, search) {
    this.input = input;
    this.list = element("ul", { class: "choices", role: "listbox", id: `choices-${++fieldCount}`, hidden: "" });
    const label = input.parentNode.firstChild.textContent.trim();
    const attributes = { role: "combobox", autocomplete: "off", "aria-autocomplete": "list", "aria-label": label };
    for (const [name, value] of Object.entries(attributes)) input.setAttribute(name, value);
    input.setAttribute("aria-controls", this.list.id);
    input.after(this.list);
    input.oninput = async () => {
      const isLatest = this.#begin();
      try {
        const stations = input.value.trim() ? await search(input.value) : null;
        if (isLatest()) this.#offer(stations);
      } catch {
        if (isLatest()) this.#offer([], "The search failed. Type on to try again.");
      }
    };
    input.onblur = () => this.#close();
    input.onkeydown = (event) => this.#press(event);
    this.#close();
  }

  /** The id of the station chosen, or else what was typed. */
  get value() {
    return this.#chosen?.name === this.input.value ? this.#chosen.id : this.input.value.trim();
  }

  show(station) {
    this.#chosen = station;
    this.input.value = station.name;
    this.#close();
  }

  #close() {
    this.#begin();
    this.#offer(null);
  }

  #offer(stations, ifNone = "No station matches.") {
    this.#options = stations ?? [];
    const items = this.#options.map((station, at) => this.#option(station, at));
    fill(this.list, items.length ? items : element("li", { class: "quiet" }, ifNone));
    this.list.hidden = !stations;
    this.input.setAttribute("aria-expanded", Boolean(stations));
    this.#activate(-1);
  }

  #option(station, at) {
    const onmousedown = (event) => {
      event.preventDefault(); // or the field would lose the focus, and close the list first
      this.show(station);
    };
    return element("li", { role: "option", id: `${this.list.id}-${at}`, onmousedown }, stationLabel(station, this.#options));
  }

  #activate(position) {
    this.#active = position;
    this.#options.forEach((_, at) => this.list.children[at].setAttribute("aria-selected", at === position));
    this.input.setAttribute("aria-activedescendant", position < 0 ? "" : `${this.list.id}-${position}`);
  }

  #press(event) {
    const count = this.#options.length;
    if (event.key === "ArrowDown" && count) this.#activate((this.#active + 1) % count);
    else if (event.key === "ArrowUp" && count) this.#activate((Math.max(this.#active, 0) + count - 1) % count);
    else if (["Enter", "Tab"].includes(event.key) && this.#active >= 0) this.show(this.#options[this.#active]);
    else if (["Enter", "Escape"].includes(event.key)) return this.#close();
    else return;
    if (event.key !== "Tab") event.preventDefault();
  }
}
