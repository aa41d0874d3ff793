// Times are cut from the API's text, never parsed, so that they stay in the timetable's zone.

import { element } from "./dom.js";

export const dateOf = (time) => /^\d{4}-\d\d-\d\d/.exec(time)?.[0];

export function dateText(date) {
  const form = { weekday: "long", day: "numeric", month: "long", year: "numeric", timeZone: "UTC" };
  return new Date(date).toLocaleDateString("en-GB", form);
}

/** With "+1" if it is a day after `since`. */
export function clock(time, since = time) {
  const days = dateOf(time) ? (new Date(dateOf(time)) - new Date(dateOf(since))) / 864e5 : 0;
  const text = /(-?\d+:\d\d):\d\d/.exec(time)?.[1] ?? String(time);
  return element("time", { title: time }, text, days > 0 && element("sup", {}, `+${days}`));
}

export function durationText(seconds) {
  const minutes = Math.ceil(seconds / 60);
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours && `${hours} h`, (rest || !hours) && `${rest} min`].filter(Boolean).join(" ");
}
