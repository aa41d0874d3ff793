// Panning and zooming a canvas by pointer, wheel and keyboard. Points are in Mercator units.

const MARGIN = 44;
const LEAST_SPAN = 4e-5; // about 250 m, so that one point can be fitted
const CLICK_PIXELS = 5;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export function project({ lat, lon }) {
  const north = (Math.max(-85, Math.min(85, lat)) * Math.PI) / 180;
  return { x: (lon * Math.PI) / 180, y: -Math.log(Math.tan(Math.PI / 4 + north / 2)) };
}

export class Viewport {
  x = 0;
  y = 0;
  scale = 1;
  #pointers = new Map();
  #travelled = 0;

  constructor(canvas, { onChange, onHover, onClick }) {
    Object.assign(this, { canvas, onChange });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#travelled = this.#pointers.size ? Infinity : 0;
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => (this.#pointers.has(event.pointerId) ? this.#drag(event) : onHover(event.offsetX, event.offsetY));
    canvas.onpointercancel = (event) => this.#pointers.delete(event.pointerId);
    canvas.onpointerup = (event) => {
      if (this.#pointers.delete(event.pointerId) && this.#travelled < CLICK_PIXELS) onClick(event.offsetX, event.offsetY);
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    };
    canvas.onkeydown = (event) => {
      if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((step) => 50 * step));
      else if ("+=-".includes(event.key)) this.zoom(event.key === "-" ? 1 / 1.5 : 1.5);
      else return;
      event.preventDefault();
    };
  }

  /** Read once for a drawing: asking the canvas for its size is slow. */
  toPixels() {
    const [across, down] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    return ({ x, y }) => [across + (x - this.x) * this.scale, down + (y - this.y) * this.scale];
  }

  fit(points) {
    if (!points.length) return;
    const scales = [["x", this.canvas.clientWidth], ["y", this.canvas.clientHeight]].map(([axis, pixels]) => {
      const [low, high] = [Math.min, Math.max].map((pick) => points.reduce((best, p) => pick(best, p[axis]), points[0][axis]));
      this[axis] = (low + high) / 2;
      return Math.max(pixels - 2 * MARGIN, 1) / Math.max(high - low, LEAST_SPAN);
    });
    this.scale = Math.min(...scales);
    this.onChange();
  }

  pan(across, down) {
    this.x -= across / this.scale;
    this.y -= down / this.scale;
    this.onChange();
  }

  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    const [across, down] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    this.pan(-across, -down);
    this.scale = Math.max(30, Math.min(5e7, this.scale * factor));
    this.pan(across, down);
  }

  #drag({ pointerId, offsetX: x, offsetY: y }) {
    const [oldX, oldY] = this.#pointers.get(pointerId);
    const other = [...this.#pointers].find(([id]) => id !== pointerId)?.[1];
    this.#pointers.set(pointerId, [x, y]);
    this.#travelled += Math.hypot(x - oldX, y - oldY);
    if (!other) return this.pan(x - oldX, y - oldY);
    this.zoom(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(oldX - other[0], oldY - other[1]) || 1), ...other);
  }
}
