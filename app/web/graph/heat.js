// A heat map of a graph's matrix, or of a sample. It asks for pairs, so it needs no job.

import { call, post } from "../shared/api.js";
import { legend, SCALE, UNREACHED } from "../shared/colours.js";
import { counted, element, failure, fill, note, turns } from "../shared/dom.js";
import { measureOf } from "./measures.js";
import { freshContext } from "../shared/painting.js";

const SIDE = 48;
const LABEL_FONT = "11px system-ui, sans-serif";
const LABEL_SHARE = 0.4; // of the picture's width, at most

export class HeatMap {
  #begin = turns();
  #shown = null;
  #scheme = matchMedia("(prefers-color-scheme: dark)");

  constructor(host, path, record, onPick) {
    Object.assign(this, { host, path, record, onPick });
  }

  async show(rules) {
    if (JSON.stringify(rules) === this.#shown) return;
    this.#shown = JSON.stringify(rules);
    const isLatest = this.#begin();
    fill(this.host, note("Working out the heat map…"));
    try {
      this.names ??= await this.#sample();
      const pairs = this.names.flatMap((from) => this.names.map((to) => [from, to]));
      const { items } = await post(`${this.path}/pairs`, { pairs, ...rules });
      if (isLatest()) this.#draw(items, measureOf(rules.measure));
    } catch (error) {
      if (!isLatest()) return;
      this.#shown = null;
      fill(this.host, failure(error, () => this.show(rules)));
    }
  }

  async #sample() {
    const count = this.record.vertex_count;
    const names = async (offset, limit) => (await call(`${this.path}/vertices`, { offset, limit })).items;
    if (count <= SIDE) return names(0, SIDE);
    return (await Promise.all(Array.from({ length: SIDE }, (_, at) => names(Math.floor((at * count) / SIDE), 1)))).flat();
  }

  #draw(cells, measure) {
    const { names, record } = this;
    const { colourOf, entries } = bandsOf(cells, measure.isNumber ? "number" : record.weight_type, measure.higherIsBetter);
    const canvas = element("canvas", { class: "heat", role: "img", "aria-label": `${measure.title} by source and target` });
    const reading = element("p", { class: "quiet reading" });
    const whole = names.length === record.vertex_count;
    const extent = whole ? "every pair" : `an even sample of ${SIDE} of the ${counted(record.vertex_count, "vertex", "vertices")}`;
    fill(this.host, note(`${measure.title} for ${extent}. Rows are sources, and columns targets.`), canvas, legend(entries), reading);

    const margin = () => Math.min(widestLabel(canvas, names) + 8, LABEL_SHARE * canvas.clientWidth);
    const side = () => (canvas.clientWidth - margin()) / names.length;
    const cellAt = (event) => {
      const [column, row] = [event.offsetX, event.offsetY].map((pixel) => Math.floor((pixel - margin()) / side()));
      return Math.min(row, column) >= 0 && column < names.length ? cells[row * names.length + column] : null;
    };
    canvas.onclick = (event) => cellAt(event) && this.onPick(cellAt(event).from, cellAt(event).to);
    canvas.onpointermove = (event) => {
      const cell = cellAt(event);
      fill(reading, cell && `${cell.from} → ${cell.to}: ${cell.opt ?? (cell.reachable ? "itself" : "no path")}`);
    };
    canvas.onpointerleave = () => fill(reading);
    const ink = () => getComputedStyle(canvas).color;
    const paint = () => paintCells(freshContext(canvas), names, cells.map(colourOf), { margin: margin(), side: side(), ink: ink() });
    new ResizeObserver(paint).observe(canvas);
    this.#scheme.onchange = paint;
  }
}

// Bands of equal counts, which suit any type of weight and any spread.
function bandsOf(cells, type, higherIsBetter) {
  const clockSeconds = (text) => text.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  const size = { timestamp: Date.parse, clock: clockSeconds }[type] ?? Number;
  const sorted = cells.map(({ opt }) => opt).filter((opt) => opt !== null).sort((a, b) => size(a) - size(b));
  const tops = [...new Set(sorted.length ? SCALE.map((_, at) => sorted[Math.ceil(((at + 1) * sorted.length) / SCALE.length) - 1]) : [])];
  const colours = higherIsBetter ? SCALE.toReversed() : SCALE;
  const bands = tops.map((top, at) => [colours[Math.round((at * (SCALE.length - 1)) / Math.max(1, tops.length - 1))], top]);
  return {
    colourOf: ({ opt, reachable }) => (opt === null ? (reachable ? "transparent" : UNREACHED) : bands.find(([, top]) => size(opt) <= size(top))[0]),
    entries: [...bands.map(([colour, top]) => [colour, `≤ ${top}`]), [UNREACHED, "no path"]],
  };
}

function widestLabel(canvas, names) {
  const context = Object.assign(canvas.getContext("2d"), { font: LABEL_FONT });
  return Math.max(0, ...names.map((name) => context.measureText(name).width));
}

// A name that cannot fit loses its middle, since names often differ only at one end.
function fitted(context, name, pixels) {
  let text = name;
  for (let kept = Math.min(40, name.length >> 1); kept > 0 && context.measureText(text).width > pixels; kept--) {
    text = `${name.slice(0, kept)}…${name.slice(-kept)}`;
  }
  return text;
}

function paintCells(context, names, colours, { margin, side, ink }) {
  const start = (position) => margin + position * side;
  colours.forEach((colour, at) => {
    context.fillStyle = colour;
    context.fillRect(start(at % names.length), start(Math.floor(at / names.length)), side - 0.5, side - 0.5);
  });
  Object.assign(context, { fillStyle: ink, font: LABEL_FONT });
  for (let at = 0; at < names.length; at += Math.ceil(11 / Math.max(side, 1))) {
    const text = fitted(context, names[at], margin - 4);
    context.save();
    context.textAlign = "right";
    context.fillText(text, margin - 4, start(at + 0.5));
    context.rotate(-Math.PI / 2);
    context.textAlign = "left";
    context.fillText(text, 4 - margin, start(at + 0.5));
    context.restore();
  }
}
