// A map of coloured dots over a timetable's lines, which the planner and the analysis share.

import { call } from "./api.js";
import { element, failure, fill, note } from "./dom.js";
import { paint } from "./painting.js";
import { isWithin, networkLines, placed } from "./shapes.js";
import { BaseMap } from "./tiles.js";
import { unproject, Viewport } from "./viewport.js";

const MOST_STATIONS = 50_000;
const PICK_PIXELS = 14;
const SLOW_MILLISECONDS = 20;
const REST_MILLISECONDS = 150;

export class Chart {
  #scene = { lines: [], dots: [], colours: [], stations: [], marks: [], legs: [], flows: [] };
  #painted = null;
  #isChanged = true;
  #request = 0;
  #rest = 0;
  #linesPath = null;

  /** `describe(dot)` gives a dot's reading, and `choices(place)` the `[label, action]` to offer where the user clicks. */
  constructor(section, { label, describe, choices }) {
    Object.assign(this, { describe, choices });
    const keys = "Arrow keys pan, + and - zoom, and Enter picks the middle.";
    this.canvas = element("canvas", { tabindex: 0, role: "img", "aria-label": `${label}. ${keys}` });
    this.reading = element("p", { class: "map-reading" });
    this.popup = element("div", { class: "map-popup", role: "group", "aria-label": "The place picked", hidden: "" });
    this.stationStatus = element("div");
    this.lineStatus = element("div");
    this.view = new Viewport(this.canvas, {
      onChange: () => this.#moved(),
      onHover: (x, y) => this.#read(this.#nearest(x, y)),
      onClick: (x, y) => (this.popup.hidden || this.#nearest(x, y) ? this.#offer(x, y) : this.#close()),
    });
    this.canvas.onpointerleave = () => this.#read(null);
    this.base = new BaseMap(this.view);
    const actions = [
      ["+", "Zoom in", () => this.view.zoom(1.5)],
      ["−", "Zoom out", () => this.view.zoom(1 / 1.5)],
      ["□", "Show all", () => this.view.fit(this.#scene.dots)],
    ];
    const buttons = actions.map(([sign, title, onclick]) => element("button", { title, "aria-label": title, onclick }, sign));
    const parts = [element("div", { class: "zoom" }, buttons), this.reading, this.base.credit, this.popup];
    const onkeydown = (event) => event.key === "Escape" && this.#close();
    this.frame = element("div", { class: "frame", onkeydown }, this.canvas, this.base.canvas, parts);
    section.append(this.frame, this.stationStatus, this.lineStatus);
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    scheme.onchange = () => (this.frame.isConnected ? this.show({}) : (scheme.onchange = null));
  }

  /** Resolves to the stations that have coordinates, once a try has brought them. */
  async loadStations(path, parameters = {}) {
    fill(this.stationStatus, note("Loading the stations…"));
    try {
      const stations = placed((await call(`${path}/stations`, { limit: MOST_STATIONS, ...parameters })).items);
      this.frame.hidden = !stations.length;
      fill(this.stationStatus, this.frame.hidden && note("These stations have no coordinates, so there is no map."));
      this.show({ stations });
      return stations;
    } catch (error) {
      await new Promise((retry) => fill(this.stationStatus, failure(error, retry)));
      return this.loadStations(path, parameters);
    }
  }

  async loadLines(path) {
    this.#linesPath = path;
    fill(this.lineStatus);
    try {
      const network = await call(`${path}/network`);
      if (this.#linesPath !== path) return;
      this.#scene.lines = networkLines(network);
      this.#repaint(true);
    } catch (error) {
      if (this.#linesPath === path) fill(this.lineStatus, failure(error, () => this.loadLines(path)));
    }
  }

  /** Changes parts of the scene, as `paint` takes it. */
  show(changes) {
    Object.assign(this.#scene, changes);
    this.#read(null);
    if (this.picked) this.popup.firstChild.textContent = this.#text(this.picked);
    this.#repaint(true);
  }

  #nearest(x, y) {
    const { left, top, scale } = this.view.frame();
    const [east, south] = [left + x / scale, top + y / scale];
    let [nearest, least] = [null, (PICK_PIXELS / scale) ** 2];
    for (const dot of this.#scene.dots) {
      if (dot.area && isWithin(dot.area, east, south)) return dot;
      const square = (dot.x - east) ** 2 + (dot.y - south) ** 2;
      if (square < least) [nearest, least] = [dot, square];
    }
    return nearest;
  }

  #text(place) {
    return place.colour ? this.describe(place) : place.name;
  }

  #read(dot) {
    this.canvas.style.cursor = dot ? "pointer" : "";
    fill(this.reading, dot && this.popup.hidden && this.describe(dot));
  }

  #offer(x, y) {
    const { left, top, scale, height, toPixels } = this.view.frame();
    const spot = { x: left + x / scale, y: top + y / scale };
    const [lat, lon] = Object.values(unproject(spot)).map((degrees) => Number(degrees.toFixed(5)));
    const point = { ...spot, id: `${lat},${lon}`, name: `${lat}, ${lon}`, lat, lon };
    const dot = this.#nearest(x, y);
    const button = ([label, action]) => element("button", { onclick: () => [this.#close(), action()] }, label);
    const open = (place) => {
      // In a city, every spot is near some stop.
      const exact = place !== point && this.choices(point).length > 0;
      const instead = exact && element("button", { class: "instead", onclick: () => open(point) }, "Use the exact point");
      const shut = element("button", { class: "shut", "aria-label": "Close", onclick: () => this.#close() }, "×");
      const offers = element("div", { class: "offers" }, this.choices(place).map(button), instead);
      fill(this.popup, element("strong", {}, this.#text(place)), shut, offers);
      this.popup.classList.toggle("above", toPixels(place)[1] > height / 2);
      this.popup.hidden = false;
      this.picked = place;
      this.show({});
    };
    if (dot || this.choices(point).length) open(dot ?? point);
  }

  #close() {
    if (this.popup.contains(document.activeElement)) this.canvas.focus({ preventScroll: true });
    this.popup.hidden = true;
    this.picked = null;
    this.#repaint(true);
  }

  #moved() {
    this.#read(null);
    this.#repaint(false);
  }

  #repaint(isChanged) {
    this.#isChanged ||= isChanged;
    this.#request ||= requestAnimationFrame(() => {
      this.#request = 0;
      clearTimeout(this.#rest);
      this.base.draw();
      const frame = this.view.frame();
      const isSameSize = frame.width === this.#painted?.width && frame.height === this.#painted.height;
      if (!this.#isChanged && isSameSize && this.#painted.copy) this.#slide(frame);
      else if (frame.width) this.#paint(frame);
    });
  }

  #paint(frame) {
    const start = performance.now();
    paint(this.canvas, frame, { ...this.#scene, marks: [this.picked, ...this.#scene.marks] });
    const copy = element("canvas", { width: this.canvas.width, height: this.canvas.height });
    copy.getContext("2d").drawImage(this.canvas, 0, 0);
    this.#painted = { ...frame, copy: performance.now() - start > SLOW_MILLISECONDS ? copy : null };
    this.#isChanged = false;
  }

  // A large network moves as a picture, and is drawn anew when it comes to rest.
  #slide(frame) {
    const { copy, left, top, width, height, scale } = this.#painted;
    const context = this.canvas.getContext("2d");
    const growth = frame.scale / scale;
    context.clearRect(0, 0, width, height);
    context.drawImage(copy, ...frame.toPixels({ x: left, y: top }), width * growth, height * growth);
    this.#rest = setTimeout(() => this.#repaint(true), REST_MILLISECONDS);
  }
}
