// One path of a graph, with a line that explains its value.

import { counted, element, note } from "../shared/dom.js";
import { measureOf, unitOf } from "./measures.js";

const MOST_EDGES_SHOWN = 500;

export function pathView({ from, to, reachable, opt, edges, options }, record) {
  const rules = rulesInWords(options, record);
  if (!reachable) return [note(`No path leads from ${from} to ${to}.`), rules];
  if (!edges.length) return note(`${from} is the target, so the path has no edges.`);
  const measure = measureOf(options.measure);
  const cut = edges.length > MOST_EDGES_SHOWN && ` These are the first ${MOST_EDGES_SHOWN}.`;
  return [
    element("p", { class: "value" }, `${measure.title}: `, element("strong", {}, String(opt))),
    element("p", {}, measure.explain(from, to, opt, record)),
    rules,
    note(`This path has ${counted(edges.length, "edge")}, the fewest for that value.`, cut),
    edgeTable(edges.slice(0, MOST_EDGES_SHOWN)),
  ];
}

function rulesInWords({ strict, max_wait, not_before, not_after }, record) {
  const after = record.has_durations ? "the one before it arrives" : "the one before it";
  const rules = [
    `Each edge leaves ${strict ? "later than" : "no earlier than"} ${after}`,
    max_wait !== null && `, and at most ${max_wait}${unitOf(record)} after that`,
    ".",
    not_before !== null && ` Nothing leaves before ${not_before}.`,
    not_after !== null && ` Nothing arrives after ${not_after}.`,
  ];
  return note(rules);
}

export function edgeTable(edges) {
  const hasDurations = edges.some((edge) => "arrival" in edge);
  const row = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, String(cell))));
  const times = ({ weight, arrival }) => (hasDurations ? [weight, arrival] : [weight]);
  const rows = edges.map((edge) => row("td", [edge.from, edge.to, ...times(edge), edge.index]));
  return element("table", {}, row("th", ["From", "To", ...(hasDurations ? ["Leaves", "Arrives"] : ["Weight"]), "Edge"]), rows);
}
