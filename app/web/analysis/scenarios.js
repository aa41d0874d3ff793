// Choosing an earlier scenario, or building a new one.

import { call, post } from "../shared/api.js";
import { changeForm, describeChange, KINDS } from "./changes.js";
import { counted, element, failure, fill, note, warning } from "../shared/dom.js";
import { labelled, labelledSelect, option } from "./fields.js";
import { secondsPerUnit } from "./study.js";

const PAGE_SIZE = 1000;
const MOST_ROUTES = 10_000;

export class ScenarioPanel {
  #scenarios = [];
  #routes = [];
  #stations = [];
  #chosen = "";
  #drafts = [];

  constructor(section, { path, record, stations, onChoose }) {
    Object.assign(this, { path, record, stations, onChoose });
    const [choice, choiceLabel] = labelledSelect("Compare today with", []);
    const kinds = Object.entries(KINDS).map(([type, text]) => option(type, text));
    const [kind, kindLabel] = labelledSelect("Add a change", [option("", "Choose a kind…"), kinds]);
    Object.assign(this, { choice, kind });
    choice.onchange = () => onChoose(choice.value);
    kind.onchange = () => this.#add(kind.value);
    kind.disabled = true;
    this.name = element("input", { maxlength: 200, placeholder: "Optional" });
    [this.loading, this.summary, this.list, this.status] = [1, 2, 3, 4].map(() => element("div"));
    const save = element("button", { class: "primary" }, "Save and compare");
    this.ending = element("div", { class: "row", hidden: "" }, labelled("Name of the scenario", this.name, "wide"), save);
    const onsubmit = (event) => {
      event.preventDefault();
      this.#save();
    };
    const form = element("form", { onsubmit }, element("h3", {}, "A new scenario"), this.list, kindLabel, this.ending);
    section.append(element("h2", {}, "Scenario"), this.loading, choiceLabel, this.summary, form, this.status);
    this.#load();
  }

  show(id = "") {
    this.#chosen = id;
    const offers = this.#scenarios.map((each) => option(each.id, each.name ?? this.#title(each.changes)));
    fill(this.choice, option("", offers.length ? "Nothing" : "No scenario yet"), offers);
    const scenario = this.#scenarios.find((each) => each.id === id);
    this.choice.value = scenario?.id ?? "";
    const line = (change, at) =>
      element("li", {}, `${this.#describe(change)} (${counted(scenario.trips_touched[at], "trip")})`);
    const isNew = ({ message }) => !this.record.warnings.some((old) => old.message === message);
    const warnings = scenario?.warnings.filter(isNew).map(warning);
    fill(this.summary, scenario && element("ol", {}, scenario.changes.map(line)), warnings);
  }

  /** What a click on the map can add to the last of the changes being written. */
  choicesAt(place) {
    return this.#drafts.at(-1)?.choicesAt?.(place) ?? [];
  }

  #describe(change) {
    return describeChange(change, { routes: this.#routes, stations: this.#stations }, secondsPerUnit(this.record));
  }

  #title(changes) {
    return changes.map((change) => this.#describe(change)).join("; ").slice(0, 120);
  }

  async #load() {
    fill(this.loading);
    try {
      this.#routes = (await call(`${this.path}/routes`, { limit: MOST_ROUTES })).items;
      this.#stations = await this.stations;
      const timetables = [];
      for (let offset = 0, total = 1; offset < total; offset += PAGE_SIZE) {
        const page = await call("timetables", { limit: PAGE_SIZE, offset });
        timetables.push(...page.items);
        total = page.total;
      }
      this.#scenarios = timetables.filter(({ base_id }) => base_id === this.record.id);
      this.kind.disabled = false;
      this.show(this.#chosen);
    } catch (error) {
      fill(this.loading, failure(error, () => this.#load()));
    }
  }

  #add(type) {
    const search = async (q) => (await call(`${this.path}/stations`, { q, limit: 8 })).items;
    const context = { routes: this.#routes, search, unit: secondsPerUnit(this.record) };
    const draft = changeForm(type, context, () => this.#list(this.#drafts.filter((other) => other !== draft)));
    this.kind.value = "";
    this.#list([...this.#drafts, draft]);
    draft.node.querySelector("input, select").focus();
  }

  #list(drafts) {
    this.#drafts = drafts;
    fill(this.list, drafts.map(({ node }) => node));
    fill(this.status);
    this.ending.hidden = !drafts.length;
  }

  async #save() {
    fill(this.status, note("Making the scenario…"));
    try {
      const changes = this.#drafts.map((draft) => draft.read());
      const name = this.name.value.trim() || this.#title(changes);
      const scenario = await post(`${this.path}/scenarios`, { name, changes });
      if (!this.status.isConnected) return;
      this.#scenarios = [scenario, ...this.#scenarios.filter(({ id }) => id !== scenario.id)];
      fill(this.status);
      this.show(this.#chosen);
      this.onChoose(scenario.id);
    } catch (error) {
      fill(this.status, failure(inWords(error), error.isUnreachable && (() => this.#save())));
    }
  }
}

// The service names a place as "changes[1].calls[0].after", counting from 0.
function inWords(error) {
  const place = (_, change, call) => `Change ${Number(change) + 1}${call ? `, stop ${Number(call) + 1}` : ""}`;
  const reword = (text) => text.replace(/(?:body\.)?changes\[(\d+)\](?:\.calls\[(\d+)\])?(?:\.\w+|\[\d+\])*/g, place);
  const errors = error.problem?.errors?.map(({ where, message }) => ({ where: reword(where), message: reword(message) }));
  return Object.assign(error, { message: reword(error.message), problem: error.problem && { ...error.problem, errors } });
}
