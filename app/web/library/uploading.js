// The card that takes files, chosen or dropped, and tells what became of each.

import { go, queryString } from "../shared/address.js";
import { send } from "../shared/api.js";
import { element, failure, fill, note } from "../shared/dom.js";
import { pageLink } from "../shared/heading.js";
import { ReadingOptions } from "./reading.js";
import { isReadable, isStreets, isZip, sendFiles } from "./sending.js";

let card = null;

/** `onStored` is called for each upload that does not open by itself. */
export function uploadCard(onStored) {
  card = new UploadCard(onStored);
  return card.node;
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
      if (!card?.node.isConnected) go({});
      card.take(files, folders);
    });
  }
}

const refusal = (text) => failure(new Error(text));

class UploadCard {
  options = new ReadingOptions();
  status = element("div", { role: "status" });
  chooser = element("input", { class: "unseen", type: "file", multiple: "" });

  constructor(onStored) {
    this.onStored = onStored;
    this.chooser.onchange = () => {
      this.take([...this.chooser.files]);
      this.chooser.value = ""; // so that the same file can be chosen once it is mended
    };
    const choose = element("label", { class: "button primary" }, "Choose a file", this.chooser);
    const example = element("button", { onclick: () => this.loadExample() }, "Load the example");
    this.node = element(
      "section",
      { class: "card drop" },
      element("h1", {}, "Drop a timetable or a graph here"),
      note("A GTFS zip, a table of connections, or an edge list, as CSV, JSON, Parquet or .xlsx."),
      note("For walks on real streets, drop an .osm.pbf together with the zip."),
      element("div", { class: "row" }, choose, example),
      this.status,
      this.options.nodes,
    );
  }

  async take(files, folders = []) {
    fill(this.status, folders.map((name) => refusal(`“${name}” is a folder. Zip it, and drop the zip here.`)));
    if (files.length > 1 && files.some((file) => file.name === "stop_times.txt")) {
      return this.status.append(refusal("These files are the parts of one GTFS feed. Zip them, and drop the zip here."));
    }
    if (files.some(isStreets)) return this.takeWithStreets(files, folders);
    const isAlone = files.length + folders.length === 1;
    const places = files.map(() => this.status.appendChild(element("div")));
    const feeds = [];
    for (const [at, file] of files.entries()) {
      const kind = await this.upload([file], places[at], { opens: isAlone, kind: this.options.kind });
      if (kind === "timetable" && isZip(file)) feeds.push(file);
    }
    if (feeds.length > 1) this.offerToJoin(feeds);
  }

  /** Streets are of use only with feeds, so the zips beside them make one timetable. */
  async takeWithStreets(files, folders) {
    const parts = files.filter((file) => isStreets(file) || isZip(file));
    const newPlace = () => this.status.appendChild(element("div"));
    await this.upload(parts, newPlace(), { opens: parts.length === files.length + folders.length, kind: "timetable" });
    for (const file of files.filter((other) => !parts.includes(other))) {
      await this.upload([file], newPlace(), { kind: this.options.kind });
    }
  }

  offerToJoin(feeds) {
    const place = this.status.appendChild(element("div"));
    const onclick = () => this.upload(feeds, place, { opens: true, kind: "timetable" });
    fill(place, element("button", { onclick }, `Join the ${feeds.length} feeds into one timetable`));
  }

  async loadExample() {
    try {
      const file = new File([await (await send("static/example.zip")).blob()], "Lakeland Rail");
      const query = { from: "ALD", to: "JUN" };
      await this.upload([file], this.status, { opens: true, kind: "timetable", query, options: new ReadingOptions() });
    } catch (error) {
      fill(this.status, failure(error, () => this.loadExample()));
    }
  }

  /** Tells in `place` how it went, and resolves to the kind of what was stored, if anything was. */
  async upload(files, place, how) {
    const name = files.map((file) => file.name).join(" + ");
    fill(place, note(`Sending and reading ${name}…`), element("progress", { "aria-label": "Uploading" }));
    try {
      const { kind, record } = await sendFiles(files, how.options ?? this.options, how.kind);
      const address = { [kind]: record.id, ...how.query };
      if (how.opens && kind !== "points" && place.isConnected) return go(address);
      fill(place, note(kind === "points" ? name : pageLink(queryString(address), name), " is stored."));
      this.onStored();
      return kind;
    } catch (error) {
      if (error.isUnreachable && !(await areReadable(files))) return this.askAgain(name, place);
      const kind = () => (how.query || files.length > 1 ? how.kind : this.options.kind);
      const onclick = async () => {
        if (files.every((file) => file.size > 0) && (await areReadable(files))) {
          return this.upload(files, place, { ...how, kind: kind() });
        }
        this.askAgain(name, place);
        this.chooser.click();
      };
      const alert = failure(error);
      fill(place, !how.opens && note(`${name} was not stored.`), alert, element("button", { onclick }, "Send it again"));
      this.options.reveal(alert.textContent);
    }
  }

  askAgain(name, place) {
    const button = element("button", { onclick: () => this.chooser.click() }, "Choose it again");
    const cause = `“${name}” may have changed or moved since you chose it, so the browser needs you to choose it again.`;
    fill(place, refusal(cause), button);
  }
}

const areReadable = async (files) => (await Promise.all(files.map(isReadable))).every(Boolean);
