// The card that takes files, chosen or dropped, and tells what became of each.

import { current, go, queryString } from "../shared/address.js";
import { call, isReadable, send } from "../shared/api.js";
import { element, failure, fill, note } from "../shared/dom.js";
import { shownReceiver } from "../shared/drops.js";
import { pageLink } from "../shared/heading.js";
import { isFeed } from "./joining.js";
import { ReadingOptions } from "./reading.js";
import { Reports } from "./reports.js";
import { isStreets, isZip, nameOf, sendFiles } from "./sending.js";

let card = null; // it outlasts the first page, as its uploads do

/** `onChange` is called when something has been stored, or streets have begun or ceased to wait. */
export function uploadCard(onChange) {
  card ??= new UploadCard();
  card.reopen(onChange);
  return card;
}

export function acceptDrops() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", type === "dragover");
      if (type !== "drop") return;
      const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
      const isFolder = (item) => item.webkitGetAsEntry()?.isDirectory;
      const files = items.filter((item) => !isFolder(item)).map((item) => item.getAsFile());
      const folders = items.filter(isFolder).map((item) => item.webkitGetAsEntry().name);
      const [{ timetable }, addressWith] = [current(), shownReceiver()];
      if (!card?.node.isConnected) {
        go({});
        card.addressWith = addressWith;
      }
      card.take(files, folders, timetable);
    });
  }
}

const refusal = (text) => failure(new Error(text));
const button = (text, onclick) => element("button", { onclick }, text);

class UploadCard {
  options = new ReadingOptions();
  reports = new Reports();
  chooser = element("input", { class: "unseen", type: "file", multiple: "" });
  addressWith = null; // of the view on which files were dropped, if it takes points and demand
  #offers = element("div", { role: "status" });
  #feeds = new Map(); // those stored since the page was opened, by their file's name
  #lastFeeds = []; // those that streets join if they come next
  #waiting = []; // streets, and any feeds that were refused with them

  constructor() {
    this.chooser.onchange = () => {
      this.take([...this.chooser.files]);
      this.chooser.value = ""; // so that the same file can be chosen once it is mended
    };
    const choose = element("label", { class: "button primary" }, "Choose a file", this.chooser);
    this.node = element(
      "section",
      { class: "card drop" },
      element("h1", {}, "Drop a timetable or a graph here"),
      note("A GTFS zip, or a table of connections, edges, points or demand, as CSV, JSON, Parquet or .xlsx."),
      note("For walks on real streets, drop an .osm.pbf with the zip, before it or after it."),
      element("div", { class: "row" }, choose, button("Load the example", () => this.#loadExample())),
      this.reports.node,
      this.#offers,
      this.options.nodes,
    );
  }

  get streets() {
    return this.#waiting.filter(isStreets);
  }

  reopen(onChange) {
    Object.assign(this, { onChange, addressWith: null });
    this.reports.removeSeen();
    if (this.reports.areStored) this.#feeds.clear();
    this.#offer();
  }

  /** `timetable` is the one that was open when the files were dropped. */
  async take(files, folders = [], timetable = null) {
    const refuse = (names, text) => this.reports.tell(this.reports.add(names), "refused", refusal(text));
    for (const name of folders) refuse([name, `${name}.zip`], `“${name}” is a folder. Zip it, and drop the zip here.`);
    if (files.length > 1 && files.some((file) => file.name === "stop_times.txt")) {
      return refuse(["stop_times.txt"], "These files are the parts of one GTFS feed. Zip them, and drop the zip here.");
    }
    if (!files.some((file) => this.reports.isRefused(file.name))) this.options.clearIfUsed();
    const reading = this.options.use();
    const [streets, zips] = [files.filter(isStreets), files.filter(isZip)];
    const parts = streets.length + this.streets.length > 0 ? [...zips, ...streets] : [];
    const others = files.filter((file) => !parts.includes(file));
    const reports = others.map((file) => this.reports.add([file.name]));
    const opens = others.length + Math.min(parts.length, 1) === 1;
    if (parts.length > 0) await this.#takeWithStreets(parts, timetable, { reading, opens });
    for (const [at, file] of others.entries()) await this.#upload([file], { reading, opens }, reports[at]);
  }

  /** Makes one timetable of stored ones, and of any streets that wait. */
  join(included) {
    this.node.scrollIntoView({ block: "nearest" });
    return this.#upload(this.streets, { included, reading: ReadingOptions.usual(), opens: true, isAsked: true });
  }

  /** A later file of the same name mends one that was refused. Other feeds take the place of those that were. */
  async #takeWithStreets(parts, timetable, how) {
    const isSentAgain = (file) => parts.some(({ name }) => name === file.name);
    const keepsFeeds = !parts.some(isZip) || this.#waiting.filter(isZip).some(isSentAgain);
    const stays = (file) => !isSentAgain(file) && (isZip(file) ? keepsFeeds : !parts.some(isStreets));
    this.#waiting = [...this.#waiting.filter(stays), ...parts].sort((a, b) => isStreets(a) - isStreets(b));
    if (this.#waiting.some(isZip)) return this.#upload(this.#waiting, how);
    const open = timetable && (await call(`timetables/${encodeURIComponent(timetable)}`).catch(() => ({ id: timetable })));
    const included = open ? [open] : this.#lastFeeds;
    if (included.length > 0) return this.#upload(this.#waiting, { ...how, included, isAsked: true });
    this.#changed();
  }

  #changed() {
    this.#offer();
    this.onChange();
  }

  #offer() {
    const feeds = this.#distinctFeeds();
    const forget = () => {
      this.#waiting = [];
      this.#changed();
    };
    const waiting = `The streets of ${nameOf(this.streets)} wait for a feed. Drop one, or tick stored ones below.`;
    fill(
      this.#offers,
      feeds.length > 1 && button(`Join the ${feeds.length} feeds into one timetable`, () => this.join(feeds)),
      this.streets.length > 0 && [note(waiting), button("Forget the streets", forget)],
    );
  }

  #distinctFeeds() {
    return [...new Map([...this.#feeds.values()].map((record) => [record.id, record])).values()];
  }

  /** Streets that come next wait for the user to say which feeds they are for. */
  holdStreets() {
    this.#lastFeeds = [];
  }

  /** To be called when a timetable has been deleted. */
  forget(id) {
    for (const [name, record] of this.#feeds) if (record.id === id) this.#feeds.delete(name);
    this.#lastFeeds = this.#lastFeeds.filter((record) => record.id !== id);
    this.#offer();
  }

  async #loadExample() {
    const report = this.reports.add(["Lakeland Rail"]);
    try {
      const file = new File([await (await send("static/example.zip")).blob()], "Lakeland Rail");
      const reading = { ...ReadingOptions.usual(), kind: "timetable" };
      await this.#upload([file], { reading, opens: true, isAsked: true, query: { from: "ALD", to: "JUN" } }, report);
    } catch (error) {
      this.reports.tell(report, "refused", failure(error, () => this.#loadExample()));
    }
  }

  /** With `opens`, it opens unless that would hide what is said of other files. With `isAsked` too, it always does. */
  async #upload(files, how, report = this.reports.add(files.length ? files.map((file) => file.name) : [""])) {
    const { included = [], reading } = how;
    const name = nameOf([...included, ...files]);
    const bar = element("progress", { "aria-label": "Uploading" });
    this.reports.tell(report, "sending", note(`Sending and reading ${name}…`), bar);
    if (files.some(isStreets)) this.#waiting = [];
    this.#offer();
    try {
      this.#tellStored(await sendFiles(files, included, reading), how, report);
    } catch (error) {
      if (files.some(isStreets) && this.#waiting.length === 0) this.#waiting = files;
      this.#changed();
      if (error.isUnreachable && !(await areReadable(files))) return this.#askAgain(name, report);
      const again = async () => {
        if (files.every((file) => file.size > 0) && (await areReadable(files))) {
          return this.#upload(files, { ...how, reading: how.query ? reading : this.options.use() }, report);
        }
        this.#askAgain(name, report);
        this.chooser.click();
      };
      const alert = failure(error);
      this.reports.tell(report, "refused", note(`${name} was not stored.`), alert, button("Send it again", again));
      this.options.reveal(alert.textContent, error.kind);
    }
  }

  #tellStored({ kind, name, record }, how, report) {
    const hasView = ["timetable", "graph"].includes(kind);
    const address = hasView ? { [kind]: record.id, ...how.query } : this.addressWith?.(kind, record.id);
    const link = (text) => (address ? pageLink(queryString(address), text) : text);
    const as = hasView ? "" : ` as ${kind}`;
    const isRenamed = record.name !== name; // the same bytes keep their first name
    const old = [`${name} was already stored${as}, under the name `, link(nameOf([record])), "."];
    this.reports.tell(report, "stored", note(isRenamed ? old : [link(name), ` is stored${as}.`]));
    if (kind === "timetable") {
      const isSingle = isFeed(record) && !record.streets && !how.included;
      if (isSingle) this.#feeds.set(name, record);
      this.#lastFeeds = isSingle ? this.#distinctFeeds() : [];
    }
    if (this.reports.areStored) this.options.clearIfUsed();
    const hidesNothing = this.reports.areStored && this.#distinctFeeds().length < 2 && !(isRenamed && hasView);
    if (address && how.opens && this.node.isConnected && (how.isAsked || hidesNothing)) return go(address);
    this.#changed();
  }

  #askAgain(name, report) {
    const cause = `“${name}” may have changed or moved since you chose it, so the browser needs you to choose it again.`;
    this.reports.tell(report, "refused", refusal(cause), button("Choose it again", () => this.chooser.click()));
  }
}

const areReadable = async (files) => (await Promise.all(files.map(isReadable))).every(Boolean);
