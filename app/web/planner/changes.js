// @ts-check
// The changes of a journey: which are tight, guaranteed or missed.

import { element } from "../shared/dom.js";
import { tag, trainName } from "../shared/marks.js";
import { clockText, durationText, minutesBetween, spanText } from "../shared/times.js";

/** @typedef {{ needed: number, available: number, guaranteed: boolean, relies_on_waiting: boolean }} Transfer */

const TIGHT_SECONDS = 120; // a change that has less than this to spare
const MARKS = {
  missed: ["change missed", "bad"],
  waiting: ["relies on waiting", "doubt"],
  tight: ["tight change", "doubt"],
  guaranteed: ["guaranteed change", "good"],
};

/** @param {any} journey @returns {any[]} */
export const ridesOf = (journey) => journey.legs.filter((/** @type {any} */ leg) => leg.mode === "ride");

/** Whether its times are on a clock, and not plain numbers. @param {any} ride */
const hasUnits = (ride) => String(ride.departure).includes(":");

/** @param {any} ride @returns {keyof MARKS | null} */
function kindOfChangeOnto(ride) {
  /** @type {Transfer | null} */
  const transfer = ride.transfer;
  if (!transfer) return null;
  const spare = transfer.available - transfer.needed;
  if (transfer.relies_on_waiting) return "waiting";
  if (spare < 0) return "missed";
  if (transfer.guaranteed) return "guaranteed";
  return hasUnits(ride) && spare < TIGHT_SECONDS ? "tight" : null;
}

/** @param {keyof MARKS} kind */
const mark = (kind) => tag(MARKS[kind][0], MARKS[kind][1]);

/** One of each kind, for a journey's summary. @param {any} journey */
export function changeTags(journey) {
  return [...new Set(ridesOf(journey).map(kindOfChangeOnto))].map((kind) => kind && mark(kind));
}

/** The line above a ride, if there is anything to say of the change onto it. @param {any} ride */
export function changeOnto(ride) {
  const kind = kindOfChangeOnto(ride);
  if (!kind) return null;
  const { needed, available } = ride.transfer;
  const takes = `The change takes ${hasUnits(ride) ? durationText(needed) : needed}`;
  const spare = available - needed < 60 ? "less than a minute" : "a minute";
  const text = {
    missed: needed > 0 && `${takes}.`,
    waiting: `It works only if ${trainName(ride)} waits, as the timetable says it will.`,
    tight: needed > 0 ? `${takes}, with ${spare} to spare.` : `There is ${spare} to spare.`,
    guaranteed: `${trainName(ride)} waits for the train before.`,
  };
  return element("p", { class: "change" }, mark(kind), " ", text[kind]);
}

/**
 * What breaks a checked journey, with the trains named as their badges name them.
 * @param {{ journey: any, problem: { code: string, leg: number, message: string } }} check
 */
export function problemText({ journey, problem }) {
  const ride = journey?.legs[problem.leg];
  if (problem.code === "cancelled" && ride?.cancelled) return `${trainName(ride)} from ${ride.from.name} is cancelled.`;
  if (problem.code !== "missed-change" || !ride || kindOfChangeOnto(ride) !== "missed") return problem.message;
  const before = rideBefore(journey, problem.leg);
  const planned = before.planned_arrival ?? before.arrival;
  const isLate = hasUnits(ride) ? minutesBetween(planned, before.arrival) > 0 : before.arrival_delay > 0;
  const late = isLate ? ` is ${spanText(planned, before.arrival)} late. It` : "";
  const reaches = `reaches ${before.to.name} at ${clockText(before.arrival)}`;
  const missed = `${trainName(ride)} at ${clockText(ride.departure)}`;
  return `${trainName(before.parts.at(-1) ?? before)}${late} ${reaches}, and misses the change to ${missed}.`;
}

/** @param {any} journey @param {number} leg */
export const rideBefore = (journey, leg) => ridesOf({ legs: journey.legs.slice(0, leg) }).at(-1);
