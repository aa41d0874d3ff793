// Drawing the map.

import { routeColour } from "./colours.js";

const MOST_LABELS = 14;
const MOST_ROUND_DOTS = 1500; // squares are many times quicker, and look the same when so small

/** A canvas's context in CSS pixels, cleared, and sharp on any screen. */
export function freshContext(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(context, { font: "12px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
}

export function paint(canvas, toPixels, { layers, busiest, origin, legs }) {
  const context = freshContext(canvas);
  const size = [canvas.clientWidth, canvas.clientHeight];
  const isSeen = (point) => toPixels(point).every((pixel, axis) => pixel >= 0 && pixel <= size[axis]);
  const seen = busiest.filter(isSeen);
  const radius = Math.max(1.6, Math.min(7, 70 / Math.sqrt(seen.length)));
  const drawLegs = () => legs.forEach((leg) => drawLeg(context, leg.line.map(toPixels), leg));
  if (radius > 5) drawLegs();
  for (const [colour, points] of layers) {
    context.fillStyle = colour;
    for (const [x, y] of points.filter(isSeen).map(toPixels)) {
      if (seen.length > MOST_ROUND_DOTS) context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      else circle(context, x, y, radius).fill();
    }
  }
  if (radius <= 5) drawLegs();
  const ends = [origin, legs.at(-1)?.line.at(-1), ...legs.map((leg) => leg.line[0])].filter(Boolean);
  Object.assign(context, { strokeStyle: "#1c2321", lineWidth: 2 });
  for (const end of ends) circle(context, ...toPixels(end), Math.max(radius + 1, 5)).stroke();
  const labelled = [...ends.filter(isSeen), ...seen.slice(0, 200)];
  drawLabels(context, labelled.map((point) => [point.name, ...toPixels(point)]), Math.max(radius, 4) + 5, size[0]);
}

function circle(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  return context;
}

function drawLeg(context, pixels, leg) {
  context.beginPath();
  for (const pixel of pixels) context.lineTo(...pixel);
  for (const [strokeStyle, lineWidth] of [["#1c2321", 5.5], [routeColour(leg.route), 3.5]]) {
    context.setLineDash(leg.mode === "walk" ? [2, 5] : []);
    Object.assign(context, { strokeStyle, lineWidth }).stroke();
  }
  context.setLineDash([]);
}

// In order of importance, leaving out those that would overlap.
function drawLabels(context, labels, gap, canvasWidth) {
  const placed = [];
  Object.assign(context, { fillStyle: "#1c2321", strokeStyle: "#f7f9f8", lineWidth: 3 });
  for (const [name, x, y] of labels) {
    const text = name.length > 28 ? `${name.slice(0, 27)}…` : name;
    const width = context.measureText(text).width;
    const left = x + gap + width < canvasWidth ? x + gap : x - gap - width;
    const room = labels.length > 100 ? 30 : 14;
    const clashes = (other) => other.text === text || (Math.abs(other.y - y) < room && left < other.right + room && other.left < left + width + room);
    if (placed.length === MOST_LABELS || left < 0 || placed.some(clashes)) continue;
    placed.push({ text, y, left, right: left + width });
    context.strokeText(text, left, y);
    context.fillText(text, left, y);
  }
}
