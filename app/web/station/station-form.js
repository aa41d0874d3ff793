// The station view's two forms: one for a board, and one for a train by its number.

import { StationField } from "../shared/autocomplete.js";
import { element } from "../shared/dom.js";
import { stationSearch } from "../shared/places.js";
import { dateOf, fieldTime } from "../shared/times.js";

export class StationForm {
  /** `onSubmit(values)` gets what the address is to hold. */
  constructor(path, record, onSubmit) {
    this.record = record;
    const form = (kind, values, ...content) => {
      const onsubmit = (event) => {
        event.preventDefault();
        onSubmit(values());
      };
      return element("form", { class: `card row ${kind}`, onsubmit }, content);
    };
    const input = element("input", { required: "" });
    const station = element("label", { class: "wide" }, "Station", input);
    this.station = new StationField(input, stationSearch(path));
    const sides = [["departures", "Departures"], ["arrivals", "Arrivals"]];
    const onchange = () => this.station.value && onSubmit(this.values());
    this.side = element("select", { onchange }, sides.map(([value, text]) => element("option", { value }, text)));
    this.time = element("input", { type: record.timezone ? "datetime-local" : "text" });
    this.train = element("input", { required: "", size: 8 });
    this.date = element("input", { type: "date" });
    this.node = element(
      "div",
      { class: "forms" },
      form(
        "for-board",
        () => this.values(),
        station,
        element("label", {}, "Board", this.side),
        element("label", {}, "Time", this.time),
        element("button", { class: "primary" }, "Show"),
      ),
      form(
        "for-train",
        () => ({ train: this.train.value.trim(), date: this.date.value }),
        element("label", { class: "number" }, "Train number", this.train),
        record.timezone && element("label", {}, "Date", this.date),
        element("button", {}, "Find"),
      ),
    );
  }

  values() {
    return { station: this.station.value, board: this.side.value, depart_at: this.time.value.trim() };
  }

  show({ station = "", board, depart_at = "", train = "", date }) {
    if (this.station.value !== station) this.station.show({ id: station, name: station });
    this.side.value = board === "arrivals" ? board : "departures";
    this.time.value = "";
    this.train.value = train;
    this.date.value = date ?? "";
    this.showTime(depart_at);
  }

  /** Fills in the fields that are blank. */
  showTime(time) {
    this.time.value ||= fieldTime(time, this.record);
    if (this.record.timezone) this.date.value ||= dateOf(time) ?? "";
  }
}
