// The planner's form, which mirrors the address.

import { currentList } from "../shared/address.js";
import { call } from "../shared/api.js";
import { StationField } from "../shared/autocomplete.js";
import { element, failure, fill } from "../shared/dom.js";
import { modeName, stationSearch } from "../shared/places.js";
import { fieldTime } from "../shared/times.js";

const TICKS = { wheelchair: "Wheelchair", bikes: "Bicycle", direct: "No changes" };
const MOST_ROUTES = 10_000;

export class PlannerForm {
  #modes = [];
  #offeredModes = null;
  #run = null; // the train that From stands for, until the user types over it

  /** `onSubmit(changes)` is called whenever the user asks for journeys. */
  constructor(path, record, onSubmit) {
    this.path = path;
    this.record = record;
    this.onChange = () => onSubmit();
    const station = (label, properties = {}) => {
      const input = element("input", properties);
      const node = element("label", { class: "wide" }, label, input);
      return Object.assign(new StationField(input, stationSearch(path)), { node });
    };
    this.from = station("From", { required: "" });
    this.to = station("To");
    this.via = [station("Via"), station("Then via")];
    const choices = [["depart_at", "Leave at"], ["arrive_by", "Arrive by"]];
    const options = choices.map(([value, text]) => element("option", { value }, text));
    this.when = element("select", { onchange: this.onChange }, options);
    this.time = element("input", { type: record.timezone ? "datetime-local" : "text" });
    const swap = () => onSubmit({ from: this.to.value, to: this.from.value, via: this.values().via.reverse() });
    const onsubmit = (event) => {
      event.preventDefault();
      onSubmit();
    };
    this.swap = element("button", { type: "button", "aria-label": "Swap the stations", onclick: swap }, "⇄");
    const first = [
      this.from.node,
      this.swap,
      this.to.node,
      element("label", {}, "When", this.when),
      element("label", {}, "Time", this.time),
      element("button", { class: "primary" }, "Plan"),
    ];
    this.node = element("form", { class: "card", onsubmit }, element("div", { class: "row" }, first), this.#options());
  }

  #options() {
    const hasUnits = typeof this.record.default_depart_at === "string";
    this.stay = element("input", { type: "number", min: 0, max: 10_080, class: "minutes" });
    const stay = element("label", {}, "Minutes there", this.stay);
    stay.hidden = !hasUnits;
    // Only a feed says what a wheelchair or a bicycle can use.
    const names = this.record.timezone ? Object.keys(TICKS) : ["direct"];
    this.ticks = names.map((name) => element("input", { type: "checkbox", name, onchange: this.onChange }));
    const ticks = this.ticks.map((input) => element("label", { class: "tick" }, input, TICKS[input.name]));
    this.modeBox = element("div", { class: "row modes", role: "group", "aria-label": "Means of transport" });
    const row = element("div", { class: "row" }, this.via.map(({ node }) => node), stay, ticks, this.modeBox);
    const ontoggle = () => this.more.open && !this.#offeredModes && this.#loadModes();
    this.more = element("details", { class: "options", ontoggle }, element("summary", {}, "Via and options"), row);
    return this.more;
  }

  async #loadModes() {
    try {
      const { items } = await call(`${this.path}/routes`, { limit: MOST_ROUTES });
      this.#offeredModes = [...new Set(items.map((route) => route.type).filter(Boolean))].sort();
      this.#showModes();
    } catch (error) {
      fill(this.modeBox, failure(error, () => this.#loadModes()));
    }
  }

  #showModes() {
    const modes = [...new Set([...(this.#offeredModes ?? []), ...this.#modes])];
    const boxes = () => [...this.modeBox.querySelectorAll("input")];
    const onchange = () => {
      this.#modes = boxes().filter((box) => box.checked).map((box) => box.value);
      this.onChange();
    };
    const tick = (value) =>
      element("label", { class: "tick" }, element("input", { type: "checkbox", value, onchange }), modeName(value));
    const isChoice = modes.length > 1 || this.#modes.length > 0;
    // Boxes that stand are kept, and the focus with them.
    if (!isChoice) fill(this.modeBox);
    else if (boxes().map((box) => box.value).join() !== modes.join()) {
      fill(this.modeBox, element("span", { class: "quiet" }, "Only by"), modes.map(tick));
    }
    for (const box of boxes()) box.checked = this.#modes.includes(box.value);
  }

  /** Each station field with what the address says that it holds. */
  stationsIn({ from, from_run, to }) {
    const via = currentList("via");
    return [[this.from, from || from_run], [this.to, to], ...this.via.map((field, at) => [field, via[at]])];
  }

  show(query) {
    this.#run = query.from ? null : query.from_run;
    this.swap.disabled = this.when.disabled = Boolean(this.#run);
    for (const [field, id = ""] of this.stationsIn(query)) {
      if (field.value !== id) field.show({ id, name: id });
    }
    const isBackwards = !this.#run && (query.arrive_by || query.when === "arrive_by");
    this.when.value = isBackwards ? "arrive_by" : "depart_at";
    this.time.value = fieldTime(query.arrive_by ?? query.depart_at ?? "", this.record);
    this.stay.value = query.stay ?? "";
    for (const input of this.ticks) input.checked = query[input.name] === "true";
    this.#modes = currentList("modes");
    this.#showModes();
    if (query.via || this.#modes.length || this.ticks.some((input) => input.checked)) this.more.open = true;
  }

  /** As the address holds them. `when` keeps the choice of Arrive by while there is no time. */
  values() {
    const via = this.via.map((field) => field.value).filter(Boolean);
    const time = this.time.value.trim();
    return {
      [this.from.value === this.#run ? "from_run" : "from"]: this.from.value,
      to: this.to.value,
      [this.when.value]: time,
      when: !time && this.when.value === "arrive_by" ? "arrive_by" : null,
      via,
      stay: via.length ? this.stay.value : null,
      modes: this.#modes,
      ...Object.fromEntries(this.ticks.map((input) => [input.name, input.checked || null])),
    };
  }

  /** As queries and jobs take them. */
  filters() {
    const { modes, wheelchair, bikes, direct } = this.values();
    const filters = { modes: modes.length ? modes : null, wheelchair, bikes, max_transfers: direct ? 0 : null };
    return Object.fromEntries(Object.entries(filters).filter(([, value]) => (value ?? null) !== null));
  }
}
