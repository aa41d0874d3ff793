// The first page: uploading, and what has been uploaded.

import { queryString } from "../shared/address.js";
import { everythingIn, remove } from "../shared/api.js";
import { element, failure, fill, note, turns } from "../shared/dom.js";
import { factsOf, pageLink, warningsOf } from "../shared/heading.js";
import { isFeed, Joining } from "./joining.js";
import { uploadCard } from "./uploading.js";

const KINDS = {
  timetables: { title: "Timetables", parameter: "timetable", loss: "Its jobs, matrices and live data go too." },
  graphs: { title: "Graphs", parameter: "graph", loss: "Its jobs and matrices go too." },
  points: { title: "Points", loss: "The jobs that use these points go too." },
  demand: { title: "Demand", loss: "The jobs that use this demand go too." },
};
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function openLibrary(main) {
  document.title = "apnp";
  const lists = element("div", { class: "view" }, note("Loading…"));
  const begin = turns();
  const uploading = uploadCard(load);
  const joining = new Joining(uploading);

  function onDelete(id) {
    uploading.forget(id);
    load();
  }

  async function load() {
    const isLatest = begin();
    try {
      const [aliases, ...uploads] = await Promise.all(["aliases", ...Object.keys(KINDS)].map(everythingIn));
      if (!isLatest()) return;
      joining.show(uploads[0]);
      const cardOf = (kind, records) => records.length > 0 && card(kind, records, aliases, joining, onDelete);
      const cards = Object.keys(KINDS).map((kind, at) => cardOf(kind, uploads[at]));
      fill(lists, cards.some(Boolean) ? cards : note("Nothing yet. The example is a small rail network."));
    } catch (error) {
      if (isLatest()) fill(lists, failure(error, load));
    }
  }

  fill(main, element("div", { class: "view" }, uploading.node, lists));
  load();
}

function card(kind, records, aliases, joining, onDelete) {
  const { title, parameter } = KINDS[kind];
  const joins = kind === "timetables";

  function item(record) {
    const name = record.name ?? record.id;
    const scenarios = records.filter((other) => other.base_id === record.id);
    const date = `added ${DATE.format(new Date(record.created))}`;
    // Through its alias, a timetable's page and the delays that are published there outlive the edition.
    const own = aliases.filter((alias) => alias.timetable_id === record.id);
    const reference = own.length === 1 ? own[0].name : record.id;
    const about = element(
      "div",
      {},
      parameter ? pageLink(queryString({ [parameter]: reference }), name) : element("strong", {}, name),
      note([...factsOf(record), date].join(" · ")),
      !parameter && record.warnings.length > 0 && warningsOf(record),
    );
    const question = element("div");
    const ask = () => askToDelete(question, kind, record, scenarios, onDelete);
    const button = element("button", { "aria-label": `Delete ${name}`, onclick: ask }, "Delete");
    const row = element("div", { class: "upload" }, about, joins && isFeed(record) && joining.tick(record), button);
    return element("li", {}, row, question, scenarios.length > 0 && element("ul", {}, scenarios.map(item)));
  }

  const list = element("ul", { class: "uploads" }, records.filter((record) => !record.base_id).map(item));
  return element("section", { class: "card", "aria-label": title }, element("h2", {}, title), list, joins && joining.node);
}

function askToDelete(place, kind, record, scenarios, onDelete) {
  if (scenarios.length) return fill(place, failure(new Error("Its scenarios depend on it. Delete them first.")));

  async function confirm() {
    try {
      await remove(`${kind}/${record.id}`);
    } catch (error) {
      if (error.problem?.status !== 404) return fill(place, failure(error, confirm));
    }
    onDelete(record.id);
  }

  const keep = element("button", { onclick: () => fill(place) }, "Keep it");
  const buttons = [element("button", { class: "danger", onclick: confirm }, "Delete for good"), keep];
  const text = element("p", {}, `Delete “${record.name ?? record.id}”? ${KINDS[kind].loss}`);
  fill(place, element("div", { class: "warning" }, text, element("div", { class: "row" }, buttons)));
  keep.focus();
}
