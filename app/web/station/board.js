// A station's departures or arrivals, as the source of a PagedList, and the trains that have a number.

import { current } from "../shared/address.js";
import { call } from "../shared/api.js";
import { element, note, warning } from "../shared/dom.js";
import { link } from "../shared/links.js";
import { alertList, alertTag, badge, delay, platform } from "../shared/marks.js";
import { spansZones, timeline, withDates } from "../shared/times.js";

const PAGE = 10;

/** `prepare()` gives the station and `depart_at`. `side` is "departures" or "arrivals". */
export function boardSource({ path, record, side, prepare, remedy }) {
  const event = side.slice(0, -1);
  let asked = null;

  async function load(cursor) {
    asked = await prepare();
    const { id, twins } = asked.station;
    const station = twins.length ? `${id}~all` : id;
    const when = cursor ? { cursor } : { depart_at: asked.depart_at, count: PAGE };
    const page = await call(`${path}/${side}`, { station, cancelled: true, by_plan: true, local_times: true, ...when });
    const mayHaveAlerts = !cursor && page.live_version && record.timezone;
    const alerts = mayHaveAlerts ? (await call(`${path}/alerts`, { station, at: page.options.depart_at })).items : [];
    return { ...page, alerts };
  }

  function row(item) {
    const time = item[`planned_${event}`] ?? item[event];
    const key = [item.run, item.station, time].join(" ");
    const { station, depart_at } = asked;
    const { earlier, later } = current();
    const address = { view: "station", station: station.id, board: side, depart_at, earlier, later, run: item.run };
    const end = side === "arrivals" ? `from ${item.origin}` : item.headsign;
    const node = link(
      address,
      { class: `train${item.cancelled ? " cancelled" : ""}`, "data-key": key },
      timeline(time)(time, item),
      badge(item),
      element("span", { class: "end" }, end),
      item.name !== station.name && element("small", { class: "quiet" }, `at ${item.name}`),
      delay(item, event, true),
      alertTag(item),
      platform(item),
    );
    return { key, time, node };
  }

  return { noun: side, load, row, remedy, above: ({ alerts, options }) => alertList(alerts, "board", options.depart_at) };
}

/** `answer` is that of the `runs` route, and `address` that of the search. */
export function trainList({ items, total, warnings }, address) {
  const row = (item) => {
    const clock = timeline(item.departure, { zoned: spansZones([item.departure, item.arrival]) });
    const ends = [clock(item.departure, item.from), ` ${item.from.name} – `, clock(item.arrival, item.to), ` ${item.to.name}`];
    const properties = { class: `train${item.cancelled ? " cancelled" : ""}`, "data-key": item.run };
    const content = [badge(item), element("span", { class: "end" }, ends), delay(item, "arrival")];
    return { time: item.departure, node: link({ ...address, run: item.run }, properties, content) };
  };
  const cut = total > items.length && note(`These are the first ${items.length} of ${total.toLocaleString("en")}.`);
  return [warnings.map(warning), withDates(items.map(row)), cut];
}
