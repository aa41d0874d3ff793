// A heat map of a graph's matrix, or of a sample. It asks for pairs, so it needs no job.

import { call, post } from "./api.js";
import { legend, SCALE, UNREACHED } from "./colours.js";
import { counted, element, failure, fill, note, turns } from "./dom.js";
import { freshContext } from "./painting.js";

const SIDE = 48;
const LABEL_PIXELS = 64;

export class HeatMap {
  #begin = turns();
  #strict = null;

  constructor(host, path, record, onPick) {
    Object.assign(this, { host, path, record, onPick });
  }

  async show(strict) {
    if (strict === this.#strict) return;
    this.#strict = strict;
    const isLatest = this.#begin();
    fill(this.host, note("Working out the heat map…"));
    try {
      this.names ??= await this.#sample();
      const pairs = this.names.flatMap((from) => this.names.map((to) => [from, to]));
      const { items } = await post(`${this.path}/pairs`, { pairs, strict });
      if (isLatest()) this.#draw(items);
    } catch (error) {
      this.#strict = null;
      if (isLatest()) fill(this.host, failure(error));
    }
  }

  async #sample() {
    const count = this.record.vertex_count;
    const names = async (offset, limit) => (await call(`${this.path}/vertices`, { offset, limit })).items;
    if (count <= SIDE) return names(0, SIDE);
    return (await Promise.all(Array.from({ length: SIDE }, (_, at) => names(Math.floor((at * count) / SIDE), 1)))).flat();
  }

  #draw(cells) {
    const { names, record } = this;
    const { colourOf, entries } = bandsOf(cells, record.weight_type);
    const canvas = element("canvas", { class: "heat", style: { aspectRatio: 1 }, role: "img", "aria-label": "Heat map of OPT" });
    const reading = element("p", { class: "quiet reading" });
    const whole = names.length === record.vertex_count;
    const extent = whole ? "The whole matrix" : `An even sample of ${SIDE} of the ${counted(record.vertex_count, "vertex", "vertices")}`;
    fill(this.host, note(`${extent}. Rows are sources, and columns targets.`), canvas, legend(entries), reading);

    const side = () => (canvas.clientWidth - LABEL_PIXELS) / names.length;
    const cellAt = (event) => {
      const [column, row] = [event.offsetX, event.offsetY].map((pixel) => Math.floor((pixel - LABEL_PIXELS) / side()));
      return Math.min(row, column) >= 0 && column < names.length ? cells[row * names.length + column] : null;
    };
    canvas.onclick = (event) => cellAt(event) && this.onPick(cellAt(event).from, cellAt(event).to);
    canvas.onpointermove = (event) => {
      const cell = cellAt(event);
      fill(reading, cell && `${cell.from} → ${cell.to}: ${cell.opt ?? (cell.reachable ? "itself" : "no path")}`);
    };
    new ResizeObserver(() => paintCells(freshContext(canvas), names, cells.map(colourOf), side())).observe(canvas);
  }
}

// Bands of equal counts, which suit any type of weight and any spread.
function bandsOf(cells, type) {
  const clockSeconds = (text) => text.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
  const size = { timestamp: Date.parse, clock: clockSeconds }[type] ?? Number;
  const sorted = cells.map(({ opt }) => opt).filter((opt) => opt !== null).sort((a, b) => size(a) - size(b));
  const tops = [...new Set(sorted.length ? SCALE.map((_, at) => sorted[Math.ceil(((at + 1) * sorted.length) / SCALE.length) - 1]) : [])];
  const bands = tops.map((top, at) => [SCALE[Math.round((at * (SCALE.length - 1)) / Math.max(1, tops.length - 1))], top]);
  return {
    colourOf: ({ opt, reachable }) => (opt === null ? (reachable ? "#fff" : UNREACHED) : bands.find(([, top]) => size(opt) <= size(top))[0]),
    entries: [...bands.map(([colour, top]) => [colour, `≤ ${top}`]), [UNREACHED, "no path"]],
  };
}

function paintCells(context, names, colours, side) {
  const start = (position) => LABEL_PIXELS + position * side;
  colours.forEach((colour, at) => {
    context.fillStyle = colour;
    context.fillRect(start(at % names.length), start(Math.floor(at / names.length)), side - 0.5, side - 0.5);
  });
  Object.assign(context, { fillStyle: "#1c2321", font: "11px system-ui, sans-serif" });
  for (let at = 0; at < names.length; at += Math.ceil(11 / Math.max(side, 1))) {
    const text = names[at].length > 10 ? `${names[at].slice(0, 9)}…` : names[at];
    context.save();
    context.textAlign = "right";
    context.fillText(text, LABEL_PIXELS - 4, start(at + 0.5), LABEL_PIXELS - 4);
    context.rotate(-Math.PI / 2);
    context.textAlign = "left";
    context.fillText(text, 4 - LABEL_PIXELS, start(at + 0.5), LABEL_PIXELS - 4);
    context.restore();
  }
}
