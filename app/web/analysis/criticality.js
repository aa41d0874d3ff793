// @ts-check
// The report of the trains, routes or stations whose loss costs travellers most.

import { legend, PLAIN } from "../shared/colours.js";
import { legShape, placed } from "../shared/shapes.js";
import { durationText } from "../shared/times.js";
import { boxOf } from "../shared/viewport.js";
import { amount, levelClasses } from "./classes.js";
import { MOST_RANKED, placeName, ranking, tile, trainName, travellersText } from "./report.js";
import { secondsPerUnit } from "./study.js";
import { flowsOf, widthKey } from "./widths.js";

/** @import { Item, Report, Study } from "./report.js" */

/** @type {Record<string, string>} */
const NOUNS = { run: "Train", route: "Route", station: "Station" };
const COST = "--loss-1";

/** @type {(study: Study) => Promise<Report>} */
export async function criticalityReport(study) {
  const { job, record, read } = study;
  const { criticality: of, max_duration: longest } = job.options;
  const [noun, hasUnits] = [NOUNS[of].toLowerCase(), secondsPerUnit(record) > 1];
  const unit = hasUnits ? "hours" : "time";
  const answer = await read(`jobs/${job.id}/criticality`, { limit: of === "run" ? MOST_RANKED : null });
  /** @type {Item[]} */
  const items = answer.items.map((/** @type {Item} */ item) => ({
    ...item,
    cost: item.seconds / (hasUnits ? 3600 : 1),
  }));
  const worst = items.filter(({ lost, later }) => lost + later > 0).slice(0, MOST_RANKED);
  const map = await (of === "station" ? stationMap(study, items, unit) : lineMap(study, of, worst, unit));
  /** @type {Record<string, (item: Item) => unknown>} */
  const columns = {
    [NOUNS[of]]: (item) =>
      of === "run"
        ? trainName(study, item)
        : placeName(
            study,
            item.name ?? item.id,
            of === "station" && map.scene.dots.find((/** @type {Item} */ dot) => dot.id === item.id),
          ),
    Stranded: ({ lost }) => amount(lost),
    Later: ({ later }) => amount(later),
    [hasUnits ? "Hours lost" : "Time lost"]: ({ cost }) => amount(cost),
  };
  const end = longest ? `after ${hasUnits ? durationText(longest) : longest}` : "with the last connection";
  const remark = `Travellers, without that ${noun} alone. The stranded count as arriving ${end}.`;
  const files = [{ route: "criticality?", format: "csv", label: "CSV" }];
  return {
    ...map,
    title: `The most critical ${noun}s`,
    tiles: [
      tile("Travellers", amount(answer.travellers), travellersText(study)),
      tile("Arrive", amount(answer.served)),
      tile(`${NOUNS[of]}s studied`, amount(answer.total)),
      tile("The worst loss", amount(worst[0]?.cost ?? 0), hasUnits ? unit : "", "loss"),
    ],
    rankings: [ranking("The costliest losses", worst, columns, remark)],
    files: of === "station" ? [...files, { ...files[0], format: "geojson", label: "GeoJSON" }] : files,
  };
}

/** @typedef {Pick<Report, "scene" | "key" | "describe">} ReportMap */

/** @type {(study: Study, items: Item[], unit: string) => ReportMap} */
function stationMap({ stations }, items, unit) {
  const classes = levelClasses(items.map(({ cost }) => cost));
  const known = new Set(stations.map(({ id }) => id));
  /** @type {Item[]} */
  const dots = placed(items);
  for (const dot of dots) {
    Object.assign(dot, { colour: classes.find(({ holds }) => holds(dot.cost))?.colour, isStation: known.has(dot.id) });
  }
  return {
    scene: { dots, colours: classes.map(({ colour }) => colour) },
    key: legend([...classes.map(({ colour, label }) => [`var(${colour})`, label]), ["none", `${unit} lost`]]),
    describe: ({ name, cost, lost, later }) =>
      `${name}: ${amount(cost)} ${unit} lost, ${amount(lost)} stranded, ${amount(later)} later`,
  };
}

/** @type {(study: Study, of: string, worst: Item[], unit: string) => Promise<ReportMap>} */
async function lineMap({ timetable, stations, read }, of, worst, unit) {
  /** @type {(item: Item) => Promise<Item>} */
  async function withLine(item) {
    const path = `timetables/${timetable.id}`;
    const run = await read(`${path}/runs/${encodeURIComponent(item.id)}`, { geometry: true, live: false });
    const points = legShape({ ...run, from: null, to: null }).line;
    return { ...item, lines: [{ points, box: boxOf(points) }] };
  }
  /** @type {Item[]} */
  const routes = of === "route" ? (await read(`timetables/${timetable.id}/network`)).features : [];
  const drawn =
    of === "run"
      ? await Promise.all(worst.map(withLine))
      : worst.map((item) => ({
          ...item,
          geometry: routes.find(({ properties }) => properties?.id === item.id)?.geometry,
        }));
  const most = worst[0]?.cost ?? 0;
  const flows = flowsOf(drawn, most, ({ cost }) => ({ value: cost, colour: COST }));
  return {
    scene: { dots: stations, colours: [PLAIN], dotSize: 0.35, flows },
    key: widthKey(most, COST, `${unit} lost without each of those listed`),
    describe: ({ name }) => name,
  };
}
