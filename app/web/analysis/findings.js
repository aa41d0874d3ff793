// What a study found: totals, the map, rankings, and the files.

import { amend } from "../shared/address.js";
import { Chart } from "../shared/chart.js";
import { PLAIN } from "../shared/colours.js";
import { contentsOf } from "../shared/contents.js";
import { element, failure, fill, note, turns, warning } from "../shared/dom.js";
import { downloadLink } from "../shared/download.js";
import { placed } from "../shared/shapes.js";
import { accessibilityReport } from "./accessibility.js";
import { criticalityReport } from "./criticality.js";
import { loadsReport } from "./loads.js";

const LAYERS = { change: "Change", before: "Today", after: "Scenario" };
const REPORTS = { accessibility: accessibilityReport, loads: loadsReport, criticality: criticalityReport };
const BARE = { dotSize: 1, legs: [], flows: [], marks: [] };

export class Findings {
  #study = null;
  #layer = null;
  #report = null;
  #shown = { places: undefined, path: null };
  #begin = turns();

  constructor(section, path, record, choices) {
    Object.assign(this, { path, record });
    [this.top, this.totals, this.key, this.files, this.rankings] = [1, 2, 3, 4, 5].map(() => element("div"));
    section.append(this.top, this.totals);
    const describe = (dot) => this.#report?.describe(dot) ?? dot.name;
    this.chart = new Chart(section, { label: "The findings by place", describe, choices });
    section.append(this.key, this.files, this.rankings);
    // Twins stay apart, as in the rows of a job.
    this.stations = this.chart.loadStations(path, { merge: false, routes: false }).then((stations) => {
      this.#frame(stations, "", path);
      return stations.map((station) => ({ ...station, colour: PLAIN, isStation: true }));
    });
  }

  async clear() {
    const isLatest = this.#begin();
    this.#study = this.#report = null;
    for (const part of [this.top, this.totals, this.key, this.files, this.rankings]) fill(part);
    const dots = await this.stations;
    if (!isLatest()) return;
    this.#frame(dots, this.#shown.places, this.path);
    this.chart.show({ ...BARE, dots, colours: [PLAIN] });
  }

  async show(study, layer) {
    this.#study = study;
    const layers = Object.keys(LAYERS).filter((name) => name !== "change" || study.kind !== "criticality");
    const usual = layers.includes("change") ? "change" : "after";
    const first = study.scenario ? (layers.includes(layer) ? layer : usual) : "before";
    this.title = element("h2");
    fill(this.top, element("div", { class: "title" }, this.title, study.scenario && this.#switches(layers, first)));
    await this.#draw(first);
  }

  /** The files bear the scenario's name. */
  rename(scenario) {
    if (this.#study?.scenario?.id !== scenario.id) return;
    this.#study.scenario = scenario;
    this.#draw(this.#layer);
  }

  // The user's zoom stays while the places are the same.
  #frame(dots, places, path) {
    if (places !== this.#shown.places) this.chart.view.fit(dots);
    if (path !== this.#shown.path && dots.length) this.chart.loadLines(path);
    this.#shown = { places, path };
  }

  #switches(layers, first) {
    const onchange = ({ target }) => {
      amend({ show: target.value });
      this.#draw(target.value);
    };
    const choice = (value) => {
      const input = element("input", { type: "radio", name: "layer", value, ...(value === first && { checked: "" }) });
      return element("label", {}, input, LAYERS[value]);
    };
    return element("div", { role: "radiogroup", "aria-label": "Shown on the map", onchange }, layers.map(choice));
  }

  async #draw(layer) {
    const isLatest = this.#begin();
    const study = this.#study;
    const [job, timetable] = layer === "before" ? [study.jobs.before, this.record] : [study.jobs.after, study.scenario];
    this.#layer = layer;
    fill(this.files, note("Loading the findings…"));
    try {
      const stations = await this.stations;
      const point = (place) => this.#pointAt(place);
      const report = await REPORTS[study.kind]({ ...study, layer, job, timetable, stations, point });
      if (!isLatest()) return;
      this.#report = report;
      const places = study.kind === "accessibility" ? (study.query.points ?? "") : "";
      this.#frame(report.scene.dots, places, layer === "before" ? this.path : `timetables/${timetable.id}`);
      const legs = layer === "before" || study.kind !== "accessibility" ? [] : newLines(timetable, stations);
      this.chart.show({ ...BARE, legs, ...report.scene });
      fill(this.title, report.title);
      fill(this.totals, element("dl", { class: "totals", "aria-label": "Totals" }, report.tiles));
      fill(this.key, report.scene.dots.length > 0 && report.key);
      fill(this.rankings, element("div", { class: "rankings" }, report.rankings));
      this.#offerFiles(report.files, job, timetable);
    } catch (error) {
      if (!isLatest()) return;
      for (const part of [this.key, this.files, this.rankings]) fill(part);
      this.chart.show({ ...BARE, dots: [] });
      fill(this.totals, failure(error, () => this.#draw(layer)));
    }
  }

  #pointAt(place) {
    const { left, right, top, bottom, scale } = this.chart.view.frame();
    const isSeen = place.x >= left && place.x <= right && place.y >= top && place.y <= bottom;
    if (!isSeen) this.chart.view.pan(((left + right) / 2 - place.x) * scale, ((top + bottom) / 2 - place.y) * scale);
    this.chart.show({ marks: [place] });
    this.chart.frame.scrollIntoView({ block: "nearest" });
  }

  #offerFiles(files, job, timetable) {
    const { stem } = contentsOf(job, timetable);
    const link = ({ label, route, format, prefix = "" }) =>
      downloadLink(`v1/jobs/${job.id}/${route}format=${format}`, `${prefix}${stem}.${format}`, label);
    const name = timetable.name ?? "apnp";
    const mark = timetable.base_id && (!timetable.name || name.length > 50) ? `-${timetable.id.slice(0, 6)}` : "";
    const lines = downloadLink(`v1/timetables/${timetable.id}/network`, `lines-${name.slice(0, 50)}${mark}.geojson`, "The lines");
    const links = [element("span", { class: "quiet" }, "Download:"), files.map(link), lines];
    const warnings = new Map([...this.#study.jobs.before.warnings, ...job.warnings].map((each) => [each.code, each]));
    fill(this.files, element("div", { class: "row files" }, links), [...warnings.values()].map(warning));
  }
}

function newLines({ changes }, stations) {
  const stationOf = ({ station }) => stations.find(({ id, name }) => [id, `${id}~all`, name].includes(station));
  return changes.filter(({ type }) => type === "add").map(({ route, calls }) => {
    const line = placed(calls.map((call) => stationOf(call) ?? call));
    return { route, line, start: line[0], end: line.at(-1) };
  });
}
