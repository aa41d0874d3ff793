// The question of a study: of which kind, from which places, what or who is counted, within how long, and when.

import { counted, element, fill } from "../shared/dom.js";
import { amount } from "./classes.js";
import { labelled, labelledSelect, numberInput, option } from "./fields.js";
import { kindOf, secondsPerUnit } from "./study.js";
import { dateOf } from "../shared/times.js";
import { UploadField } from "./upload-field.js";

const PEOPLE = /^pop|people|resident|inhabitant/i;
const STUDIES = {
  accessibility: ["Accessibility: what is in reach", "Map accessibility"],
  loads: ["Loads: who is on which train", "Map loads"],
  "criticality run": ["The most critical trains", "Rank the trains"],
  "criticality route": ["The most critical routes", "Rank the routes"],
  "criticality station": ["The most critical stations", "Rank the stations"],
};
const POINTS = {
  path: "points",
  label: "Places",
  none: "The stations",
  hint: "Points are a table with lat, lon and numbers such as jobs, or a GIS file.",
  size: ({ point_count }) => counted(point_count, "point"),
  options: { columns: ["Columns of points", "id,lat,lon"], crs: ["Coordinate system", "EPSG:3067"], layer: ["Layer", ""] },
};
const DEMAND = {
  path: "demand",
  label: "Travellers",
  none: "One for each pair",
  hint: "A demand is a table with from, to and travellers.",
  size: ({ travellers }) => `${amount(travellers)} travellers`,
  options: { columns: ["Columns of the demand", "from,to,travellers"] },
};

export class StudyForm {
  #query = {};

  constructor(section, record, onAsk) {
    const unit = secondsPerUnit(record);
    const inUnits = (text) => (unit > 1 ? `${text}, minutes` : text);
    const isDated = dateOf(record.default_depart_at);
    this.usualTime = isDated ? record.default_depart_at.slice(0, 16) : record.default_depart_at;
    const studies = Object.entries(STUDIES).map(([value, [text]]) => option(value, text));
    const [study, studyLabel] = labelledSelect("Study", studies, "whole");
    const [column, columnLabel] = labelledSelect("What to reach", option("count", "stations"), "half");
    const [people, peopleLabel] = labelledSelect("Who lives there", [], "half");
    Object.assign(this, { study, column, people, peopleLabel });
    this.points = new UploadField(POINTS, (isChosen) => this.#offerColumns(isChosen ? {} : this.#query));
    this.demand = new UploadField(DEMAND, () => {});
    this.cutoff = numberInput(45, { min: 1 });
    const usualLongest = record.default_max_duration ? record.default_max_duration / unit : "No limit";
    this.longest = element("input", { type: "number", min: 1, placeholder: usualLongest });
    this.window = numberInput(0, { min: 0, max: 1440 });
    this.time = element("input", { type: isDated ? "datetime-local" : "text", required: "" });
    this.submit = element("button", { class: "primary" });
    study.onchange = () => this.#offerFields();
    const windowLabel = labelled("Departure window, minutes", this.window, "half");
    windowLabel.title = "Every minute of the window is a departure. Accessibility takes the median travel time.";
    this.forAccess = element("div", { class: "fields" }, columnLabel, peopleLabel, labelled(inUnits("Within"), this.cutoff, "half"));
    this.forTravel = element("div", { class: "fields" }, this.demand.node, labelled(inUnits("Longest journey"), this.longest, "half"));
    this.form = element(
      "form",
      { class: "row" },
      studyLabel,
      this.points.node,
      this.forAccess,
      this.forTravel,
      unit > 1 && windowLabel,
      labelled("Leaving at", this.time, "moment"),
      this.submit,
    );
    this.form.onsubmit = (event) => {
      event.preventDefault();
      onAsk();
    };
    section.append(element("h2", {}, "Question"), this.form);
  }

  isValid() {
    return this.form.reportValidity();
  }

  values() {
    const [study, of] = this.study.value.split(" ");
    const common = { points: this.points.value, depart_at: this.time.value, window: Number(this.window.value) || null };
    if (study !== "accessibility") return { study, of, demand: this.demand.value, longest: this.longest.value, ...common };
    const { column, people } = this.points.isLoaded ? { column: this.column.value, people: this.people.value } : this.#query;
    return { ...common, column, people, cutoff: this.cutoff.value };
  }

  /** The values, had the user chosen these points or this demand. */
  valuesWith(kind, id) {
    const values = this.values();
    if (kind === "points") return { ...values, points: id, column: null, people: null };
    return { ...values, study: values.study ?? "loads", demand: id };
  }

  show(query) {
    this.#query = query;
    const study = kindOf(query) === "criticality" ? `criticality ${query.of}` : kindOf(query);
    this.study.value = Object.hasOwn(STUDIES, study) ? study : "criticality run";
    this.cutoff.value = query.cutoff ?? 45;
    this.longest.value = query.longest ?? "";
    this.window.value = query.window ?? 0;
    const time = query.depart_at ?? this.usualTime;
    this.time.value = dateOf(time) ? time.slice(0, 16) : time;
    this.points.show(query.points);
    this.demand.show(query.demand);
    this.#offerColumns(query);
    this.#offerFields();
  }

  // A hidden field is disabled too, or a fault in it would stop the form unseen.
  #offerFields() {
    const isAccess = this.study.value === "accessibility";
    this.forAccess.hidden = this.cutoff.disabled = !isAccess;
    this.forTravel.hidden = this.longest.disabled = isAccess;
    fill(this.submit, STUDIES[this.study.value][1]);
  }

  #offerColumns(query) {
    const { upload } = this.points;
    const columns = upload?.columns ?? [];
    const offers = () => columns.map((name) => option(name, name));
    fill(this.column, offers(), option("count", upload ? "points" : "stations"));
    fill(this.people, option("", "Count each point once"), offers());
    const usual = columns.find((name) => /job/i.test(name)) ?? columns.find((name) => !PEOPLE.test(name)) ?? "count";
    const isAsked = query.cutoff && (query.column || query.ask !== "no");
    const column = query.column ?? (isAsked && "count");
    this.column.value = [...columns, "count"].includes(column) ? column : usual;
    this.people.value = columns.find((name) => (isAsked ? name === query.people : PEOPLE.test(name))) ?? "";
    this.peopleLabel.hidden = !columns.length;
  }
}
