// @ts-check
// The report of what each place can reach, and of who gains and loses by a scenario.

import { legend } from "../shared/colours.js";
import { counted } from "../shared/dom.js";
import { areaOf, placed } from "../shared/shapes.js";
import { durationText } from "../shared/times.js";
import { amount, changeClasses, levelClasses, signed } from "./classes.js";
import { gainsAndLosses, placeName, tile } from "./report.js";
import { secondsPerUnit } from "./study.js";

/** @import { Item, Report, Study } from "./report.js" */

const FORMATS = { geojson: "GeoJSON", gpkg: "GeoPackage", csv: "CSV" };

/** @type {(study: Study) => Promise<Report>} */
export async function accessibilityReport(study) {
  const { query, record, scenario, column, cutoff, jobs, layer } = study;
  const items = await placesOf(study);
  // Today and the scenario share their classes, so that the two maps can be compared.
  const classes =
    layer === "change"
      ? changeClasses(items.map(({ change }) => change))
      : levelClasses(items.flatMap(({ before, after }) => [before, after]));
  /** @type {Item[]} */
  const dots = placed(items);
  for (const dot of dots) dot.colour = classes.find(({ holds }) => holds(dot[layer]))?.colour;
  const noun = column === "count" ? (query.points ? "points" : "stations") : column;
  const limit = secondsPerUnit(record) > 1 ? durationText(cutoff) : cutoff;
  const file =
    layer === "change"
      ? { route: `comparison?base=${jobs.before.id}&`, prefix: "change-" }
      : { route: "accessibility?" };
  return {
    title: `${noun[0].toUpperCase()}${noun.slice(1)} within ${limit}`,
    tiles: tilesOf(study, items),
    scene: { dots, colours: classes.map(({ colour }) => colour), dotSize: query.points ? 2.2 : 1 },
    key: legend(classes.map(({ colour, label }) => [`var(${colour})`, label])),
    describe: ({ name, before, after, change }) =>
      scenario
        ? `${name}: ${amount(before)} today, ${amount(after)} in the scenario (${signed(change)})`
        : `${name}: ${amount(before)}`,
    rankings: scenario ? rankingsOf(study, items, dots) : [],
    files: Object.entries(FORMATS).map(([format, label]) => ({ ...file, format, label })),
  };
}

/** @type {(study: Study) => Promise<Item[]>} */
async function placesOf({ query, column, cutoff, jobs, stations, read }) {
  /** @type {(job: Item) => Promise<Map<string, Item>>} */
  async function valuesOf(job) {
    /** @type {Item[]} */
    const items = job ? (await read(`jobs/${job.id}/accessibility`)).items : [];
    return new Map(items.map(({ id, values }) => [id, values]));
  }
  const [planned, census] = [await valuesOf(jobs.after), await valuesOf(jobs.census)];
  const names = new Map(query.points ? [] : stations.map(({ id, name }) => [id, name]));
  const [today, key] = [`jobs/${jobs.before.id}/accessibility`, `${column}_${cutoff}`];
  /** @type {Item[]} */
  const items = (await read(today)).items;
  // Only GeoJSON has the polygons, and only JSON the places that they travel from. Both are in one order.
  const features = query.points ? (await read(today, { format: "geojson" })).features : [];
  return items.map(({ id, lat, lon, values: { [key]: before } }, at) => {
    const geometry = features[at]?.geometry;
    const [after, own] = [planned.get(id)?.[key] ?? before, census.get(id)];
    const place = { id, lat, lon, name: names.get(id) ?? id, area: areaOf(geometry), isStation: !query.points };
    const weight = own ? own[`${query.people}_0`] / own.count_0 : 1;
    return { ...place, before, after, change: +(after - before).toFixed(6), weight };
  });
}

/** @type {(study: Study, items: Item[]) => Node[]} */
function tilesOf({ query, scenario, jobs }, items) {
  const [noun, people] = [query.points ? "point" : "station", jobs.census && query.people];
  /** @type {(part: Item[], name?: string) => number} */
  const sum = (part, name) => part.reduce((total, item) => total + item.weight * (name ? item[name] : 1), 0);
  /** @param {string} name */
  const mean = (name) => sum(items, name) / (sum(items) || 1);
  /** @type {(term: string, test: (item: Item) => boolean, kind?: string) => Node} */
  function group(term, test, kind) {
    const part = items.filter(test);
    if (!people) return tile(term, counted(part.length, noun), "", kind);
    return tile(term, amount(Math.round(sum(part))), `${people}, at ${counted(part.length, noun)}`, kind);
  }
  const average = people ? `Mean, by ${people}` : "Mean";
  if (scenario) {
    return [
      group("Gain", ({ change }) => change > 0, "gain"),
      group("Lose", ({ change }) => change < 0, "loss"),
      group("No change", ({ change }) => change === 0),
      tile(average, signed(mean("change")), `from ${amount(mean("before"))} to ${amount(mean("after"))}`),
    ];
  }
  return [
    tile(average, amount(mean("before"))),
    tile("Best place", amount(items.reduce((most, { before }) => Math.max(most, before), -Infinity))),
    group("Reach none", ({ before }) => before === 0),
    group("In all", () => true),
  ];
}

/** @type {(study: Study, items: Item[], dots: Item[]) => Node[]} */
function rankingsOf(study, items, dots) {
  const dotOf = new Map(dots.map((dot) => [dot.id, dot]));
  // Where nobody lives, nobody gains.
  const inhabited = items.filter(({ weight }) => weight > 0);
  return gainsAndLosses(["Who gains most", "Who loses most"], inhabited, {
    Place: ({ id, name }) => placeName(study, name, dotOf.get(id)),
    ...(study.jobs.census && { People: ({ weight }) => amount(Math.round(weight)) }),
    Today: ({ before }) => amount(before),
    Change: ({ change }) => signed(change),
  });
}
