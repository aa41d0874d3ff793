// Drawing the map.

import { routeColour } from "./colours.js";

const MOST_LABELS = 14;
const MOST_WIDE_LINES = 200; // beyond that, buses get grey hairlines, which are quicker and hide less
const MOST_ROUND_DOTS = 1500; // squares are many times quicker, and look the same when so small

/** A canvas's context in CSS pixels, cleared, and sharp on any screen. */
export function freshContext(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(context, { font: "12px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
}

/**
 * Each of `dots` has a `colour`, which is one of `colours`: variables of the style sheet, the lowest layer first.
 * `stations` are labelled in their order, and `marks` are ringed.
 */
export function paint(canvas, frame, { lines, dots, colours, stations, marks, legs, dotSize = 1 }) {
  const context = freshContext(canvas);
  const style = getComputedStyle(canvas);
  const [ink, ground, faint] = ["--ink", "--ground", "--track"].map((name) => style.getPropertyValue(name));
  const isSeen = ({ x, y }) => x >= frame.left && x <= frame.right && y >= frame.top && y <= frame.bottom;
  const seen = dots.filter(isSeen);
  const room = Math.sqrt((frame.width * frame.height) / seen.length);
  const radius = Math.max(1.2, Math.min(6.5, (dotSize * room) / 9));
  const drawLegs = () => legs.forEach((leg) => drawLeg(context, frame, leg, ink));

  drawNetwork(context, frame, lines, faint);
  if (radius > 5) drawLegs();
  for (const colour of colours) {
    context.fillStyle = style.getPropertyValue(colour);
    for (const dot of seen) {
      if (dot.colour !== colour) continue;
      const [x, y] = frame.toPixels(dot);
      if (seen.length > MOST_ROUND_DOTS) context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      else circle(context, x, y, radius).fill();
    }
  }
  if (radius <= 5) drawLegs();

  const ends = [...marks, legs.at(-1)?.end, ...legs.map((leg) => leg.start)].filter((end) => end && isSeen(end));
  for (const end of ends) {
    circle(context, ...frame.toPixels(end), Math.max(radius + 1, 5));
    Object.assign(context, { strokeStyle: ground, lineWidth: 4 }).stroke();
    Object.assign(context, { strokeStyle: ink, lineWidth: 2 }).stroke();
  }
  const named = [...ends, ...stations.filter(isSeen).slice(0, 200)].filter(({ name }) => name);
  Object.assign(context, { fillStyle: ink, strokeStyle: ground, lineWidth: 3 });
  const labels = named.map((point) => [point.name, ...frame.toPixels(point)]);
  drawLabels(context, labels, Math.max(radius, 4) + 5, frame.width);
}

function circle(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  return context;
}

// Leaves out the points that are too near the one before to be seen.
function trace(context, frame, points) {
  const least = 2 / frame.scale;
  let last = null;
  for (const point of points) {
    if (last && point !== points.at(-1) && Math.abs(point.x - last.x) + Math.abs(point.y - last.y) < least) continue;
    context[last ? "lineTo" : "moveTo"](...frame.toPixels(point));
    last = point;
  }
}

function drawNetwork(context, frame, lines, faint) {
  const isSeen = ({ box }) =>
    box.right >= frame.left && box.left <= frame.right && box.bottom >= frame.top && box.top <= frame.bottom;
  const seen = lines.filter(isSeen);
  for (const { points, colour, isBus } of seen) {
    const isMinor = seen.length > MOST_WIDE_LINES && isBus;
    context.beginPath();
    trace(context, frame, points);
    const lineWidth = isMinor ? 1 / devicePixelRatio : 2;
    Object.assign(context, { strokeStyle: (!isMinor && colour) || faint, lineWidth }).stroke();
  }
  // Faded all at once, or a street with many lines would outshine the dots.
  context.save();
  Object.assign(context, { globalCompositeOperation: "destination-out", globalAlpha: 0.5 });
  context.fillRect(0, 0, frame.width, frame.height);
  context.restore();
}

function drawLeg(context, frame, leg, ink) {
  context.beginPath();
  trace(context, frame, leg.line);
  context.setLineDash(leg.mode === "walk" ? [3, 4] : []);
  Object.assign(context, { strokeStyle: ink, lineWidth: leg.mode === "walk" ? 3 : 6.5 }).stroke();
  if (leg.mode !== "walk") Object.assign(context, { strokeStyle: routeColour(leg.route), lineWidth: 4 }).stroke();
  context.setLineDash([]);
}

// In order of importance, leaving out those that would overlap.
function drawLabels(context, labels, gap, canvasWidth) {
  const placed = [];
  for (const [name, x, y] of labels) {
    const text = name.length > 28 ? `${name.slice(0, 27)}…` : name;
    const width = context.measureText(text).width;
    const left = x + gap + width < canvasWidth ? x + gap : x - gap - width;
    const room = labels.length > 100 ? 44 : 14;
    const clashes = (other) =>
      other.text === text || (Math.abs(other.y - y) < room && left < other.right + room && other.left < left + width + room);
    if (placed.length === MOST_LABELS || left < 0 || placed.some(clashes)) continue;
    placed.push({ text, y, left, right: left + width });
    context.strokeText(text, left, y);
    context.fillText(text, left, y);
  }
}
