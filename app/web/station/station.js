// The station view: a board, the trains that have a number, or one train.

import { amend, current, go } from "../shared/address.js";
import { call } from "../shared/api.js";
import { boardSource, trainList } from "./board.js";
import { Dispatch } from "./dispatch.js";
import { element, failure, fill, note, turns } from "../shared/dom.js";
import { link } from "../shared/links.js";
import { redraw, watchLive } from "../shared/live.js";
import { TravelMap } from "../shared/map.js";
import { PagedList } from "../shared/pages.js";
import { candidates, placeFinder } from "../shared/places.js";
import { StationForm } from "./station-form.js";
import { fieldTime } from "../shared/times.js";
import { asJourney, trainView } from "./train.js";

export function openStation(container, path, record) {
  const view = new StationView(container, path, record);
  return (query) => view.answer(query);
}

class StationView {
  #begin = turns();
  #refresh = null;

  constructor(container, path, record) {
    this.path = path;
    this.record = record;
    this.find = placeFinder(path);
    this.form = new StationForm(path, record, (values) => this.#go(values));
    const live = element("div", { role: "status" });
    this.body = element("div");
    const trains = element("section", { class: "card", "aria-label": "Trains" }, live, this.body);
    const map = element("section", { class: "card map", "aria-label": "Map" });
    fill(container, this.form.node, element("div", { class: "columns" }, trains, map));
    this.map = new TravelMap(map, { path, record, onPick: (place, role) => this.#plan(place, role) });
    watchLive(live, path, () => this.#refresh?.());
  }

  answer(query) {
    const isLatest = this.#begin();
    const isShown = () => isLatest() && this.body.isConnected;
    this.form.show(query);
    this.#refresh = null;
    this.map.showJourney(null);
    this.map.showTimes(null, null);
    if (query.run) this.#showTrain(query, isShown);
    else if (query.train) this.#showNumbered(query, isShown);
    else if (query.station) this.#showBoard(query, isShown);
    else fill(this.body, note("Choose a station to see its departures and arrivals, or find a train by its number."));
  }

  async #station(text, isShown) {
    const station = await this.find(text);
    if (station.isPoint) throw new Error("A board needs a station. Type its name.");
    if (isShown() && this.form.station.value === text) this.form.station.show({ id: text, name: station.name });
    return station;
  }

  #showBoard(query, isShown) {
    const side = this.form.side.value;
    const title = element("h2");
    const list = new PagedList(fill(this.body, title));
    let depart_at = query.depart_at;
    let colourMap = null;
    const prepare = async () => {
      const station = await this.#station(query.station, isShown);
      const asked = { station: station.id, local_times: true, count: 1 };
      depart_at ??= fieldTime((await call(`${this.path}/${side}`, asked)).options.depart_at, this.record);
      if (isShown() && !colourMap) {
        amend({ depart_at });
        this.form.showTime(depart_at);
        fill(title, side === "arrivals" ? `Arrivals at ${station.name}` : `Departures from ${station.name}`);
        const ask = () => call(`${this.path}/reachable`, { from: station.id, depart_at, local_times: true });
        colourMap = () => this.map.showTimes(ask, station);
        colourMap();
      }
      return { station, depart_at };
    };
    const remedy = (error) => candidates(error, (station) => this.#go({ ...this.form.values(), station }));
    list.open(boardSource({ path: this.path, record: this.record, side, prepare, remedy }));
    this.#refresh = () => {
      list.refresh();
      colourMap?.();
    };
  }

  #showNumbered({ train, date }, isShown) {
    const list = element("div");
    const load = () => call(`${this.path}/runs`, { train, date, local_times: true });
    const status = this.#keepFresh(load, isShown, (answer) => {
      const settled = answer.options.date;
      amend({ date: settled });
      this.form.date.value ||= settled ?? "";
      redraw(list, trainList(answer, { view: "station", train, date: settled }));
    });
    fill(this.body, element("h2", {}, `Trains numbered ${train}`), status, list);
  }

  #showTrain({ run: name, station, board, depart_at, earlier, later, train, date }, isShown) {
    const [desk, stops] = [element("div"), element("div")];
    let dispatch = null;
    const load = () =>
      Promise.all([
        call(`${this.path}/runs/${encodeURIComponent(name)}`, { local_times: true, geometry: !dispatch }),
        call(`${this.path}/live`),
        station && this.#station(station, isShown),
      ]);
    const status = this.#keepFresh(load, isShown, ([run, sources, own]) => {
      redraw(stops, trainView(run, own ? [...own.members, ...own.twins] : [], this.record));
      if (!dispatch) {
        dispatch = new Dispatch(this.path, this.record, run, () => this.#refresh?.());
        fill(desk, dispatch.node);
        this.map.showJourney(asJourney(run));
      }
      dispatch.show(sources.items);
    });
    const list = { view: "station", station, board, depart_at, earlier, later, train, date };
    const back = (station || train) && link(list, {}, train ? `← Trains numbered ${train}` : "← The station's board");
    fill(this.body, element("div", { class: "train-top" }, back, desk), status, stops);
  }

  /** Draws what `load()` gives, now and whenever live data changes. Returns the node that shows its errors. */
  #keepFresh(load, isShown, draw) {
    const status = element("div", { role: "status" }, note("Loading…"));
    const begin = turns();
    const refresh = async () => {
      const isLatest = begin();
      try {
        const answer = await load();
        if (!isLatest() || !isShown()) return;
        fill(status);
        draw(answer);
      } catch (error) {
        if (isLatest()) fill(status, failure(error, refresh));
      }
    };
    this.#refresh = refresh;
    refresh();
    return status;
  }

  // The map offers a place as an end of a journey, so the station that is shown becomes the other end.
  #plan({ id }, role) {
    const { station, depart_at } = current();
    this.#go({ view: "planner", from: station, depart_at, [role]: id });
  }

  #go(values) {
    const { timetable, bands } = current();
    go({ timetable, view: "station", bands, ...values });
  }
}
