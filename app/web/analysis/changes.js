// A form for each kind of change that a scenario can make, and each in words.

import { routeColour } from "../shared/colours.js";
import { element } from "../shared/dom.js";
import { dropButton, labelled, labelledSelect, numberInput, option, shownNumber } from "./fields.js";
import { callsPart, servicesPart, stationsPart } from "./pickers.js";

export const KINDS = {
  remove: "Remove lines or trips",
  close: "Close stations",
  shift: "Run earlier or later",
  speed: "Run faster or slower",
  headway: "Change the frequency",
  add: "Add a new line",
};
const MODES = ["bus", "tram", "subway", "rail", "ferry", "other"];

// A part of a form has `nodes`, and `read` gives its fields of the change, however unfinished they are.
// It starts from those of `change`.
const PARTS = {
  remove: [servicesPart],
  close: [stationsPart],
  shift: [servicesPart, shiftPart],
  speed: [servicesPart, speedPart],
  headway: [(context, change) => servicesPart({ ...context, isByLine: true }, change), spanPart],
  add: [linePart, callsPart, spanPart],
};

export function changeForm(change, context, onDrop) {
  const { type } = change;
  const parts = PARTS[type].map((part) => part(context, change));
  const caption = element("legend", {}, KINDS[type]);
  const fields = element("div", { class: "row" }, parts.map(({ nodes }) => nodes));
  return {
    node: element("fieldset", {}, caption, dropButton("Drop this change", onDrop), fields),
    read: () => Object.assign({ type }, ...parts.map((part) => part.read())),
    lack: () => parts.find((part) => part.lack)?.lack(),
    choicesAt: parts.find((part) => part.choicesAt)?.choicesAt,
  };
}

function shiftPart({ unit }, { seconds }) {
  const size = numberInput(shownNumber(seconds && Math.abs(seconds), unit, 5), { min: 0, step: "any" });
  const [sign, signLabel] = labelledSelect("Which way", [option(1, "later"), option(-1, "earlier")], "half");
  if (seconds < 0) sign.value = -1;
  const nodes = [labelled(unit > 1 ? "By, minutes" : "By", size, "half"), signLabel];
  return { nodes, read: () => ({ seconds: Math.round(sign.value * size.valueAsNumber * unit) }) };
}

function speedPart(_, { factor }) {
  const percent = numberInput(shownNumber(factor, 0.01, 120), { min: 1, max: 10_000, step: "any" });
  const read = () => ({ factor: +(percent.valueAsNumber / 100).toFixed(10) });
  return { nodes: labelled("Speed, in percent of today's", percent, "wide"), read };
}

function spanPart({ unit }, change) {
  const title = "A time of the service day, such as 07:00. One hour past midnight is 25:00.";
  const time = (given, usual) => element("input", { required: "", value: given ?? (unit > 1 ? usual : ""), ...(unit > 1 && { title }) });
  const [from, to] = [time(change.from, "06:00"), time(change.to, "22:00")];
  const every = numberInput(shownNumber(change.seconds, unit, 10), { min: 0, step: "any" });
  const value = (input) => (unit === 1 && /^ *-?\d+ *$/.test(input.value) ? Number(input.value) : input.value.trim());
  const everyLabel = labelled(unit > 1 ? "Every, minutes" : "Every", every, "third");
  return {
    nodes: [labelled("From", from, "third"), labelled("Until", to, "third"), everyLabel],
    read: () => ({ from: value(from), to: value(to), seconds: Math.round(every.valueAsNumber * unit) }),
  };
}

function linePart(_, { route = { name: "", type: "bus", color: "#8e44ad" }, calls, both_ways: isBoth = !calls }) {
  const name = element("input", { required: "", value: route.name });
  const type = String(route.type ?? "other");
  const [mode, modeLabel] = labelledSelect("Mode", [...new Set([...MODES, type])].map((each) => option(each, each)), "third");
  mode.value = type;
  const colour = element("input", { type: "color", value: `#${routeColour(route).replace("#", "")}` });
  const both = element("input", { type: "checkbox", ...(isBoth && { checked: "" }) });
  // What the user has not changed stays as it was given, so that the scenario stays the same.
  const firstColour = colour.value;
  const changed = () => ({ ...(mode.value !== type && { type: mode.value }), ...(colour.value !== firstColour && { color: colour.value }) });
  const bothLabel = element("label", { class: "tick" }, both, "Both ways");
  return {
    nodes: [labelled("Name of the line", name, "wide"), modeLabel, labelled("Colour", colour), bothLabel],
    read: () => ({ route: { ...route, name: name.value.trim(), ...changed() }, both_ways: both.checked }),
  };
}

export function describeChange(change, { routes, stations, unit }) {
  const nameIn = (items) => (id) => items.find((item) => item.id === id)?.name ?? id;
  const what = [...(change.routes ?? []).map(nameIn(routes)), ...(change.trips ?? []).map((id) => `trip ${id}`)].join(", ");
  const size = `${+(Math.abs(change.seconds) / unit).toFixed(1)}${unit > 1 ? " min" : ""}`;
  const often = `every ${size} from ${change.from} until ${change.to}`;
  const sentences = {
    remove: () => `Remove ${what}`,
    close: () => `Close ${change.stations.map(nameIn(stations)).join(", ")}`,
    shift: () => `Run ${what} ${size} ${change.seconds < 0 ? "earlier" : "later"}`,
    speed: () => `Run ${what} at ${Math.round(100 * change.factor)}% of the speed`,
    headway: () => `Run ${what} ${often}`,
    add: () => `Add ${change.route.name}, with ${change.calls.length} stops, ${often}`,
  };
  return sentences[change.type]();
}
