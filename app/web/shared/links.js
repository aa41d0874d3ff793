// Links between the planner, a station's boards and a train's own view.

import { current, go, queryString } from "./address.js";
import { element } from "./dom.js";

/** A link to another screen of the same timetable. */
export function link(values, properties, ...content) {
  const address = { timetable: current().timetable, ...values };
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(address);
    scrollTo(0, 0);
  };
  return element("a", { href: queryString(address), onclick, ...properties }, content);
}

/** A short name for a long text, for an address or a live source: its FNV-1a hash. */
export function digest(text) {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}
