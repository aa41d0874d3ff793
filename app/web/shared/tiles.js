// The base map, if the service names a tile server. It has a canvas of its own, which the dark scheme inverts.

import { element } from "./dom.js";
import { freshContext } from "./painting.js";

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 18;
const MOST_KEPT = 400;
const PAUSE_AFTER_FAILURE = 30_000;

export class BaseMap {
  canvas = element("canvas", { class: "tiles", hidden: "" });
  credit = element("small", { class: "credit", hidden: "" });
  #url = "";
  #attribution = "";
  #images = new Map();

  constructor(view) {
    this.view = view;
    // The map is whole without tiles, so a failure here is not worth an error.
    fetch("static/base-map.json").then((response) => response.json()).then((source) => this.#use(source), () => {});
  }

  #use({ url, attribution }) {
    if (!url) return;
    this.#url = url;
    this.#attribution = attribution || `Base map: ${new URL(url).hostname}`;
    this.canvas.hidden = false;
    this.draw();
  }

  draw() {
    const frame = this.view.frame();
    if (!this.#url || !frame.width || !this.view.isPlaced) return;
    const context = freshContext(this.canvas);
    const wanted = Math.round(Math.log2((2 * Math.PI * frame.scale) / TILE_PIXELS));
    const zoom = Math.max(0, Math.min(DEEPEST_ZOOM, wanted));
    // Coarser tiles that are already here fill in while the right ones load.
    for (let level = Math.max(0, zoom - 2); level <= zoom; level++) this.#drawLevel(context, frame, level, level === zoom);
  }

  #drawLevel(context, frame, zoom, mayLoad) {
    const count = 2 ** zoom;
    const side = (2 * Math.PI) / count;
    const tileAt = (position) => Math.floor((position + Math.PI) / side);
    const corner = (x, y) => frame.toPixels({ x: x * side - Math.PI, y: y * side - Math.PI }).map(Math.round);
    for (let y = Math.max(0, tileAt(frame.top)); y <= Math.min(count - 1, tileAt(frame.bottom)); y++) {
      for (let x = tileAt(frame.left); x <= tileAt(frame.right); x++) {
        const place = { z: zoom, x: ((x % count) + count) % count, y };
        const url = this.#url.replace(/\{([xyz])\}/g, (_, name) => place[name]);
        const image = this.#images.get(url) ?? (mayLoad && this.#load(url));
        const [[left, top], [right, bottom]] = [corner(x, y), corner(x + 1, y + 1)];
        if (image.complete && image.naturalWidth) context.drawImage(image, left, top, right - left, bottom - top);
      }
    }
  }

  #load(src) {
    if (this.#images.size === MOST_KEPT) this.#images.delete(this.#images.keys().next().value);
    const say = (text) => Object.assign(this.credit, { textContent: text, hidden: false });
    const onload = () => {
      say(this.#attribution);
      this.draw();
    };
    const onerror = () => {
      if (this.credit.hidden) say("The base map could not be loaded.");
      setTimeout(() => this.#images.delete(src), PAUSE_AFTER_FAILURE); // so that a later move of the map asks again
    };
    const image = element("img", { src, onload, onerror });
    this.#images.set(src, image);
    return image;
  }
}
