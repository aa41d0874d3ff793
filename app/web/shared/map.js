// The planner's map: stations coloured by travel time, and one journey.

import { amend, current } from "./address.js";
import { Chart } from "./chart.js";
import { BANDS, legend, NOTHING, PLAIN } from "./colours.js";
import { element, failure, fill, note, turns } from "./dom.js";
import { legShape, placed } from "./shapes.js";
import { durationText } from "./times.js";

const ROLES = { from: "From here", to: "To here", via: "Via here" };
const MINUTES_BY_KILOMETRES = [[10, 5], [30, 10], [120, 15], [400, 30], [1500, 60], [Infinity, 360]];

export class TravelMap {
  #times = null;
  #chosenBand = null;
  #usualBand = 15;
  #stations = [];
  #hasJourney = false;
  #hint = note("Choose where from, to colour the stations by travel time.");
  #begin = turns();

  constructor(section, { path, record, onPick }) {
    this.hasUnits = typeof record.default_depart_at === "string";
    this.text = this.hasUnits ? durationText : String;
    this.chart = new Chart(section, {
      label: "Stations by travel time",
      describe: (station) => this.#describe(station),
      choices: ({ id, name, lat, lon, colour: isStation }) =>
        Object.entries(ROLES)
          .filter(([role]) => isStation || role !== "via")
          .map(([role, label]) => [label, () => onPick({ id, name, lat, lon }, role)]),
    });
    this.status = element("div", { role: "status" });
    this.band = element("input", { type: "number", min: 1, step: 1, onchange: () => this.#chooseBand() });
    this.bandLabel = element("label", { class: "bands", hidden: "" }, this.hasUnits ? "Minutes per band" : "Band", this.band);
    this.credit = element("small", { class: "quiet" });
    section.append(this.credit, element("div", { class: "map-key" }, this.status, this.bandLabel));
    this.ready = this.chart.loadStations(path).then((stations) => {
      if (!stations.length) return false;
      this.#stations = stations;
      this.#usualBand = this.hasUnits ? usualMinutes(stations) : roundStep(record.default_max_duration / BANDS.length);
      this.#colour();
      if (!this.#hasJourney) this.chart.view.fit(stations);
      this.chart.loadLines(path);
      return true;
    });
  }

  /** `ask` gives the promise of a `reachable` answer, or is null to clear the colours. */
  async showTimes(ask, origin) {
    const isLatest = this.#begin();
    this.#chosenBand = wholeNumber(current().bands) ?? this.#chosenBand;
    if (this.#chosenBand) amend({ bands: this.#chosenBand });
    const outcome = ask?.().catch((error) => ({ error }));
    if (!(await this.ready) || !isLatest()) return;
    this.#times = null;
    this.#colour();
    // A dot stands for a station and its twins, where answers name each by itself.
    const own = origin?.members ?? [origin?.id];
    const origins = this.#stations.filter(({ members }) => members.some((id) => own.includes(id)));
    this.chart.show({ marks: placed([origins[0] ?? origin]) });
    fill(this.status, ask ? note("Working out travel times…") : this.#hint);
    const answer = await outcome;
    if (!answer || !isLatest()) return;
    if (answer.error) {
      // The planner's own list explains a question that is at fault.
      const isRefused = answer.error.problem?.status < 429;
      return fill(this.status, isRefused ? note("No travel times.") : failure(answer.error, () => this.showTimes(ask, origin)));
    }
    const dotOf = new Map(this.#stations.flatMap(({ id, members }) => members.map((member) => [member, id])));
    this.#times = new Map(answer.items.toReversed().map((item) => [dotOf.get(item.to), item.travel_time])); // the soonest
    for (const { id } of origins) this.#times.set(id, 0);
    this.#colour();
  }

  showJourney(journey) {
    const legs = journey?.legs.map(legShape) ?? [];
    const points = legs.flatMap((leg) => leg.line);
    this.#hasJourney = points.length > 0;
    this.#hint.hidden = this.#hasJourney;
    const credit = journey?.legs.find((leg) => leg.credit)?.credit;
    const licence = { href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noopener noreferrer" };
    fill(this.credit, credit && ["Walks follow the streets: ", element("a", licence, credit)]);
    this.chart.show({ legs });
    this.chart.view.fit(points);
  }

  #chooseBand() {
    this.#chosenBand = wholeNumber(this.band.value);
    amend({ bands: this.#chosenBand });
    this.#colour();
  }

  #colour() {
    this.band.value = this.#chosenBand ?? this.#usualBand;
    const step = this.band.value * (this.hasUnits ? 60 : 1);
    const last = BANDS.length - 1;
    for (const station of this.#stations) {
      const time = this.#times?.get(station.id);
      const band = BANDS[Math.max(0, Math.min(last, Math.ceil(time / step) - 1))];
      station.colour = this.#times ? (band ?? NOTHING) : PLAIN;
    }
    this.chart.show({ dots: this.#stations, colours: [PLAIN, NOTHING, ...BANDS.toReversed()] });
    this.bandLabel.hidden = !this.#times;
    if (!this.#times) return;
    const label = (at) => (at === last ? `over ${this.text(step * at)}` : `≤ ${this.text(step * (at + 1))}`);
    const entries = [...BANDS.map((colour, at) => [colour, label(at)]), [NOTHING, "not reached"]];
    fill(this.status, legend(entries.map(([colour, text]) => [`var(${colour})`, text])));
  }

  #describe({ id, name }) {
    if (!this.#times) return name;
    return `${name}: ${this.#times.has(id) ? this.text(this.#times.get(id)) : "not reached"}`;
  }
}

const wholeNumber = (text) => (Number(text) >= 1 ? Math.round(Number(text)) : null);
const roundStep = (size) => 10 ** Math.max(0, Math.floor(Math.log10(size || 1)));

// From the network's size alone, so that a colour means the same from every origin. Outlying stations do not count.
function usualMinutes(stations) {
  const spans = ["x", "y"].map((axis) => {
    const sorted = Float64Array.from(stations, (station) => station[axis]).sort();
    const outlying = Math.floor(sorted.length / 50);
    return sorted.at(-1 - outlying) - sorted[outlying];
  });
  const kilometres = Math.hypot(...spans) * 6371 * Math.cos((stations[0].lat * Math.PI) / 180);
  return MINUTES_BY_KILOMETRES.find(([most]) => kilometres <= most)[1];
}
