// The map's state: stations coloured by travel time, and one journey.

import { legend, SCALE, UNREACHED } from "./colours.js";
import { element, failure, fill, note, turns } from "./dom.js";
import { paint } from "./painting.js";
import { durationText } from "./times.js";
import { project, Viewport } from "./viewport.js";

const STEPS = [1, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 480, 720, 1440].map((minutes) => 60 * minutes);
const PICK_PIXELS = 14;
const PLAIN = "#7c8a84";

export class TravelMap {
  #points = [];
  #origin = null;
  #journey = null;
  #frame = 0;
  #begin = turns();

  constructor(section, stations, hasUnits, onPick) {
    this.text = hasUnits ? durationText : String;
    this.steps = hasUnits ? STEPS : Array.from({ length: 30 }, (_, at) => [1, 2, 5][at % 3] * 10 ** Math.floor(at / 3));
    this.canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": "Stations by travel time. Arrow keys pan; + and - zoom." });
    this.status = element("div", { role: "status" }, note("Loading the stations…"));
    this.reading = element("p", { class: "quiet reading" });
    this.view = new Viewport(this.canvas, {
      onChange: () => this.#repaint(),
      onHover: (x, y) => this.#describe(this.#nearest(x, y)),
      onClick: (x, y) => this.#nearest(x, y) && onPick(this.#nearest(x, y)),
    });
    const actions = [["+", "Zoom in", () => this.view.zoom(1.5)], ["−", "Zoom out", () => this.view.zoom(1 / 1.5)], ["□", "Show all", () => this.view.fit(this.#points)]];
    const buttons = actions.map(([sign, title, onclick]) => element("button", { title, "aria-label": title, onclick }, sign));
    const frame = element("div", { class: "frame" }, this.canvas, element("div", { class: "zoom" }, buttons));
    section.append(frame, this.status, this.reading);
    new ResizeObserver(() => this.view.fit(this.#points)).observe(this.canvas);
    this.ready = stations.then(
      (items) => {
        this.#points = items.filter(({ lat }) => lat !== null).map((station) => ({ ...station, ...project(station) }));
        frame.hidden = !this.#points.length;
        if (frame.hidden) fill(this.status, note("These stations have no coordinates, so there is no map."));
        this.view.fit(this.#points);
        return !frame.hidden;
      },
      (error) => void fill(this.status, failure(error)),
    );
  }

  /** `request` is for the `reachable` route, or null to clear the colours. */
  async showTimes(request, origin) {
    const isLatest = this.#begin();
    const outcome = request?.catch((error) => ({ error }));
    if (!(await this.ready)) return;
    fill(this.status, note(request ? "Working out travel times…" : "Choose where from, to colour the stations by travel time."));
    const answer = await outcome;
    if (!isLatest()) return;
    const times = new Map(answer?.items?.map((item) => [item.to, item.travel_time]));
    if (answer?.items && origin) times.set(origin.id, 0);
    const bands = this.#bands(answer?.items ?? []);
    for (const point of this.#points) {
      point.seconds = times.get(point.id);
      point.colour = answer?.items ? (bands.find(({ most }) => point.seconds <= most)?.colour ?? UNREACHED) : null;
    }
    this.#origin = this.#points.find(({ id }) => id === origin?.id);
    if (answer?.error) fill(this.status, note(`No travel times. ${answer.error.message}`));
    else if (answer) fill(this.status, legend([...bands.map(({ colour, label }) => [colour, label]), [UNREACHED, "not reached"]]));
    this.#repaint();
  }

  showJourney(journey) {
    const places = (leg) => [leg.from, ...(leg.stops ?? []), leg.to].filter(({ lat }) => lat !== null);
    this.#journey = journey?.legs.map((leg) => ({ ...leg, line: places(leg).map((place) => ({ ...place, ...project(place) })) }));
    this.#repaint();
  }

  // Round steps from the first arrival that cover most stations; `items` come soonest first.
  #bands(items) {
    const [first, usual] = [0.02, 0.8].map((share) => items[Math.floor(share * items.length)]?.travel_time ?? 0);
    const step = this.steps.find((size) => size * (SCALE.length - 1) >= usual - first) ?? this.steps.at(-1);
    return SCALE.map((colour, at) => {
      const most = step * (Math.floor(first / step) + at + 1);
      if (at === SCALE.length - 1) return { colour, most: Infinity, label: `over ${this.text(most - step)}` };
      return { colour, most, label: `≤ ${this.text(most)}` };
    });
  }

  #nearest(x, y) {
    const toPixels = this.view.toPixels();
    let [nearest, least] = [null, PICK_PIXELS];
    for (const point of this.#points) {
      const [across, down] = toPixels(point);
      const pixels = Math.hypot(across - x, down - y);
      if (pixels < least) [nearest, least] = [point, pixels];
    }
    return nearest;
  }

  #describe(point) {
    this.canvas.style.cursor = point ? "pointer" : "";
    const time = point?.colour && (point.seconds === undefined ? "not reached" : this.text(point.seconds));
    fill(this.reading, point?.name, time && `: ${time}`);
  }

  #repaint() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      const colours = [null, UNREACHED, ...SCALE.toReversed()];
      const layers = colours.map((colour) => [colour ?? PLAIN, this.#points.filter((point) => (point.colour ?? null) === colour)]);
      paint(this.canvas, this.view.toPixels(), { layers, busiest: this.#points, origin: this.#origin, legs: this.#journey ?? [] });
    });
  }
}
