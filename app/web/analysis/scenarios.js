// Choosing, opening and renaming an earlier scenario, or building a new one.

import { call, everythingIn, patch, post } from "../shared/api.js";
import { describeChange } from "./changes.js";
import { counted, element, failure, fill, warning } from "../shared/dom.js";
import { Draft } from "./draft.js";
import { button, labelled, labelledSelect, option, whenChosen } from "./fields.js";
import { stationSearch } from "../shared/places.js";
import { secondsPerUnit } from "./study.js";

const MOST_ROUTES = 10_000;
const MOST_STATIONS = 50_000;

export class ScenarioPanel {
  #scenarios = [];
  #context = null;
  #chosen = "";
  #draft = null;

  constructor(section, { path, record, onChoose, onRename }) {
    Object.assign(this, { path, record, onChoose, onRename });
    const [choice, choiceLabel] = labelledSelect("Compare today with", []);
    this.choice = choice;
    whenChosen(choice, () => onChoose(choice.value));
    [this.summary, this.writing] = [1, 2].map(() => element("div"));
    section.append(element("h2", {}, "Scenario"), choiceLabel, this.summary, this.writing);
    this.#load();
  }

  show(id = "") {
    this.#chosen = id;
    const offers = this.#scenarios.map((each) => option(each.id, each.name ?? this.#title(each.changes)));
    fill(this.choice, option("", offers.length ? "Nothing" : "No scenario yet"), offers);
    const scenario = this.#scenarios.find((each) => each.id === id);
    this.choice.value = scenario?.id ?? "";
    if (!scenario) return fill(this.summary);
    const line = (change, at) =>
      element("li", {}, `${describeChange(change, this.#context)} (${counted(scenario.trips_touched[at], "trip")})`);
    const isNew = ({ message }) => !this.record.warnings.some((old) => old.message === message);
    const name = scenario.name === this.#title(scenario.changes) ? "" : (scenario.name ?? "");
    const open = button("Open and change", () => this.#draft.open({ name, changes: scenario.changes }));
    const actions = element("div", { class: "row actions" }, open, button("Rename", () => this.#askName(scenario, actions)));
    fill(this.summary, element("ol", {}, scenario.changes.map(line)), scenario.warnings.filter(isNew).map(warning), actions);
  }

  /** What a click on the map can add to the last of the changes being written. */
  choicesAt(place) {
    return this.#draft?.choicesAt(place) ?? [];
  }

  #title(changes) {
    return changes.map((change) => describeChange(change, this.#context)).join("; ").slice(0, 120);
  }

  async #load() {
    fill(this.writing);
    try {
      const routes = (await call(`${this.path}/routes`, { limit: MOST_ROUTES })).items;
      const list = async (merge) => (await call(`${this.path}/stations`, { limit: MOST_STATIONS, merge, routes: false })).items;
      const groups = await list(true);
      const twins = groups.some(({ members }) => members.length > 1) ? await list(false) : [];
      const timetables = await everythingIn("timetables");
      this.#scenarios = timetables.filter(({ base_id }) => base_id === this.record.id);
      const [search, unit] = [stationSearch(this.path), secondsPerUnit(this.record)];
      this.#context = { routes, stations: [...groups, ...twins], search, unit };
      this.#draft = new Draft(this.record.id, this.#context, (content) => this.#save(content));
      fill(this.writing, this.#draft.node);
      this.show(this.#chosen);
    } catch (error) {
      fill(this.writing, failure(error, () => this.#load()));
    }
  }

  #take(scenario) {
    const isKnown = this.#scenarios.some(({ id }) => id === scenario.id);
    this.#scenarios = isKnown ? this.#scenarios.map((each) => (each.id === scenario.id ? scenario : each)) : [scenario, ...this.#scenarios];
    this.show(this.#chosen);
    return isKnown;
  }

  async #save({ name, changes }) {
    const scenario = await post(`${this.path}/scenarios`, { name: name || this.#title(changes), changes });
    const isKnown = this.#take(scenario);
    if (this.writing.isConnected) this.onChoose(scenario.id);
    const saved = `“${scenario.name ?? this.#title(changes)}”`;
    return isKnown ? `These changes are saved already, as ${saved}. “Rename” gives them another name.` : `Saved as ${saved}.`;
  }

  #askName(scenario, place) {
    const input = element("input", { required: "", maxlength: 200, pattern: ".*\\S.*", value: scenario.name ?? "" });
    const status = element("div", { role: "status" });
    const close = () => {
      this.show(this.#chosen);
      this.choice.focus();
    };
    const onsubmit = async (event) => {
      event.preventDefault();
      try {
        const renamed = await patch(`timetables/${scenario.id}`, { name: input.value.trim() });
        this.#take(renamed);
        this.onRename(renamed);
        close();
      } catch (error) {
        fill(status, failure(error));
      }
    };
    const buttons = [element("button", {}, "Rename"), button("Keep the name", close)];
    fill(place, element("form", { class: "row whole", onsubmit }, labelled("New name", input, "whole"), buttons, status));
    input.select();
  }
}
