// The question about a graph: two vertices, the measure and the rules.

import { call } from "../shared/api.js";
import { element, fill, turns } from "../shared/dom.js";
import { MEASURES, measureOf, unitOf } from "./measures.js";

const SUGGESTIONS = 20;

/** The options in an address, as the API takes them. */
export function rulesOf({ measure, strict, max_wait, not_before, not_after }) {
  return {
    measure: measure || "earliest_arrival",
    strict: strict === "true",
    max_wait: (measureOf(measure).allowsWaits && max_wait) || null,
    not_before: not_before || null,
    not_after: not_after || null,
  };
}

export class GraphForm {
  constructor(path, record, onSubmit) {
    this.onSubmit = onSubmit;
    const onchange = () => this.submit();
    const text = (label, name) => element("label", { class: "narrow" }, label, element("input", { name, placeholder: "any" }));
    const measures = Object.entries(MEASURES).map(([value, { title }]) => element("option", { value }, title));
    const strictly = record.has_durations ? "Leave later than arriving" : "Weights must increase";
    this.node = element(
      "form",
      { class: "card row graph-form", onsubmit: (event) => this.#send(event) },
      vertexField("From", "from", path),
      vertexField("To", "to", path),
      element("label", {}, "Measure", element("select", { name: "measure", onchange }, measures)),
      text(`Longest wait${unitOf(record) && ", s"}`, "max_wait"),
      text("Not before", "not_before"),
      text("Not after", "not_after"),
      element("label", { class: "tick" }, element("input", { name: "strict", type: "checkbox", onchange }), strictly),
      element("button", { class: "primary" }, "Find the path"),
    );
    this.fields = this.node.elements;
  }

  show(query) {
    const { strict, ...texts } = { from: query.from, to: query.to, ...rulesOf(query) };
    for (const [name, value] of Object.entries(texts)) this.fields[name].value = value ?? "";
    this.fields.strict.checked = strict;
    const { allowsWaits } = measureOf(texts.measure);
    Object.assign(this.fields.max_wait, { disabled: !allowsWaits, placeholder: allowsWaits ? "any" : "not for this" });
  }

  submit(changes = {}) {
    const typed = Object.fromEntries(new FormData(this.node));
    for (const name of ["max_wait", "not_before", "not_after"]) typed[name] = typed[name]?.trim();
    const measure = typed.measure === "earliest_arrival" ? null : typed.measure;
    const max_wait = measureOf(measure).allowsWaits ? typed.max_wait : null;
    this.onSubmit({ ...typed, measure, max_wait, strict: this.fields.strict.checked ? "true" : null, ...changes });
  }

  #send(event) {
    event.preventDefault();
    this.submit();
  }
}

// The service finds the suggestions, since a graph may have millions of vertices.
function vertexField(label, name, path) {
  const list = element("datalist", { id: `${name}-vertices` });
  const begin = turns();
  async function suggest({ target }) {
    const isLatest = begin();
    const { items } = await call(`${path}/vertices`, { q: target.value, limit: SUGGESTIONS }).catch(() => ({ items: [] }));
    if (isLatest()) fill(list, items.map((value) => element("option", { value })));
  }
  const input = element("input", { name, list: list.id, autocomplete: "off", oninput: suggest, onfocus: suggest });
  return [element("label", { class: "vertex" }, label, input), list];
}
