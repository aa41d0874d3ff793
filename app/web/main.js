// Chooses the view that the address names.

import { current } from "./address.js";
import { call } from "./api.js";
import { element, failure, fill, note, turns } from "./dom.js";
import { openGraph } from "./graph.js";
import { acceptDrops, openLibrary } from "./library.js";
import { openTimetable } from "./timetable.js";

const VIEWS = { timetable: openTimetable, graph: openGraph };
const main = document.querySelector("main");
const begin = turns();
let shown = null;

async function route() {
  const query = current();
  const isLatest = begin();
  const kind = Object.keys(VIEWS).find((name) => query[name]);
  if (!kind) {
    shown = null;
    return openLibrary();
  }
  const path = `${kind}s/${encodeURIComponent(query[kind])}`;
  if (shown?.path !== path) {
    shown = null;
    fill(main, note("Loading…"));
    try {
      const record = await call(path);
      if (!isLatest()) return;
      shown = { path, answer: VIEWS[kind](path, record) };
    } catch (error) {
      return isLatest() && fill(main, failure(error), element("a", { href: "./" }, "See all uploads"));
    }
  }
  shown.answer(query);
}

addEventListener("popstate", route);
acceptDrops();
route();
