// A form for each kind of change that a scenario can make, and each in words.

import { element } from "../shared/dom.js";
import { dropButton, labelled, labelledSelect, numberInput, option } from "./fields.js";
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

// A part of a form has `nodes`, and `read` gives its fields of the change.
const PARTS = {
  remove: [servicesPart],
  close: [stationsPart],
  shift: [servicesPart, shiftPart],
  speed: [servicesPart, speedPart],
  headway: [(context) => servicesPart({ ...context, isByLine: true }), spanPart],
  add: [linePart, callsPart, spanPart],
};

export function changeForm(type, context, onDrop) {
  const parts = PARTS[type].map((part) => part(context));
  const caption = element("legend", {}, KINDS[type]);
  const fields = element("div", { class: "row" }, parts.map(({ nodes }) => nodes));
  return {
    node: element("fieldset", {}, caption, dropButton("Drop this change", onDrop), fields),
    read: () => Object.assign({ type }, ...parts.map((part) => part.read())),
    choicesAt: parts.find((part) => part.choicesAt)?.choicesAt,
  };
}

function shiftPart({ unit }) {
  const size = numberInput(5, { min: 0, step: "any" });
  const [sign, signLabel] = labelledSelect("Which way", [option(1, "later"), option(-1, "earlier")], "half");
  const nodes = [labelled(unit > 1 ? "By, minutes" : "By", size, "half"), signLabel];
  return { nodes, read: () => ({ seconds: Math.round(sign.value * size.value * unit) }) };
}

function speedPart() {
  const percent = numberInput(120, { min: 1, max: 10_000, step: "any" });
  return { nodes: labelled("Speed, in percent of today's", percent, "wide"), read: () => ({ factor: percent.value / 100 }) };
}

function spanPart({ unit }) {
  const title = "A time of the service day, such as 07:00. One hour past midnight is 25:00.";
  const time = (value) => element("input", { required: "", ...(unit > 1 && { value, title }) });
  const [from, to, every] = [time("06:00"), time("22:00"), numberInput(10, { min: 0.5, step: "any" })];
  const value = (input) => (unit > 1 ? input.value.trim() : Number(input.value));
  const everyLabel = labelled(unit > 1 ? "Every, minutes" : "Every", every, "third");
  return {
    nodes: [labelled("From", from, "third"), labelled("Until", to, "third"), everyLabel],
    read: () => ({ from: value(from), to: value(to), seconds: Math.round(every.value * unit) }),
  };
}

function linePart() {
  const name = element("input", { required: "" });
  const [mode, modeLabel] = labelledSelect("Mode", MODES.map((each) => option(each, each)), "third");
  const colour = element("input", { type: "color", value: "#8e44ad" });
  const both = element("input", { type: "checkbox", checked: "" });
  const bothLabel = element("label", { class: "tick" }, both, "Both ways");
  return {
    nodes: [labelled("Name of the line", name, "wide"), modeLabel, labelled("Colour", colour), bothLabel],
    read: () => ({ route: { name: name.value.trim(), type: mode.value, color: colour.value }, both_ways: both.checked }),
  };
}

export function describeChange(change, { routes, stations }, unit) {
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
