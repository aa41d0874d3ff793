// @ts-check
// Checking the open journey by its id, and what to say when it is broken.

import { current, currentList } from "../shared/address.js";
import { call } from "../shared/api.js";
import { element, note } from "../shared/dom.js";
import { link } from "../shared/links.js";
import { dateOf, instant } from "../shared/times.js";
import { problemText, rideBefore } from "./changes.js";
import { summaryOf } from "./rides.js";

/**
 * The service's check, or null if it does not know the id. Unless the journey is under way, the page cannot tell where
 * the traveller is. It then asks for the ways on from where the journey fails.
 * @param {string} path @param {string} id
 */
export async function checkJourney(path, id) {
  const ask = (/** @type {unknown} */ at) =>
    call(`${path}/journeys/${encodeURIComponent(id)}`, { at, geometry: true, local_times: true });
  const check = await ask(null).catch((error) => {
    if (![404, 422].includes(error.problem?.status)) throw error;
    return null;
  });
  if (!check?.problem || !check.journey) return check;
  const { journey, problem, options } = check;
  const before = rideBefore(journey, problem.leg);
  const end = Math.max(instant(journey.arrival), instant(before?.arrival ?? journey.arrival));
  if (instant(journey.departure) < instant(options.at) && instant(options.at) < end) return check;
  return ask(before ? justOff(before.arrival) : journey.departure);
}

/** At the second of arrival, a traveller still counts as aboard. @param {string | number} arrival */
function justOff(arrival) {
  if (!dateOf(arrival)) return arrival;
  const [clock, offset] = [String(arrival).slice(0, 19), String(arrival).slice(19)];
  return new Date(Date.parse(`${clock}Z`) + 1000).toISOString().slice(0, 19) + offset;
}

/** The cause, and the alternatives, each as a link that opens it. @param {any} check */
export function breakdown(check) {
  /** @type {any[]} */
  const alternatives = check.alternatives;
  const address = { ...current(), via: currentList("via"), modes: currentList("modes") };
  const row = (/** @type {any} */ journey) =>
    link(
      { ...address, journey: journey.id },
      { class: "alternative", "data-key": `instead ${journey.id}` },
      summaryOf(journey),
    );
  const start = alternatives[0]?.legs[0].from;
  const title = start?.station ? `Alternatives from ${start.name}` : "Alternatives";
  const ways = start ? [element("h3", {}, title), alternatives.map(row)] : note("There is no other way on from there.");
  return element(
    "div",
    { class: "breakdown" },
    element("p", { class: "error", role: "alert" }, problemText(check)),
    ways,
  );
}
