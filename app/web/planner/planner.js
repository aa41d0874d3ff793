// The journey planner: its form, journeys, map and matrices.

import { amend, current, go } from "../shared/address.js";
import { call } from "../shared/api.js";
import { element, fill, note, turns } from "../shared/dom.js";
import { showJobs } from "../shared/job.js";
import { JourneySearch } from "./journeys.js";
import { link } from "../shared/links.js";
import { watchLive } from "../shared/live.js";
import { TravelMap } from "../shared/map.js";
import { trainName } from "../shared/marks.js";
import { PagedList } from "../shared/pages.js";
import { candidates, placeFinder } from "../shared/places.js";
import { PlannerForm } from "./planner-form.js";
import { fieldTime } from "../shared/times.js";
import { asJourney } from "../station/train.js";

const NO_MATRIX = "A matrix holds the travel times from one time of leaving. Choose “Leave at” above to solve one.";

const seconds = (minutes) => (minutes ? Math.round(60 * minutes) : null);

export function openPlanner(container, path, record) {
  const planner = new Planner(container, path, record);
  return (query) => planner.answer(query);
}

class Planner {
  #begin = turns();
  #colourMap = null;
  #start = null; // when the map's travel times begin, with its offset

  constructor(container, path, record) {
    this.path = path;
    this.record = record;
    this.find = placeFinder(path);
    this.form = new PlannerForm(path, record, (changes) => this.#submit(changes));
    const live = element("div", { role: "status" });
    const card = (label, kind, ...content) => element("section", { class: `card ${kind}`, "aria-label": label }, content);
    const [journeys, map] = [card("Journeys", "journeys", live), card("Map", "map")];
    const jobs = card("Matrix", "");
    fill(container, this.form.node, element("div", { class: "columns" }, journeys, map), jobs);
    this.list = new PagedList(journeys);
    this.map = new TravelMap(map, { path, record, onPick: (place, role) => this.#pick(place, role) });
    showJobs(jobs, { path, record, options: () => this.#jobOptions() });
    watchLive(live, path, () => {
      this.list.refresh();
      this.#colourMap?.();
    });
  }

  answer(query) {
    const isLatest = this.#begin();
    const isShown = () => isLatest() && this.form.node.isConnected;
    this.form.show(query);
    this.#colourMap = this.#start = null;
    this.map.showJourney(null);
    const values = this.form.values();
    const filters = this.form.filters();
    const name = ([field, text]) =>
      field === this.form.from && values.from_run ? this.#nameTrain(text, isShown) : this.#name(field, text, isShown);
    const naming = () => Promise.all(this.form.stationsIn(query).map(name));
    if (values.from_run) return this.#answerAboard(values, filters, naming, isShown);
    if (!query.from) {
      naming().catch(() => {}); // a wrong name is reported once there is something to search for
      this.list.say(note("Choose where from and where to: type a name, or click the map."));
      return this.map.showTimes(null, null);
    }
    let search = null;
    let origin = null;
    const prepare = async () => {
      [origin] = await naming();
      search ??= await this.#searchOf(query, values, filters, isShown);
      return search;
    };
    const colourFrom = (depart_at) => {
      if (!isShown() || depart_at === this.#start) return;
      this.#start = depart_at;
      const ask = () => call(`${this.path}/reachable`, { from: query.from, depart_at, local_times: true, ...filters });
      this.#colourMap = () => this.map.showTimes(ask, origin.isPoint ? { ...origin, id: undefined } : origin);
      this.#colourMap();
    };
    const remedy = (error) => {
      if (!this.#colourMap) this.map.showTimes(null, null);
      return candidates(error, (id) => this.#replace(error.text, id));
    };
    if (!query.to) {
      const load = async () => {
        const { start } = await prepare();
        colourFrom(start);
        return this.#invitation(origin, start);
      };
      return this.list.sayLater(load, remedy);
    }
    const onOpen = (journey) => {
      this.map.showJourney(journey);
      const isBackwards = "arrive_by" in search.options;
      colourFrom(isBackwards ? (journey?.departure ?? this.#start ?? search.start) : search.start);
    };
    const options = async () => (await prepare()).options;
    this.list.open(new JourneySearch({ path: this.path, record: this.record, prepare: options, onOpen, remedy }));
  }

  /** For a traveller on a train, who gets the best ways on, and no pages. */
  #answerAboard({ from_run, to, via, stay, depart_at }, filters, naming, isShown) {
    this.map.showTimes(null, null);
    const remedy = (error) => candidates(error, (id) => this.#replace(error.text, id));
    if (!to) {
      const load = async () => {
        const [run] = await naming();
        if (isShown()) this.map.showJourney(asJourney(run));
        return note("Choose where to: type a name, or click the map.");
      };
      return this.list.sayLater(load, remedy);
    }
    const options = { from_run, to, via, via_stay: seconds(stay), depart_at, local_times: true, ...filters };
    const prepare = () => naming().then(() => options);
    const onOpen = (journey) => this.map.showJourney(journey);
    this.list.open(new JourneySearch({ path: this.path, record: this.record, prepare, onOpen, remedy, isPaged: false }));
  }

  async #nameTrain(id, isShown) {
    const run = await call(`${this.path}/runs/${encodeURIComponent(id)}`, { geometry: true });
    const name = `Aboard ${trainName(run)} towards ${run.headsign}`;
    if (isShown() && this.form.from.value === id) this.form.from.show({ id, name });
    return run;
  }

  async #name(field, text, isShown) {
    const place = text && (await this.find(text));
    if (place && isShown() && field.value === text) field.show({ id: text, name: place.name });
    return place;
  }

  /** The options of the search, and its `start` on the origin's clock. A blank time is settled, for the address. */
  async #searchOf(query, { from, to, via, stay }, filters, isShown) {
    const when = query.arrive_by || query.when === "arrive_by" ? "arrive_by" : "depart_at";
    const rules = { from, to, via, via_stay: seconds(stay), local_times: true, ...filters };
    const nowhere = { from, local_times: true, limit: 0, max_duration: 0, depart_at: query[when] };
    const start = (await call(`${this.path}/reachable`, nowhere)).options.depart_at;
    let time = query[when] ?? fieldTime(start, this.record);
    if (!query[when] && when === "arrive_by") {
      if (!to) return { start };
      // Nobody can arrive by now, so the time is that of an arrival soon.
      const { journeys } = await call(`${this.path}/journeys`, { ...rules, count: 5 });
      time = fieldTime(journeys.at(-1)?.arrival ?? start, this.record);
    }
    if (!query[when] && isShown()) {
      amend({ [when]: time, when: null });
      this.form.time.value ||= time;
    }
    return { start, options: { ...rules, [when]: time } };
  }

  #invitation(origin, start) {
    const board = { view: "station", station: origin.id, depart_at: fieldTime(start, this.record) };
    const departures = !origin.isPoint && element("p", {}, link(board, {}, `Departures from ${origin.name}`));
    return [note("Choose where to: type a name, or click the map."), departures];
  }

  #jobOptions() {
    if (this.form.when.value === "arrive_by") throw Object.assign(new Error(NO_MATRIX), { problem: { status: 422 } });
    const typed = this.form.time.value.trim();
    const isSettled = this.#start !== null && fieldTime(this.#start, this.record) === typed;
    return { depart_at: isSettled ? this.#start : typed || null, ...this.form.filters() };
  }

  #pick({ id }, role) {
    const others = this.form.values().via.filter((via) => via !== id);
    this.#submit(role === "via" ? { via: [...others.slice(0, 1), id] } : { [role]: id });
  }

  #replace(text, id) {
    const { from, to, via } = this.form.values();
    const mended = (value) => (value === text ? id : value);
    this.#submit({ from: mended(from), to: mended(to), via: via.map(mended) });
  }

  #submit(changes = {}) {
    const { timetable, view, bands } = current();
    const leavesTrain = changes.from && { from_run: null };
    go({ timetable, view, ...this.form.values(), bands, ...changes, ...leavesTrain });
  }
}
