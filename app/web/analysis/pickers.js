// The parts of a change's form that name the timetable's lines, trips and stations.

import { StationField } from "../shared/autocomplete.js";
import { element, note } from "../shared/dom.js";
import { button, dropButton, labelled, labelledSelect, numberInput, option } from "./fields.js";

let fieldCount = 0;

const routeText = ({ name, long_name: long }) => (long && long !== name ? `${name} ${long}` : name);

export function servicesPart({ routes, isByLine }) {
  const texts = routes.map(routeText);
  const isTwin = (text) => texts.indexOf(text) !== texts.lastIndexOf(text);
  const offers = routes.map(({ id }, at) => option(id, isTwin(texts[at]) ? `${texts[at]} (${id})` : texts[at]));
  offers.sort((one, other) => one.text.localeCompare(other.text, "en", { numeric: true }));
  const [select, label] = labelledSelect("Lines", [option("", "Choose a line…"), offers], "whole");
  const chips = element("div", { class: "chips whole" });
  const trips = element("input", { placeholder: "Separated by commas" });
  const chosen = new Set();
  let isTyping = false;

  function keep() {
    const id = select.value;
    if (id && !chosen.has(id)) {
      const text = select.selectedOptions[0].text;
      const chip = element("span", {}, text, dropButton(`Leave out ${text}`, () => chosen.delete(id) && chip.remove()));
      chosen.add(id);
      chips.append(chip);
    }
    select.value = "";
  }

  // Keys move through a closed list one change at a time, so what they pass is not kept.
  select.onkeydown = () => (isTyping = true);
  select.onpointerdown = () => (isTyping = false);
  select.onchange = () => isTyping || keep();
  select.onblur = keep;

  function read() {
    keep();
    const named = { routes: [...chosen], trips: trips.value.split(",").map((id) => id.trim()).filter(Boolean) };
    const given = Object.entries(named).filter(([, ids]) => ids.length);
    if (!given.length) throw new Error(isByLine ? "Choose a line to change." : "Choose a line, or name a trip, to change.");
    return Object.fromEntries(given);
  }

  const tripsLabel = !isByLine && labelled("Single trips, by their ids", trips, "whole");
  return { nodes: [label, chips, tripsLabel], read };
}

function stationField(search, station) {
  const input = element("input", { name: `scenario-station-${++fieldCount}`, required: "" });
  const label = labelled("Station", input, "wide");
  const field = new StationField(input, search);
  if (station) field.show({ id: station.id, name: station.name });
  return { label, input, field };
}

// Rows that can be added and dropped. Each has `read`, and `isBlank` if a pick on the map may take its place.
function rowList() {
  const node = element("div", { class: "rows whole" });
  const rows = new Map();
  const drop = (row) => rows.delete(row) && row.remove();
  function add(fields, handle, below) {
    const row = element("div", { class: "row" }, fields, dropButton("Drop this station", () => drop(row)), below);
    rows.set(row, handle);
    node.append(row);
  }
  const dropBlanks = () => rows.forEach(({ isBlank }, row) => isBlank?.() && drop(row));
  return { node, add, dropBlanks, read: () => [...rows.values()].map(({ read }) => read()) };
}

export function stationsPart({ search }) {
  const list = rowList();
  function add(station) {
    if (station) list.dropBlanks();
    const { label, input, field } = stationField(search, station);
    list.add(label, { read: () => field.value, isBlank: () => !input.value });
  }
  add();
  return {
    nodes: [list.node, button("Another station", () => add())],
    read: () => ({ stations: list.read() }),
    choicesAt: (place) => (place.isStation ? [["Close this station", () => add(place)]] : []),
  };
}

export function callsPart({ search, unit }) {
  const list = rowList();

  function timing() {
    const last = list.read().at(-1);
    const input = numberInput(last ? last.after / unit + 5 : 0, { min: 0, step: "any" });
    const label = labelled(unit > 1 ? "At minute" : "At", input, "narrow");
    return [label, () => Math.round(input.value * unit)];
  }

  function addStation(station) {
    if (station) list.dropBlanks();
    const { label, input, field } = stationField(search, station);
    const [timeLabel, after] = timing();
    list.add([label, timeLabel], { read: () => ({ station: field.value, after: after() }), isBlank: () => !input.value });
  }

  function addNew(place) {
    if (place) list.dropBlanks();
    const name = element("input", { required: "", value: `New stop ${list.read().length + 1}` });
    const degrees = (value, most) => numberInput(value?.toFixed(5) ?? "", { min: -most, max: most, step: "any" });
    const [lat, lon] = [degrees(place?.lat, 90), degrees(place?.lon, 180)];
    const [timeLabel, after] = timing();
    const position = [labelled("Latitude", lat, "half"), labelled("Longitude", lon, "half")];
    const read = () => ({ name: name.value.trim(), lat: Number(lat.value), lon: Number(lon.value), after: after() });
    list.add([labelled("New station", name, "wide"), timeLabel], { read }, position);
  }

  addStation();
  addStation();
  const buttons = [button("Another station", () => addStation()), button("A new station", () => addNew())];
  return {
    nodes: [list.node, element("div", { class: "row whole" }, buttons, note("Or click the map."))],
    read: () => ({ calls: list.read() }),
    choicesAt: (place) => [["Stop here on the new line", () => (place.isStation ? addStation(place) : addNew(place))]],
  };
}
