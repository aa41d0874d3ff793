// Panning and zooming a canvas by pointer, wheel and keyboard. Points are in Mercator units.

const MARGIN = 44;
const LEAST_SPAN = 2e-4; // about a kilometre, so that one point can be fitted
const CLICK_PIXELS = 8;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export function project({ lat, lon }) {
  const north = (Math.max(-85, Math.min(85, lat)) * Math.PI) / 180;
  return { x: (lon * Math.PI) / 180, y: -Math.log(Math.tan(Math.PI / 4 + north / 2)) };
}

export function unproject({ x, y }) {
  const degrees = (x * 180) / Math.PI;
  return { lat: (360 * Math.atan(Math.exp(-y))) / Math.PI - 90, lon: degrees - 360 * Math.round(degrees / 360) };
}

export function boxOf(points) {
  const box = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const { x, y } of points) {
    [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x)];
    [box.top, box.bottom] = [Math.min(box.top, y), Math.max(box.bottom, y)];
  }
  return box;
}

export class Viewport {
  x = 0;
  y = 0;
  scale = 1;
  isPlaced = false;
  #pointers = new Map();
  #travelled = 0;
  #fitted = null;

  constructor(canvas, { onChange, onHover, onClick }) {
    Object.assign(this, { canvas, onChange });
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#travelled = this.#pointers.size ? Infinity : 0;
      this.#pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    };
    canvas.onpointermove = (event) => {
      if (this.#pointers.has(event.pointerId)) this.#drag(event);
      else onHover(event.offsetX, event.offsetY);
    };
    canvas.onpointercancel = (event) => this.#pointers.delete(event.pointerId);
    canvas.onpointerup = canvas.onpointercancel;
    // Not on pointerup: a tap's click comes later, and would land on whatever had opened under the finger.
    canvas.onclick = (event) => {
      if (this.#travelled < CLICK_PIXELS) onClick(event.offsetX, event.offsetY);
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    };
    canvas.onkeydown = (event) => {
      if (event.key in ARROWS) this.pan(...ARROWS[event.key].map((step) => 50 * step));
      else if ("+=-".includes(event.key)) this.zoom(event.key === "-" ? 1 / 1.5 : 1.5);
      else if (event.key === "Enter") onClick(canvas.clientWidth / 2, canvas.clientHeight / 2);
      else return;
      event.preventDefault();
    };
    // Once the user has moved the map, a new size keeps their centre and zoom.
    new ResizeObserver(() => (this.#fitted ? this.fit(this.#fitted) : onChange())).observe(canvas);
  }

  /** What is in view. Read it once for a drawing: asking the canvas for its size is slow. */
  frame() {
    const { scale, canvas: { clientWidth: width, clientHeight: height } } = this;
    const [left, top] = [this.x - width / 2 / scale, this.y - height / 2 / scale];
    const toPixels = ({ x, y }) => [(x - left) * scale, (y - top) * scale];
    return { scale, width, height, left, top, right: left + width / scale, bottom: top + height / scale, toPixels };
  }

  fit(points) {
    if (!points.length) return;
    const { left, right, top, bottom } = boxOf(points.flatMap((point) => point.area?.rings.flat() ?? point));
    const scale = (pixels, span) => Math.max(pixels - 2 * MARGIN, 1) / Math.max(span, LEAST_SPAN);
    [this.x, this.y] = [(left + right) / 2, (top + bottom) / 2];
    this.scale = Math.min(scale(this.canvas.clientWidth, right - left), scale(this.canvas.clientHeight, bottom - top));
    this.#fitted = points;
    this.isPlaced = true;
    this.onChange();
  }

  pan(across, down) {
    this.#fitted = null;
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
    const before = Math.hypot(oldX - other[0], oldY - other[1]) || 1;
    this.zoom(Math.hypot(x - other[0], y - other[1]) / before, ...other);
  }
}
