// A graph: OPT and the path for two vertices.

import { current, go } from "./address.js";
import { call } from "./api.js";
import { element, failure, fill, note, showTemplate, turns } from "./dom.js";
import { HeatMap } from "./heat.js";
import { showJob } from "./job.js";

const MOST_EDGES_SHOWN = 500;

export function openGraph(container, path, record) {
  const parts = showTemplate("graph", container);
  const fields = parts.form.elements;
  const begin = turns();
  const submit = (from = fields.from.value, to = fields.to.value) =>
    go({ ...current(), from, to, strict: fields.strict.checked || null });
  const heat = new HeatMap(parts.heat, path, record, submit);
  showJob(parts.job, path, () => ({ strict: fields.strict.checked }));
  const suggest = ({ items }) => fill(parts.vertices, items.map((value) => element("option", { value })));
  call(`${path}/vertices`, { limit: 2000 }).then(suggest, () => {}); // the heat map shows the same error
  fields.strict.onchange = () => submit();
  parts.form.onsubmit = (event) => {
    event.preventDefault();
    submit();
  };

  return async ({ from = "", to = "", strict }) => {
    const isLatest = begin();
    [fields.from.value, fields.to.value, fields.strict.checked] = [from, to, strict === "true"];
    heat.show(fields.strict.checked);
    if (!from || !to) {
      const sample = note("Choose two vertices, or click the heat map. The first edges were read as:");
      return fill(parts.path, sample, edgeTable(record.first_edges));
    }
    fill(parts.path, note("Looking for a path…"));
    const content = await call(`${path}/path`, { from, to, strict }).then(pathOf, failure);
    if (isLatest()) fill(parts.path, content);
  };
}

function pathOf({ from, to, reachable, opt, edges }) {
  if (!reachable) return note(`No path leads from ${from} to ${to}.`);
  if (!edges.length) return note(`${from} is the target, so the path has no edges.`);
  const cut = edges.length > MOST_EDGES_SHOWN && note(`These are the first ${MOST_EDGES_SHOWN} of ${edges.length} edges.`);
  return [element("p", {}, element("strong", {}, `OPT(${from}, ${to}) = ${opt}`)), edgeTable(edges.slice(0, MOST_EDGES_SHOWN)), cut];
}

function edgeTable(edges) {
  const row = (tag, cells) => element("tr", {}, cells.map((cell) => element(tag, {}, String(cell))));
  const rows = edges.map(({ from, to, weight, index }) => row("td", [from, to, weight, index]));
  return element("table", {}, row("th", ["From", "To", "Weight", "Edge"]), rows);
}
