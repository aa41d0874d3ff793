// The options that say how to read an uploaded file.

import { element } from "../shared/dom.js";

const KINDS = { "": "Whatever it looks like", timetable: "A timetable", graph: "A graph", points: "Points", demand: "Demand" };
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
  #crs = input("EPSG:3067");
  #layer = input("");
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
    labelled("Columns of points or demand", this.#pointColumns),
    labelled("Coordinate system of points", this.#crs),
    labelled("Layer of points", this.#layer),
    labelled("Text encoding", this.#encoding),
    labelled("Leave out bad rows", this.#skipBadRows),
  );
  nodes = [this.#forEdges, this.#others];
  #isUsed = false;

  constructor() {
    for (const node of this.nodes) node.oninput = () => (this.#isUsed = false);
  }

  static usual() {
    return { kind: "", parameters: () => ({}) };
  }

  /** The options as they stand now: the `kind` that the user chose, or "", and the `parameters` for each kind. */
  use() {
    this.#isUsed = true;
    const text = (field) => field.value.trim();
    const shared = { encoding: text(this.#encoding), skip_bad_rows: this.#skipBadRows.checked || null };
    const [columns, duration] = [text(this.#columns), text(this.#duration)];
    const demand = { ...shared, columns: text(this.#pointColumns) };
    const graph = {
      ...shared,
      columns: duration ? `${columns},${duration}` : columns,
      ends: this.#ends.checked || null,
      directed: this.#undirected.checked ? false : null,
    };
    const byKind = { timetable: shared, graph, demand, points: { ...demand, crs: text(this.#crs), layer: text(this.#layer) } };
    const parameters = (kind) => {
      if (kind !== "graph" || columns || !duration) return byKind[kind];
      throw new Error("With a duration column, name the other three under “Options for edge lists” too.");
    };
    return { kind: this.#kind.value, parameters };
  }

  /** Options are for the files that they were set for, and would silently misread the next. */
  clearIfUsed() {
    if (!this.#isUsed) return;
    for (const field of this.nodes.flatMap((node) => [...node.querySelectorAll("input, select")])) {
      field[field.type === "checkbox" ? "checked" : "value"] = "";
    }
  }

  /** Opens the options that an error's text speaks of. The file was read as `kind`. */
  reveal(text, kind) {
    if (["points", "demand"].includes(kind) || /Other options|encoding|Read it as/.test(text)) this.#others.open = true;
    const namesColumns = kind === "graph" && /choice of columns|name the columns|no column '/i.test(text);
    if (namesColumns || /Options for edge lists|directed/.test(text)) this.#forEdges.open = true;
  }
}
