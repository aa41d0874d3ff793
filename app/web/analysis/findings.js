// What a study found: totals, the map, and the files.

import { amend } from "../shared/address.js";
import { Chart } from "../shared/chart.js";
import { amount, changeClasses, levelClasses, signed } from "./classes.js";
import { legend, PLAIN } from "../shared/colours.js";
import { contentsOf } from "../shared/contents.js";
import { counted, element, fill, turns, warning } from "../shared/dom.js";
import { downloadLink } from "../shared/job.js";
import { placed } from "../shared/shapes.js";
import { secondsPerUnit } from "./study.js";
import { durationText } from "../shared/times.js";

const LAYERS = { change: "Change", before: "Today", after: "Scenario" };
const FORMATS = { geojson: "GeoJSON", gpkg: "GeoPackage", csv: "CSV" };
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);

export class Findings {
  #study = null;
  #shown = { places: undefined, path: null };
  #begin = turns();

  constructor(section, path, record, choices) {
    Object.assign(this, { path, record });
    [this.top, this.key, this.files] = [1, 2, 3].map(() => element("div"));
    section.append(this.top);
    const describe = (dot) => this.#describe(dot);
    this.chart = new Chart(section, { label: "Places by accessibility", describe, choices });
    section.append(this.key, this.files);
    this.stations = this.chart.loadStations(path).then((stations) => {
      this.#frame(stations, "", path);
      return stations.map((station) => ({ ...station, colour: PLAIN, isStation: true }));
    });
  }

  async clear() {
    const isLatest = this.#begin();
    this.#study = null;
    for (const part of [this.top, this.key, this.files]) fill(part);
    const dots = await this.stations;
    if (isLatest()) this.chart.show({ dots, colours: [PLAIN], dotSize: 1, legs: [] });
  }

  async show(study, layer) {
    const isLatest = this.#begin();
    const stations = await this.stations;
    if (!isLatest()) return;
    this.#study = study;
    const isStation = !study.query.points;
    const names = new Map(isStation ? stations.map(({ id, name }) => [id, name]) : []);
    this.dots = placed(study.items).map((item) => ({ ...item, isStation, name: names.get(item.id) ?? item.id }));
    this.#frame(this.dots, study.query.points ?? "", study.scenario ? `timetables/${study.scenario.id}` : this.path);
    const added = study.scenario ? study.scenario.changes.filter(({ type }) => type === "add") : [];
    this.newLines = added.map(({ route, calls }) => {
      const line = placed(calls.map((call) => stations.find(({ id }) => id === call.station) ?? call));
      return { route, line, start: line[0], end: line.at(-1) };
    });
    const first = study.scenario ? (Object.hasOwn(LAYERS, layer) ? layer : "change") : "before";
    const title = element("h2", {}, this.#title());
    fill(this.top, element("div", { class: "title" }, title, study.scenario && this.#switches(first)), this.#totals());
    this.#draw(first);
  }

  // The user's zoom stays while the places are the same.
  #frame(dots, places, path) {
    if (places !== this.#shown.places) this.chart.view.fit(dots);
    if (path !== this.#shown.path && dots.length) this.chart.loadLines(path);
    this.#shown = { places, path };
  }

  #title() {
    const { column, cutoff, query } = this.#study;
    const noun = column === "count" ? (query.points ? "points" : "stations") : column;
    const limit = secondsPerUnit(this.record) > 1 ? durationText(cutoff) : cutoff;
    return `${noun[0].toUpperCase()}${noun.slice(1)} within ${limit}`;
  }

  #switches(first) {
    const onchange = ({ target }) => {
      amend({ show: target.value });
      this.#draw(target.value);
    };
    const choice = ([value, text]) => {
      const input = element("input", { type: "radio", name: "layer", value, ...(value === first && { checked: "" }) });
      return element("label", {}, input, text);
    };
    const choices = Object.entries(LAYERS).map(choice);
    return element("div", { role: "radiogroup", "aria-label": "Shown on the map", onchange }, choices);
  }

  #totals() {
    const { items, scenario, people, query } = this.#study;
    const noun = query.points ? "point" : "station";
    const weight = (part) => sum(part, (item) => item.weight);
    const mean = (name) => sum(items, (item) => item.weight * item[name]) / (weight(items) || 1);
    const tile = (term, figure, detail, kind = "") =>
      element("div", { class: kind }, element("dt", {}, term), element("dd", {}, element("strong", {}, figure), detail));
    const group = (term, test, kind) => {
      const part = items.filter(test);
      if (!people) return tile(term, counted(part.length, noun), "", kind);
      return tile(term, amount(Math.round(weight(part))), ` ${people}, at ${counted(part.length, noun)}`, kind);
    };
    const average = people ? `Mean, by ${people}` : "Mean";
    const tiles = scenario
      ? [
          group("Gain", ({ change }) => change > 0, "gain"),
          group("Lose", ({ change }) => change < 0, "loss"),
          group("No change", ({ change }) => change === 0),
          tile(average, signed(mean("change")), ` from ${amount(mean("before"))} to ${amount(mean("after"))}`),
        ]
      : [
          tile(average, amount(mean("before"))),
          tile("Best place", amount(items.reduce((most, { before }) => Math.max(most, before), -Infinity))),
          group("Reach none", ({ before }) => before === 0),
          group("In all", () => true),
        ];
    return element("dl", { class: "totals", "aria-label": "Totals" }, tiles);
  }

  #draw(layer) {
    const { items } = this.#study;
    // Today and the scenario share their classes, so that the two maps can be compared.
    const levels = () => levelClasses(items.flatMap(({ before, after }) => [before, after]));
    const classes = layer === "change" ? changeClasses(items.map(({ change }) => change)) : levels();
    for (const dot of this.dots) dot.colour = classes.find(({ holds }) => holds(dot[layer])).colour;
    const colours = classes.map(({ colour }) => colour);
    const legs = layer === "before" ? [] : this.newLines;
    this.chart.show({ dots: this.dots, colours, legs, dotSize: this.#study.query.points ? 2.2 : 1 });
    fill(this.key, this.dots.length > 0 && legend(classes.map(({ colour, label }) => [`var(${colour})`, label])));
    this.#offerFiles(layer);
  }

  #offerFiles(layer) {
    const { jobs, scenario } = this.#study;
    const job = jobs[layer === "before" ? "before" : "after"];
    const table = layer === "change" ? `comparison?base=${jobs.before.id}&` : "accessibility?";
    const { stem } = contentsOf(job, layer === "before" ? this.record : scenario);
    const name = `${layer === "change" ? "change-" : ""}${this.#title().toLowerCase()}-${stem}`;
    const link = ([format, text]) => downloadLink(`v1/jobs/${job.id}/${table}format=${format}`, `${name}.${format}`, text);
    const linesName = `lines-${((scenario || this.record).name ?? "apnp").slice(0, 50)}.geojson`;
    const lines = downloadLink(`v1/${this.#shown.path}/network`, linesName, "The lines");
    const links = [element("span", { class: "quiet" }, "This map for QGIS:"), Object.entries(FORMATS).map(link), lines];
    const warnings = new Map([...jobs.before.warnings, ...job.warnings].map((each) => [each.code, each]));
    fill(this.files, element("div", { class: "row files" }, links), [...warnings.values()].map(warning));
  }

  #describe({ name, before, after, change }) {
    if (!this.#study || before === undefined) return name;
    if (!this.#study.scenario) return `${name}: ${amount(before)}`;
    return `${name}: ${amount(before)} today, ${amount(after)} in the scenario (${signed(change)})`;
  }
}
