// Delaying and cancelling a train. Each change is a live source of its own, so that none erases another.

import { call, send } from "../shared/api.js";
import { element, failure, fill, note, warning } from "../shared/dom.js";
import { digest } from "../shared/links.js";

const PREFIX = "web-";
const LONGEST_DELAY_MINUTES = 720;

// The second click of a double click may land on a button that has just taken the place of the first.
const once = (action) => (event) => event.detail < 2 && action();

export class Dispatch {
  #isBusy = false;

  /** `onChange` is called after each change. */
  constructor(path, record, run, onChange) {
    this.path = path;
    this.onChange = onChange;
    // Of two sources, the one whose name sorts last wins, so a cancellation covers a delay.
    const stem = PREFIX + digest(run.run);
    this.sources = { delay: `${stem}-1-delay`, cancellation: `${stem}-2-cancellation` };
    const hasUnits = typeof record.default_depart_at === "string";
    const most = hasUnits && { max: LONGEST_DELAY_MINUTES };
    const amount = element("input", { type: "number", class: "minutes", min: 1, required: "", ...most });
    const stations = new Map(run.stops.slice(0, -1).map((stop) => [stop.station, stop.name]));
    const from = element("select", {}, [...stations].map(([value, name]) => element("option", { value }, name)));
    const onsubmit = (event) => {
      event.preventDefault();
      this.#put("delay", { run: run.run, delay: amount.value * (hasUnits ? 60 : 1), from: from.value });
    };
    const cancel = () => this.#put("cancellation", { run: run.run, cancelled: true });
    const form = element(
      "form",
      { class: "row", onsubmit },
      element("label", {}, hasUnits ? "Minutes late" : "Late by", amount),
      element("label", { class: "wide" }, "From the stop", from),
      element("button", { class: "primary", onclick: (event) => event.detail < 2 }, "Delay"),
      element("button", { type: "button", onclick: once(cancel) }, "Cancel the train"),
    );
    this.undo = element("div", { class: "row" });
    this.status = element("div", { role: "status" });
    const summary = element("summary", {}, "Delay or cancel this train");
    const hint = note("Everyone who uses this timetable sees the change. A new delay replaces this train's last one.");
    this.node = element("details", { class: "dispatch" }, summary, hint, form, this.undo, this.status);
  }

  /** `sources` are the timetable's live sources. */
  show(sources) {
    this.made = sources.filter(({ source }) => source.startsWith(PREFIX));
    const standing = Object.entries(this.sources).filter(([, name]) => this.made.some(({ source }) => source === name));
    const button = ([kind, name]) => {
      const onclick = once(() => this.#act(() => this.#remove(name), `The ${kind} was taken back.`));
      return element("button", { onclick }, `Take back the ${kind}`);
    };
    const names = standing.map(([kind]) => kind).join();
    if (names !== this.undo.dataset.kinds) fill(this.undo, standing.map(button));
    this.undo.dataset.kinds = names;
  }

  // What somebody has taken back already is as good as removed.
  #remove(name) {
    return send(`v1/${this.path}/live/${name}`, { method: "DELETE" }).catch((error) => {
      if (error.problem?.status !== 404) throw error;
    });
  }

  #put(kind, update) {
    const request = { method: "PUT", body: JSON.stringify({ updates: [update] }) };
    const put = async () => {
      const answer = await call(`${this.path}/live/${this.sources[kind]}`, {}, request);
      if (answer.applied) return null;
      await this.#remove(this.sources[kind]);
      return answer.warnings.map(warning);
    };
    this.#act(put, `The ${kind} is published.`);
  }

  /** `change()` may give a list of what to say in place of `done`. */
  async #act(change, done) {
    if (this.#isBusy) return;
    this.#isBusy = true;
    fill(this.status, note("Sending…"));
    try {
      const said = await change();
      fill(this.status, Array.isArray(said) ? said : note(done));
      this.onChange();
    } catch (error) {
      const retry = () => this.#act(change, done);
      fill(this.status, failure(error, retry), error.problem?.remedy?.code === "past-limit" && this.#roomFor(retry));
    }
    this.#isBusy = false;
  }

  // A timetable holds only so many sources, and the changes of days gone by would fill them.
  #roomFor(retry) {
    const [oldest] = this.made.toSorted((one, other) => Date.parse(one.received) - Date.parse(other.received));
    if (!oldest) return null;
    const onclick = () => this.#remove(oldest.source).then(retry, (error) => fill(this.status, failure(error, onclick)));
    const made = new Date(oldest.received).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    return element("button", { onclick: once(onclick) }, `Make room: take back the oldest change, of ${made}`);
  }
}
