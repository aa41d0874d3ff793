// What marks a train wherever it is shown: its line, delay, platform and alerts.

import { textColourOn } from "./colours.js";
import { counted, element } from "./dom.js";
import { clockText, dateOf, dateText, instant, minutesBetween, timeline } from "./times.js";

export const lineColour = (route) => route?.color ?? "#66716c";
export const tag = (text, kind = "") => element("span", { class: `tag ${kind}` }, text);

/** The line and the train's number, without saying "IC" twice for IC 12. */
export function trainName({ route, train }) {
  const line = route?.name;
  if (!line || !train) return line ?? train ?? "Train";
  const saysLine = train.startsWith(line) && !/^\d\d$/.test(line.at(-1) + train.charAt(line.length));
  return saysLine ? train : `${line} · ${train}`;
}

export function badge(train) {
  const background = lineColour(train.route);
  const color = textColourOn(background, train.route?.text_color);
  const title = train.route?.long_name ?? "";
  return element("span", { class: "badge", title, style: { background, color } }, trainName(train));
}

/** `event` is "departure" or "arrival". It follows the true time, or with `followsPlan` the planned one. */
export function delay(call, event, followsPlan = false) {
  const planned = call[`planned_${event}`];
  if (call.cancelled) return tag("cancelled", "bad");
  if (!call.live || call[`${event}_delay`] === null || planned === null) return null;
  const hasUnits = String(planned).includes(":");
  const late = hasUnits ? minutesBetween(planned, call[event]) : call[`${event}_delay`];
  if (!late) return tag("on time", "good");
  const text = `${Math.abs(late)}${hasUnits ? " min" : ""} ${late > 0 ? "late" : "early"}`;
  if (followsPlan) return element("span", { class: "tag bad" }, `${text}, at `, timeline(planned)(call[event], call));
  return element("span", { class: "tag bad" }, element("s", { title: "As planned" }, clockText(planned)), ` ${text}`);
}

export function platform({ platform: code, planned_platform: planned }) {
  if (code && planned && code !== planned) return tag(`platform ${code}, not ${planned}`, "bad push");
  return code && element("span", { class: "quiet push platform" }, `platform ${code}`);
}

const distinctAlerts = (alerts) => [...new Map(alerts.map((alert) => [JSON.stringify(alert), alert])).values()];

function lead(periods, at) {
  const starts = periods.filter(({ end }) => !end || instant(end) > instant(at)).map(({ start }) => start ?? at);
  const [next] = starts.toSorted((one, other) => instant(one) - instant(other));
  return next && instant(next) > instant(at) ? `From ${dateText(dateOf(next))}, ${clockText(next)}: ` : "";
}

export const alertTag = (...trains) =>
  trains.some(({ alerts, alerts_left_out }) => alerts.length || alerts_left_out) && tag("alert", "doubt");

/** Those of a leg or a run. */
export function alertsOf({ alerts, alerts_left_out: count }, scope) {
  const cut = count > 0 && `${counted(count, "alert is", "alerts are")} left out or shortened here.`;
  return [alertList(alerts, scope), cut && element("p", { class: "notice" }, cut)];
}

/** `scope` keeps the keys of this list apart from those of another. An alert that takes effect after `at` says when. */
export function alertList(alerts, scope, at) {
  const items = distinctAlerts(alerts).map(({ id, header, description, url, effect, periods }) => {
    const title = (at ? lead(periods, at) : "") + (header ?? effect?.replaceAll("_", " ") ?? "Notice");
    const target = { href: url, target: "_blank", rel: "noopener noreferrer" };
    const more = /^https?:\/\//i.test(url) && element("a", target, "More from the operator");
    if (!description && !more) return element("p", { class: "notice" }, title);
    const body = [element("summary", {}, title), description && element("p", {}, description), more];
    return element("details", { class: "notice", "data-key": `${scope} alert ${id}` }, body);
  });
  if (items.length <= 2) return items;
  const summary = element("summary", {}, counted(items.length, "alert"));
  return element("details", { class: "notice", "data-key": `${scope} alerts` }, summary, items);
}
