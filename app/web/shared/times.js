// What is shown is cut from the API's text, so that each time stays on its own stop's clock.

import { element } from "./dom.js";

export const dateOf = (time) => /^\d{4}-\d\d-\d\d/.exec(time)?.[0];
const offsetOf = (time) => (dateOf(time) ? /(Z|[+-]\d\d:\d\d)$/.exec(time)?.[0] : undefined);
const written = (date, form) => new Date(date).toLocaleDateString("en-GB", { ...form, timeZone: "UTC" });

export const dateText = (date) => written(date, { weekday: "long", day: "numeric", month: "long", year: "numeric" });
export const clockText = (time) => /(-?\d+:\d\d):\d\d/.exec(time)?.[1] ?? String(time);
export const spansZones = (times) => new Set(times.map(offsetOf)).size > 1;

/** A time as a field and the address hold it: to the minute, and without an offset if the timetable has a zone. */
export const fieldTime = (time, record) => (record.timezone ? String(time).slice(0, 16) : String(time));

/** Seconds that order times of any kind: timestamps, clock times past 24:00, and plain numbers. */
export function instant(time) {
  if (dateOf(time)) return Date.parse(offsetOf(time) ? time : `${time}Z`) / 1000;
  const [, sign, hours, minutes, seconds] = /^(-?)(\d+):(\d\d):(\d\d)/.exec(time) ?? [];
  return hours ? (sign ? -1 : 1) * (3600 * hours + 60 * minutes + Number(seconds)) : Number(time);
}

/** As a reader would work it out from the two clock times, which hide their seconds. */
export const minutesBetween = (start, end) => Math.floor(instant(end) / 60) - Math.floor(instant(start) / 60);

export function durationText(seconds) {
  const minutes = Math.ceil(seconds / 60);
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours && `${hours} h`, (rest || !hours) && `${rest} min`].filter(Boolean).join(" ");
}

export function spanText(start, end) {
  if (!String(start).includes(":")) return String(BigInt(end) - BigInt(start));
  const minutes = minutesBetween(start, end);
  return minutes ? durationText(60 * minutes) : "under 1 min";
}

/** Such as MDT or CEST. Each locale knows only the short names of its own part of the world. */
function zoneName(time, timeZone) {
  const name = (locale) => {
    const parts = new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: "short" }).formatToParts(new Date(time));
    return parts.find(({ type }) => type === "timeZoneName").value;
  };
  const byOffset = `UTC${offsetOf(time).replace("Z", "")}`;
  try {
    return (timeZone && ["en-US", "en-GB", "en-AU"].map(name).find((each) => !/[+-]/.test(each))) || byOffset;
  } catch {
    return byOffset; // the browser does not know the zone
  }
}

/**
 * Returns `clock(time, place)`, which names the weekday and the zone where they differ from the time before.
 * The first time is held against `since`. With `zoned` it names its zone anyway.
 */
export function timeline(since, { zoned = false, weekdays = true } = {}) {
  let date = dateOf(since);
  let offset = zoned ? null : offsetOf(since);
  return (time, place) => {
    const day = weekdays && dateOf(time) !== date && written(dateOf(time), { weekday: "short" });
    const zone = offsetOf(time) && offsetOf(time) !== offset && zoneName(time, place.timezone);
    date = dateOf(time);
    offset = offsetOf(time);
    const marks = [day, zone].filter(Boolean).join(" ");
    const title = date ? dateText(date) : time;
    return element("time", { title }, clockText(time), marks && element("small", {}, ` ${marks}`));
  };
}

/** Each of `rows` is `{ time, node }`. A heading stands wherever the date changes. */
export function withDates(rows) {
  return rows.map(({ time, node }, at) => {
    const date = dateOf(time);
    return [date && date !== dateOf(rows[at - 1]?.time) && element("h3", {}, dateText(date)), node];
  });
}
