// A graph: the best value and a path for two vertices, under a measure and some rules.

import { amend, current, go } from "../shared/address.js";
import { call } from "../shared/api.js";
import { element, failure, fill, note, turns } from "../shared/dom.js";
import { CriticalVertices } from "./critical.js";
import { GraphForm, rulesOf } from "./graph-form.js";
import { edgeTable, pathView } from "./graph-path.js";
import { HeatMap } from "./heat.js";
import { showJobs } from "../shared/job.js";

export function openGraph(container, path, record) {
  const begin = turns();
  const form = new GraphForm(path, record, ask);
  const [answer, picture] = [element("div", { role: "status" }), element("div")];
  const jobs = element("section", { class: "card", "aria-label": "Matrix" });
  const study = element("section", { class: "card", "aria-label": "Critical vertices" });
  const card = (title, content) => element("section", { class: "card", "aria-label": title }, element("h2", {}, title), content);
  fill(container, form.node, element("div", { class: "columns" }, card("Path", answer), card("Heat map", picture)), study, jobs);
  const heat = new HeatMap(picture, path, record, (from, to) => form.submit({ from, to }));
  let rules = {};
  const loadJobs = showJobs(jobs, { path, record, options: rulesAsSet });
  const critical = new CriticalVertices(study, { path, record, rules: rulesAsSet, onStart });

  // The critical vertices stay while the rules do.
  function ask(values) {
    const isSame = JSON.stringify(rulesOf(values)) === JSON.stringify(rules);
    go({ graph: record.id, ...values, critical: isSame ? current().critical : null });
  }

  // What has been typed counts, and so the rest of the view follows it too.
  function rulesAsSet() {
    form.submit();
    return rulesOf(current());
  }

  function onStart(id) {
    amend({ critical: id });
    critical.show(id);
    loadJobs();
  }

  async function showPath(query) {
    const { from, to } = query;
    const isLatest = begin();
    if (!from || !to) {
      const sample = note("Choose two vertices, or click the heat map. The first edges were read as:");
      return fill(answer, sample, edgeTable(record.first_edges));
    }
    fill(answer, note("Looking for a path…"));
    const content = await call(`${path}/path`, { from, to, shortest: true, ...rules }).then(
      (found) => pathView(found, record),
      (error) => failure(error, () => form.submit()),
    );
    if (isLatest()) fill(answer, content);
  }

  return (query) => {
    rules = rulesOf(query);
    form.show(query);
    heat.show(rules);
    critical.show(query.critical);
    return showPath(query);
  };
}
