// The options that say how to read an uploaded file.

import { element } from "../shared/dom.js";

const KINDS = { "": "Whatever it looks like", timetable: "A timetable", graph: "A graph", points: "Points" };
const input = (placeholder) => element("input", { placeholder, size: 12 });
const tick = () => element("input", { type: "checkbox" });
const labelled = (text, field) =>
  field.type === "checkbox" ? element("label", { class: "tick" }, field, text) : element("label", {}, text, field);
const folded = (title, ...fields) =>
  element("details", {}, element("summary", {}, title), element("div", { class: "row" }, fields));

export class ReadingOptions {
  #columns = input("2,3,1");
  #duration = input("4");
  #ends = tick();
  #undirected = tick();
  #kind = element("select", {}, Object.entries(KINDS).map(([value, text]) => element("option", { value }, text)));
  #pointColumns = input("id,lat,lon");
  #encoding = input("windows-1250");
  #skipBadRows = tick();

  #forEdges = folded(
    "Options for edge lists",
    labelled("Columns for from, to and weight", this.#columns),
    labelled("Duration column", this.#duration),
    labelled("It holds arrivals", this.#ends),
    labelled("Undirected", this.#undirected),
  );
  #others = folded(
    "Other options",
    labelled("Read it as", this.#kind),
    labelled("Columns of points", this.#pointColumns),
    labelled("Text encoding", this.#encoding),
    labelled("Leave out bad rows", this.#skipBadRows),
  );
  nodes = [this.#forEdges, this.#others];

  /** The kind that the user chose, or "". */
  get kind() {
    return this.#kind.value;
  }

  /** The parameters of an upload of that kind. */
  parameters(kind) {
    const shared = { encoding: this.#encoding.value.trim(), skip_bad_rows: this.#skipBadRows.checked || null };
    if (kind === "timetable") return shared;
    if (kind === "points") return { ...shared, columns: this.#pointColumns.value.trim() };
    const [columns, duration] = [this.#columns.value.trim(), this.#duration.value.trim()];
    if (duration && !columns) {
      throw new Error("With a duration column, name the other three under “Options for edge lists” too.");
    }
    return {
      ...shared,
      columns: duration ? `${columns},${duration}` : columns,
      ends: this.#ends.checked || null,
      directed: this.#undirected.checked ? false : null,
    };
  }

  /** Opens the options that an error's text speaks of. */
  reveal(text) {
    const namesColumns = /choice of columns|name the columns|no column '/i.test(text);
    if (/Options for edge lists|directed/.test(text) || (namesColumns && this.kind !== "points")) this.#forEdges.open = true;
    if (/Other options|encoding/.test(text) || (namesColumns && this.kind === "points")) this.#others.open = true;
  }
}
