// The parts of a change's form that name the timetable's lines, trips and stations.

import { StationField } from "../shared/autocomplete.js";
import { element, note } from "../shared/dom.js";
import { button, dropButton, labelled, labelledSelect, numberInput, option, shownNumber, whenChosen } from "./fields.js";

let fieldCount = 0;

const routeText = ({ name, long_name: long }) => (long && long !== name ? `${name} ${long}` : name);

export function servicesPart({ routes, isByLine }, change) {
  const texts = routes.map(routeText);
  const isTwin = (text) => texts.indexOf(text) !== texts.lastIndexOf(text);
  const offers = routes.map(({ id }, at) => option(id, isTwin(texts[at]) ? `${texts[at]} (${id})` : texts[at]));
  offers.sort((one, other) => one.text.localeCompare(other.text, "en", { numeric: true }));
  const [select, label] = labelledSelect("Lines", [option("", "Choose a line…"), offers], "whole");
  const chips = element("div", { class: "chips whole" });
  const trips = element("input", { placeholder: "Separated by commas", value: change.trips?.join(", ") ?? "" });
  const chosen = new Set();

  function keep(id) {
    if (id && !chosen.has(id)) {
      const text = offers.find(({ value }) => value === id)?.text ?? id; // an earlier change may have added it
      const chip = element("span", {}, text, dropButton(`Leave out ${text}`, () => chosen.delete(id) && chip.remove()));
      chosen.add(id);
      chips.append(chip);
    }
    select.value = "";
  }

  change.routes?.forEach(keep);
  whenChosen(select, () => keep(select.value));

  function read() {
    const typed = trips.value.split(",").map((id) => id.trim()).filter(Boolean);
    // An id that was given may hold a comma.
    const named = { routes: [...chosen], trips: trips.value === trips.defaultValue ? (change.trips ?? []) : typed };
    return Object.fromEntries(Object.entries(named).filter(([, ids]) => ids.length));
  }

  const lack = () => !Object.keys(read()).length && (isByLine ? "Choose a line to change." : "Choose a line, or name a trip, to change.");
  const tripsLabel = !isByLine && labelled("Single trips, by their ids", trips, "whole");
  return { nodes: [label, chips, tripsLabel], read, lack };
}

const stationNamed = (stations, id) => stations.find((station) => station.id === id) ?? { id, name: id };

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

export function stationsPart({ search, stations }, change) {
  const list = rowList();
  function add(station) {
    const { label, input, field } = stationField(search, station);
    list.add(label, { read: () => field.value, isBlank: () => !input.value });
  }
  // Travellers know twins as one station, so all of them close.
  function pick(place) {
    list.dropBlanks();
    add(stations.find(({ members }) => members.includes(place.id)) ?? place);
  }
  for (const id of change.stations ?? [""]) add(stationNamed(stations, id));
  return {
    nodes: [list.node, button("Another station", () => add())],
    read: () => ({ stations: list.read() }),
    choicesAt: (place) => (place.isStation ? [["Close this station", () => pick(place)]] : []),
  };
}

export function callsPart({ search, stations, unit }, change) {
  const list = rowList();

  function timing(after) {
    const last = list.read().at(-1);
    const input = numberInput(shownNumber(after, unit, last ? (last.after || 0) / unit + 5 : 0), { min: 0, step: "any" });
    const label = labelled(unit > 1 ? "At minute" : "At", input, "narrow");
    return [label, () => Math.round(input.valueAsNumber * unit)];
  }

  function addStation(station, given) {
    const { label, input, field } = stationField(search, station);
    const [timeLabel, after] = timing(given);
    list.add([label, timeLabel], { read: () => ({ station: field.value, after: after() }), isBlank: () => !input.value });
  }

  function addNew(place = {}) {
    const name = element("input", { required: "", value: place.name ?? `New stop ${list.read().length + 1}` });
    const degrees = (value, most) => numberInput(value ?? "", { min: -most, max: most, step: "any" });
    const [lat, lon] = [degrees(place.lat, 90), degrees(place.lon, 180)];
    const [timeLabel, after] = timing(place.after);
    const position = [labelled("Latitude", lat, "half"), labelled("Longitude", lon, "half")];
    const read = () => ({ name: name.value.trim(), lat: lat.valueAsNumber, lon: lon.valueAsNumber, after: after() });
    list.add([labelled("New station", name, "wide"), timeLabel], { read }, position);
  }

  function pick(place) {
    list.dropBlanks();
    if (place.isStation) addStation(place);
    else addNew({ lat: +place.lat.toFixed(5), lon: +place.lon.toFixed(5) });
  }

  for (const call of change.calls ?? [{ station: "" }, { station: "" }]) {
    if (typeof call.station === "string") addStation(stationNamed(stations, call.station), call.after);
    else addNew(call);
  }
  const buttons = [button("Another station", () => addStation()), button("A new station", () => addNew())];
  return {
    nodes: [list.node, element("div", { class: "row whole" }, buttons, note("Or click the map."))],
    read: () => ({ calls: list.read() }),
    choicesAt: (place) => [["Stop here on the new line", () => pick(place)]],
  };
}
