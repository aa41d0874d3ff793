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
 * `stations` are labelled in their order, and `marks` are ringed. A dot with an `area` is drawn as that.
 * Each of `flows` is a line with a `width` in pixels.
 */
export function paint(canvas, frame, { lines, dots, colours, stations, marks, legs, flows, dotSize = 1 }) {
  const context = freshContext(canvas);
  const style = getComputedStyle(canvas);
  const [ink, ground, faint] = ["--ink", "--ground", "--track"].map((name) => style.getPropertyValue(name));
  const isSeen = ({ x, y }) => x >= frame.left && x <= frame.right && y >= frame.top && y <= frame.bottom;
  const seen = dots.filter((dot) => !dot.area && isSeen(dot));
  const room = Math.sqrt((frame.width * frame.height) / seen.length);
  const radius = Math.max(1.2, Math.min(6.5, (dotSize * room) / 9));
  const drawLegs = () => legs.forEach((leg) => drawLeg(context, frame, leg, ink));

  // Beside flows, a line's own colour would seem to say something.
  drawNetwork(context, frame, flows.length ? lines.map((line) => ({ ...line, colour: null })) : lines, faint);
  drawAreas(context, frame, dots.filter(({ area }) => area && overlaps(area.box, frame)), colours, style);
  drawFlows(context, frame, flows.filter(({ box }) => overlaps(box, frame)), style);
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
function trace(context, frame, points, pixels = 2) {
  const least = pixels / frame.scale;
  let last = null;
  for (const point of points) {
    if (last && point !== points.at(-1) && Math.abs(point.x - last.x) + Math.abs(point.y - last.y) < least) continue;
    context[last ? "lineTo" : "moveTo"](...frame.toPixels(point));
    last = point;
  }
}

const overlaps = (box, frame) =>
  box.right >= frame.left && box.left <= frame.right && box.bottom >= frame.top && box.top <= frame.bottom;

// Beneath the lines that are drawn already. One that is too small to see becomes a speck.
function drawAreas(context, frame, dots, colours, style) {
  const paints = new Map(colours.map((colour) => [colour, style.getPropertyValue(colour)]));
  context.save();
  Object.assign(context, { globalCompositeOperation: "destination-over", globalAlpha: 0.85 });
  for (const dot of dots) {
    const { rings, box } = dot.area;
    context.beginPath();
    if ((box.right - box.left + box.bottom - box.top) * frame.scale < 4) context.rect(...frame.toPixels(dot).map((at) => at - 1), 2, 2);
    else for (const ring of rings) trace(context, frame, ring, 0.5);
    context.fillStyle = paints.get(dot.colour);
    context.fill("evenodd");
  }
  context.restore();
}

// A flow that goes one way lies to the right of its line, so that both ways show.
function drawFlows(context, frame, flows, style) {
  context.save();
  context.globalAlpha = 0.75;
  for (const { points, width, colour, isOneWay } of flows) {
    const lineWidth = Math.max(width, 0.5);
    const line = isOneWay ? beside(thinned(points, (2 + lineWidth) / frame.scale), (lineWidth / 2 + 0.5) / frame.scale) : points;
    context.beginPath();
    trace(context, frame, line);
    Object.assign(context, { strokeStyle: style.getPropertyValue(colour), lineWidth }).stroke();
  }
  context.restore();
}

function thinned(points, least) {
  const kept = points.slice(0, 1);
  const isFar = (one, other) => Math.hypot(one.x - other.x, one.y - other.y) >= least;
  for (const point of points) if (isFar(point, kept.at(-1)) && isFar(point, points.at(-1))) kept.push(point);
  return [...kept, points.at(-1)];
}

function beside(points, gap) {
  return points.map((point, at) => {
    const [from, to] = [points[at - 1] ?? point, points[at + 1] ?? point];
    const share = gap / (Math.hypot(to.x - from.x, to.y - from.y) || 1);
    return { x: point.x - (to.y - from.y) * share, y: point.y + (to.x - from.x) * share };
  });
}

function drawNetwork(context, frame, lines, faint) {
  const seen = lines.filter(({ box }) => overlaps(box, frame));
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
