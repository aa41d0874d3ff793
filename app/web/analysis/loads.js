// @ts-check
// The report of loads: the travellers on each stretch, the fullest trains and the tightest busy changes.

import { legend, PLAIN } from "../shared/colours.js";
import { counted } from "../shared/dom.js";
import { placed } from "../shared/shapes.js";
import { amount, signed } from "./classes.js";
import {
  gainsAndLosses,
  MOST_RANKED,
  placeName,
  ranking,
  tile,
  timeText,
  trainLink,
  trainName,
  travellersText,
} from "./report.js";
import { secondsPerUnit } from "./study.js";
import { flowsOf, widthKey } from "./widths.js";

/** @import { Item, Report, Study } from "./report.js" */

const MOST_BUSY = 200;
const [LOAD, MORE, FEWER] = ["--load", "--gain-1", "--loss-1"];
const TOTALS = { served: "Arrive", unserved: "Do not arrive", boardings: "Boardings", changes: "Changes" };

/** @type {(study: Study) => Promise<Report>} */
export async function loadsReport(study) {
  const { job, jobs, layer, read } = study;
  const isChange = layer === "change";
  const stretches = await stretchesOf(study);
  const [now, today] = await Promise.all(
    [job, jobs.before].map(({ id }) => read(`jobs/${id}/loads`, { by: "station" })),
  );
  /** @type {Map<string, Item>} */
  const used = new Map(now.items.map((/** @type {Item} */ item) => [item.id, item]));
  const known = new Set(study.stations.map(({ id }) => id));
  /** @type {Item[]} */
  const added = placed([...used.values()].filter(({ id }) => !known.has(id)));
  const dots = [...study.stations, ...added.map((station) => ({ ...station, colour: PLAIN }))];

  // Today and the scenario share their scale, so that the two maps can be compared.
  const sizes = stretches.map(({ before, after, change }) => (isChange ? Math.abs(change) : Math.max(before, after)));
  const most = sizes.reduce((one, other) => Math.max(one, other), 0);
  const flows = flowsOf(stretches, most, (stretch) => ({
    value: Math.abs(stretch[layer]),
    colour: isChange ? (stretch.change > 0 ? MORE : FEWER) : LOAD,
    isOneWay: true,
  }));
  const widths = widthKey(most, isChange ? PLAIN : LOAD, "travellers from stop to stop, on the right of their way");
  const sides = [MORE, FEWER].map((colour, at) => [`var(${colour})`, at ? "fewer" : "more"]);
  const prefix = (/** @type {string} */ by) => ({ route: `loads?by=${by}&`, prefix: `by-${by}-` });
  // A new station brings pairs of its own.
  const counts = new Set((isChange ? [today, now] : [now]).map(({ travellers }) => amount(travellers)));
  const whose = isChange ? "The scenario's " : "";
  return {
    title: `Loads: ${[...counts].join(" → ")} travellers, ${travellersText(study)}`,
    tiles: Object.entries(TOTALS).map(([name, term]) =>
      isChange
        ? tile(term, signed(+(now[name] - today[name]).toFixed(6)), `to ${amount(now[name])}`)
        : tile(term, amount(now[name]), name === "served" && now.on_foot ? `${amount(now.on_foot)} on foot` : ""),
    ),
    scene: { dots, colours: [PLAIN], dotSize: 0.35, flows },
    key: isChange ? [legend(sides), widths] : widths,
    describe({ id, name }) {
      const [start, end, change] = ["start", "end", "change"].map((count) => amount(used.get(id)?.[count] ?? 0));
      return `${name}: ${start} start, ${end} end, ${change} change${isChange ? " in the scenario" : ""}`;
    },
    rankings: isChange
      ? gainsAndLosses(["Stretches that gain most", "Stretches that lose most"], stretches, {
          Stretch: ({ name }) => name,
          Today: ({ before }) => amount(before),
          Change: ({ change }) => signed(change),
        })
      : [await fullestTrains(study), await tightChanges(study, dots)],
    files: [
      { ...prefix("hop"), format: "geojson", label: `${whose}GeoJSON` },
      { ...prefix("run"), format: "csv", label: "Trains" },
      { ...prefix("change"), format: "csv", label: "Changes" },
      { ...prefix("station"), format: "csv", label: "Stations" },
    ],
  };
}

/**
 * Each pair of stations and direction, with its travellers `before` and `after`.
 * @type {(study: Study) => Promise<Item[]>}
 */
async function stretchesOf({ jobs, read }) {
  const stretches = new Map();
  for (const side of /** @type {const} */ (["before", "after"])) {
    if (!jobs[side]) continue;
    const { features } = await read(`jobs/${jobs[side].id}/loads`, { by: "hop", format: "geojson" });
    for (const { geometry, properties: hop } of features) {
      const key = JSON.stringify([hop.from, hop.to]);
      const name = `${hop.from_name ?? hop.from} → ${hop.to_name ?? hop.to}`;
      stretches.set(key, { geometry, name, before: 0, after: 0, ...stretches.get(key), [side]: hop.aboard });
    }
  }
  return [...stretches.values()].map((each) => ({ ...each, change: +(each.after - each.before).toFixed(6) }));
}

/** @param {Study} study */
async function fullestTrains(study) {
  const { items } = await study.read(`jobs/${study.job.id}/loads`, { by: "run", limit: MOST_RANKED });
  return ranking("The fullest trains", items, {
    Train: (item) => trainName(study, item),
    "Most aboard": ({ peak }) => amount(peak),
    Boardings: ({ boardings }) => amount(boardings),
  });
}

/**
 * The busy changes are the busiest, until they hold half of all who change.
 * @type {(study: Study, dots: Item[]) => Promise<Node>}
 */
async function tightChanges(study, dots) {
  const { items, changes } = await study.read(`jobs/${study.job.id}/loads`, { by: "change", limit: MOST_BUSY });
  const busy = [];
  let held = 0;
  for (const item of items) {
    if (busy.length >= MOST_RANKED && held >= changes / 2) break;
    busy.push(item);
    held += item.travellers;
  }
  const tightest = busy.toSorted((one, other) => one.spare - other.spare).slice(0, MOST_RANKED);
  /** @param {number} seconds */
  const spareText = (seconds) =>
    [seconds >= 60 && `${Math.floor(seconds / 60)} min`, (seconds % 60 || !seconds) && `${seconds % 60} s`]
      .filter(Boolean)
      .join(" ");
  /** @type {(item: Item, side: string, time: string) => Node} */
  const train = (item, side, time) =>
    trainLink(study, item[`${side}_run`], `${item[`${side}_train`] ?? ""} at ${timeText(study, item[time])}`.trim());
  /** @type {Record<string, (item: Item) => unknown>} */
  const columns = {
    Change: (item) => [
      placeName(
        study,
        item.name ?? item.station,
        dots.find(({ id }) => id === item.station),
      ),
      [": ", train(item, "from", "arrival"), " → ", train(item, "to", "departure")],
    ],
    Travellers: ({ travellers }) => amount(travellers),
    "To spare": ({ spare }) => (secondsPerUnit(study.record) > 1 ? spareText(spare) : spare),
  };
  return ranking("The tightest busy changes", tightest, columns, `Of the busiest ${counted(busy.length, "change")}.`);
}
