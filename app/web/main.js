// Chooses the view that the address names.

import { current } from "./shared/address.js";
import { call } from "./shared/api.js";
import { watchCompiling } from "./shared/compiling.js";
import { element, failure, fill, note, resumeReading, turns } from "./shared/dom.js";
import { openAnalysis } from "./analysis/analysis.js";
import { openGraph } from "./graph/graph.js";
import { heading } from "./shared/heading.js";
import { offerKeyChange } from "./shared/keys.js";
import { openLibrary } from "./library/library.js";
import { openPlanner } from "./planner/planner.js";
import { openStation } from "./station/station.js";
import { acceptDrops } from "./library/uploading.js";

// A view takes an empty container, the upload's path in the API and its record, and returns what answers an address.
// Its container leaves the document when another view is chosen.
const VIEWS = {
  timetable: { planner: openPlanner, station: openStation, analysis: openAnalysis },
  graph: { graph: openGraph },
};
const main = document.querySelector("main");
const begin = turns();
let shown = null;

async function route() {
  const query = current();
  const isLatest = begin();
  const kind = Object.keys(VIEWS).find((name) => query[name]);
  if (!kind) {
    shown = null;
    return openLibrary(main);
  }
  const path = `${kind}s/${encodeURIComponent(query[kind])}`;
  const view = Object.hasOwn(VIEWS[kind], query.view) ? query.view : Object.keys(VIEWS[kind])[0];
  if (shown?.path !== path || shown.view !== view) {
    shown = null;
    fill(main, note("Loading…"));
    try {
      const record = await call(path);
      if (!isLatest()) return;
      const container = element("div", { class: `view ${view}` });
      fill(main, heading(record, kind, view), container);
      shown = { path, view, answer: VIEWS[kind][view](container, path, record) };
    } catch (error) {
      return isLatest() && fill(main, failure(error, route), element("a", { href: "./" }, "See all uploads"));
    }
  }
  shown.answer(query);
}

addEventListener("popstate", route);
acceptDrops();
watchCompiling(document.querySelector("#compiling"));
addEventListener("online", resumeReading);
offerKeyChange(() => {
  shown = null;
  route();
});
route();
