// The journey planner.

import { current, go } from "./address.js";
import { call } from "./api.js";
import { StationField } from "./autocomplete.js";
import { element, fill, note, showTemplate, turns } from "./dom.js";
import { showJob } from "./job.js";
import { TravelMap } from "./map.js";
import { PagedList } from "./pages.js";
import { departureRow, journeyRow } from "./rides.js";
import { durationText } from "./times.js";

const MOST_ON_THE_MAP = 50_000;

export function openPlanner(container, path, record) {
  const planner = new Planner(container, path, record);
  return (query) => planner.answer(query);
}

class Planner {
  #begin = turns();

  constructor(container, path, record) {
    const parts = showTemplate("timetable", container);
    this.get = (route, parameters) => call(`${path}/${route}`, parameters);
    this.hasDates = Boolean(record.timezone);
    this.hasUnits = typeof record.default_depart_at === "string";
    this.fields = parts.form.elements;
    const search = async (q) => (await this.get("stations", { q, limit: 8 })).items;
    [this.from, this.to] = [this.fields.from, this.fields.to].map((input) => new StationField(input, search));
    this.journeys = new PagedList(parts.journeys, "journeys");
    this.board = new PagedList(parts.board, "departures");
    this.stations = this.get("stations", { limit: MOST_ON_THE_MAP }).then((answer) => answer.items);
    this.map = new TravelMap(parts.map, this.stations, this.hasUnits, (station) => this.#pick(station));
    if (this.hasDates) this.fields.time.type = "datetime-local";
    showJob(parts.job, path, () => ({ depart_at: this.fields.time.value || null }));
    parts.swap.onclick = () => this.#submit({ from: this.to.value, to: this.from.value });
    parts.form.onsubmit = (event) => {
      event.preventDefault();
      this.#submit();
    };
  }

  async answer({ from, to, arrive_by, depart_at }) {
    const isLatest = this.#begin();
    const stations = await this.stations.catch(() => []);
    if (!isLatest()) return;
    const named = (id = "") => stations.find((station) => station.id === id) ?? { id, name: id };
    this.from.show(named(from));
    this.to.show(named(to));
    this.fields.mode.value = arrive_by ? "arrive_by" : "depart_at";
    this.#showTime(arrive_by ?? depart_at ?? "");
    this.map.showJourney(null);
    if (!to) this.journeys.say(note("Choose where from and where to: type a name, or click the map."));
    if (!from) {
      this.board.say(note("Choose where from."));
      return this.map.showTimes(null);
    }
    const when = arrive_by ? { arrive_by } : { depart_at };
    const page = to && (await this.#findJourneys({ from, to }, when));
    if (!isLatest()) return;
    const start = (arrive_by ? page?.chosen?.departure : page?.options?.depart_at) ?? arrive_by ?? depart_at;
    this.map.showTimes(this.get("reachable", { from, depart_at: start }), stations.find(({ id }) => id === (page?.from ?? from)));
    const board = await this.#findDepartures(from, start);
    if (isLatest() && board && !this.fields.time.value) this.#showTime(board.options.depart_at);
  }

  async #findJourneys(pair, when) {
    const text = this.hasUnits ? durationText : String;
    const row = (journey) => journeyRow(journey, text, (opened) => this.map.showJourney(opened));
    const first = await this.journeys.open(async (cursor) => {
      const asked = this.get("journeys", cursor ? { ...pair, cursor } : { ...pair, ...when, count: 4 });
      // Pages hold only journeys with a ride, and walking may be quicker.
      const [page, best] = await Promise.all([asked, !cursor && this.get("journeys", { ...pair, ...when })]);
      const walks = best ? best.journeys.filter(({ legs }) => legs.every((leg) => leg.mode === "walk")) : [];
      const journeys = [...walks, ...page.journeys];
      const at = when.arrive_by && !walks.length ? journeys.length - 1 : 0;
      return { ...page, rows: journeys.map(row), at, chosen: journeys[at] };
    }, (error) => this.#offerCandidates(error));
    if (first?.chosen) first.rows[first.at].node.open = true;
    return first;
  }

  #findDepartures(station, depart_at) {
    const row = (item) => departureRow(item, (run) => this.get(`runs/${run}`));
    return this.board.open(async (cursor) => {
      const page = await this.get("departures", cursor ? { station, cursor } : { station, depart_at, count: 6 });
      return { ...page, rows: page.items.map(row) };
    }, (error) => this.#offerCandidates(error));
  }

  // The origin is looked up first, so if it is known, the fault is the target's.
  async #offerCandidates({ problem }) {
    if (!problem?.candidates?.length) return null;
    const known = await this.get("reachable", { from: this.from.value, limit: 0, max_duration: 0 }).catch(() => false);
    const choice = ({ id, name }) => element("button", { onclick: () => this.#submit({ [known ? "to" : "from"]: id }) }, `${name} (${id})`);
    return element("p", { class: "row" }, problem.candidates.map(choice));
  }

  #pick(station) {
    this.#submit(this.from.value && !this.to.value ? { to: station.id } : { from: station.id, to: "" });
  }

  #showTime(time) {
    this.fields.time.value = this.hasDates ? time.slice(0, 16) : time;
  }

  #submit(changes = {}) {
    const { timetable, job } = current();
    go({ timetable, job, from: this.from.value, to: this.to.value, [this.fields.mode.value]: this.fields.time.value, ...changes });
  }
}
