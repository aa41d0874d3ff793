// @ts-check
// A choice among the stored points or demands, with a button that uploads another, and the options for reading it.

import { call, everythingIn, isReadable } from "../shared/api.js";
import { element, failure, fill, note, turns, warning } from "../shared/dom.js";
import { button, labelled, labelledSelect, option } from "./fields.js";

/** @import { Item } from "./report.js" */

/**
 * @typedef {object} Kind
 * @property {"points" | "demand"} path
 * @property {string} label
 * @property {string} none What the choice is without an upload.
 * @property {string} hint
 * @property {(upload: Item) => string} size
 * @property {Record<string, [string, string]>} options The label and an example of each parameter that is text.
 */

export class UploadField {
  /** @type {Item[] | null} */
  #uploads = null;
  #wanted = "";
  #begin = turns();
  #status = element("div", { role: "status" });
  #skips = element("input", { type: "checkbox" });
  #file = element("input", { type: "file", class: "unseen", onchange: () => this.#take() });

  /**
   * @param {Kind} kind
   * @param {(isChosen: boolean) => void} onChange Called when the user chooses, and when the list has come.
   */
  constructor(kind, onChange) {
    this.kind = kind;
    this.onChange = onChange;
    const [select, label] = labelledSelect(kind.label, option("", kind.none), "wide");
    this.select = select;
    select.onchange = () => this.#choose(select.value);
    const texts = Object.entries({ ...kind.options, encoding: ["Text encoding", "windows-1250"] });
    this.inputs = texts.map(([name, [text, placeholder]]) => ({
      name,
      text,
      input: element("input", { placeholder }),
    }));
    const fields = this.inputs.map(({ text, input }) => labelled(text, input, "half"));
    const skipLabel = element("label", { class: "tick" }, this.#skips, "Leave out bad rows");
    const row = element("div", { class: "row" }, fields, skipLabel);
    this.options = element("details", { class: "whole" }, element("summary", {}, "Other options"), row);
    const upload = labelled(`Upload ${kind.path}`, this.#file, "button");
    this.node = element("div", { class: "row whole" }, label, upload, this.#status, this.options);
    this.#load();
  }

  get isLoaded() {
    return this.#uploads !== null;
  }

  get value() {
    return this.#wanted;
  }

  get upload() {
    return this.#uploads?.find(({ id }) => id === this.#wanted);
  }

  show(id = "") {
    this.#wanted = id;
    const offers = this.#uploads?.map((each) => option(each.id, `${each.name ?? "Unnamed"}, ${this.kind.size(each)}`));
    fill(this.select, option("", this.kind.none), offers, id && !this.upload && option(id, "…"));
    this.select.value = id;
    if (this.#uploads) fill(this.#status, this.upload ? this.upload.warnings.map(warning) : note(this.kind.hint));
  }

  /** @param {string} id */
  #choose(id) {
    this.show(id);
    this.onChange(true);
  }

  async #load() {
    fill(this.#status);
    try {
      this.#uploads = await everythingIn(this.kind.path);
      this.show(this.#wanted);
      this.onChange(false);
    } catch (error) {
      fill(
        this.#status,
        failure(error, () => this.#load()),
      );
    }
  }

  #take() {
    const [file] = this.#file.files;
    if (file) this.#send(file);
    this.#file.value = ""; // so that the same file can be chosen once it is mended
  }

  /** @param {File} file */
  async #send(file) {
    const isLatest = this.#begin();
    fill(this.#status, note(`Reading ${file.name}…`));
    const given = Object.fromEntries(this.inputs.map(({ name, input }) => [name, input.value.trim()]));
    const parameters = { ...given, name: file.name.slice(0, 200), skip_bad_rows: this.#skips.checked || null };
    const canRead = await isReadable(file);
    try {
      if (!canRead) throw new Error(`${file.name} has changed or cannot be read. Choose it again.`);
      const upload = await call(this.kind.path, parameters, { method: "POST", body: file });
      if (!isLatest()) return;
      this.#uploads = [upload, ...(this.#uploads ?? []).filter(({ id }) => id !== upload.id)];
      // The options were for this file.
      for (const { input } of this.inputs) input.value = "";
      this.#skips.checked = this.options.open = false;
      this.#choose(upload.id);
    } catch (error) {
      if (!isLatest()) return;
      fill(this.#status, failure(error), canRead && button("Send it again", () => this.#send(file)));
      this.options.open = true;
    }
  }
}
