// The question of a study: from which places, what is counted, within how long, and when.

import { call } from "../shared/api.js";
import { counted, element, failure, fill, note, turns, warning } from "../shared/dom.js";
import { labelled, labelledSelect, numberInput, option } from "./fields.js";
import { secondsPerUnit } from "./study.js";
import { dateOf } from "../shared/times.js";

const PEOPLE = /^pop|people|resident|inhabitant/i;
const MOST_LISTED = 1000;

export class StudyForm {
  #uploads = null;
  #query = {};
  #begin = turns();

  constructor(section, record, onAsk) {
    this.hasUnits = secondsPerUnit(record) > 1;
    const isDated = dateOf(record.default_depart_at);
    this.usualTime = isDated ? record.default_depart_at.slice(0, 16) : record.default_depart_at;
    const [points, pointsLabel] = labelledSelect("Places", option("", "The stations"), "wide");
    const [column, columnLabel] = labelledSelect("What to reach", option("count", "stations"), "half");
    const [people, peopleLabel] = labelledSelect("Who lives there", [], "half");
    Object.assign(this, { points, column, people, peopleLabel });
    this.cutoff = numberInput(45, { min: 1 });
    this.window = numberInput(0, { min: 0, max: 1440 });
    this.time = element("input", { type: isDated ? "datetime-local" : "text", required: "" });
    this.status = element("div", { role: "status" });
    points.onchange = () => this.#offerColumns({});
    const file = element("input", { type: "file", class: "unseen", onchange: () => this.#take(file) });
    const windowLabel = labelled("Departure window, minutes", this.window, "half");
    windowLabel.title = "Every minute of the window is a departure, and the median travel time counts.";
    this.form = element(
      "form",
      { class: "row" },
      pointsLabel,
      labelled("Upload points", file, "button"),
      this.status,
      columnLabel,
      peopleLabel,
      labelled(this.hasUnits ? "Within, minutes" : "Within", this.cutoff, "half"),
      this.hasUnits && windowLabel,
      labelled("Leaving at", this.time, "moment"),
      element("button", { class: "primary" }, "Map accessibility"),
    );
    this.form.onsubmit = (event) => {
      event.preventDefault();
      onAsk();
    };
    section.append(element("h2", {}, "Accessibility"), this.form);
    this.#load();
  }

  isValid() {
    return this.form.reportValidity();
  }

  values() {
    const { points, column, people } = this.#uploads ? this.#chosen() : this.#query;
    const window = Number(this.window.value) || null;
    return { points, column, people, cutoff: this.cutoff.value, depart_at: this.time.value, window };
  }

  show(query) {
    this.#query = query;
    this.cutoff.value = query.cutoff ?? 45;
    this.window.value = query.window ?? 0;
    const time = query.depart_at ?? this.usualTime;
    this.time.value = dateOf(time) ? time.slice(0, 16) : time;
    this.#offerPoints(query);
  }

  #chosen() {
    return { points: this.points.value, column: this.column.value, people: this.people.value };
  }

  async #load() {
    fill(this.status);
    try {
      this.#uploads = (await call("points", { limit: MOST_LISTED })).items;
      this.#offerPoints(this.#query);
    } catch (error) {
      fill(this.status, failure(error, () => this.#load()));
    }
  }

  #take(input) {
    const [file] = input.files;
    if (file) this.#upload(file).finally(() => (input.value = "")); // so that the same file can be chosen once mended
  }

  async #upload(file) {
    const isLatest = this.#begin();
    fill(this.status, note(`Reading ${file.name}…`));
    try {
      await file.slice(0, 1).arrayBuffer().catch(() => {
        throw new Error(`${file.name} has changed or cannot be read. Choose it again.`);
      });
      const upload = await call("points", { name: file.name }, { method: "POST", body: file });
      if (!isLatest()) return;
      this.#uploads = [upload, ...(this.#uploads ?? []).filter(({ id }) => id !== upload.id)];
      this.#offerPoints({ points: upload.id });
    } catch (error) {
      if (isLatest()) fill(this.status, failure(error, error.isUnreachable && (() => this.#upload(file))));
    }
  }

  #offerPoints(query) {
    const text = ({ name, point_count }) => `${name ?? "Unnamed"}, ${counted(point_count, "point")}`;
    fill(this.points, option("", "The stations"), this.#uploads?.map((upload) => option(upload.id, text(upload))));
    this.points.value = this.#uploads?.some(({ id }) => id === query.points) ? query.points : "";
    this.#offerColumns(query);
  }

  #offerColumns(query) {
    const upload = this.#uploads?.find(({ id }) => id === this.points.value);
    const columns = upload?.columns ?? [];
    const offers = () => columns.map((name) => option(name, name));
    fill(this.column, offers(), option("count", upload ? "points" : "stations"));
    fill(this.people, option("", "Count each point once"), offers());
    const usual = columns.find((name) => /job/i.test(name)) ?? columns.find((name) => !PEOPLE.test(name)) ?? "count";
    this.column.value = [...columns, "count"].includes(query.column) ? query.column : usual;
    this.people.value = columns.find((name) => (query.cutoff ? name === query.people : PEOPLE.test(name))) ?? "";
    this.peopleLabel.hidden = !columns.length;
    const hint = "Points are a table with lat, lon and numbers such as jobs, or a GIS file.";
    if (this.#uploads) fill(this.status, upload ? upload.warnings.map(warning) : note(hint));
  }
}
