// @ts-check
// The form of a scenario that is being written. The browser's tab keeps it, so it outlasts a reload and other views.

import { element, failure, fill, note } from "../shared/dom.js";
import { changeForm, KINDS } from "./changes.js";
import { button, labelled, labelledSelect, option, whenChosen } from "./fields.js";

/** @import { Item } from "./report.js" */
/** @typedef {{ name: string, changes: Item[] }} Content */

export class Draft {
  /** @type {ReturnType<typeof changeForm>[]} */
  #forms = [];
  /** The changes as they were last opened or saved, in JSON. */
  #saved = "[]";
  #name = element("input", { maxlength: 200, placeholder: "Optional" });
  #list = element("div");
  #status = element("div", { role: "status" });

  /**
   * @param {string} timetableId
   * @param {Item} context What the forms of changes need.
   * @param {(content: Content) => Promise<string>} store Resolves to what the user is told.
   */
  constructor(timetableId, context, store) {
    this.key = `apnp-draft-${timetableId}`;
    this.context = context;
    this.store = store;
    const kinds = Object.entries(KINDS).map(([type, text]) => option(type, text));
    const [kind, kindLabel] = labelledSelect("Add a change", [option("", "Choose a kind…"), kinds]);
    whenChosen(kind, () => {
      const type = kind.value;
      kind.value = "";
      if (type) this.#add({ type }).node.querySelector("input, select").focus();
    });
    const save = element("button", { class: "primary" }, "Save and compare");
    const clear = button("Clear the draft", () => this.open({ name: "", changes: [] }));
    this.ending = element("div", { class: "row" }, labelled("Name of the scenario", this.#name, "whole"), save, clear);
    const form = element("form", {}, element("h3", {}, "A new scenario"), this.#list, kindLabel, this.ending);
    form.addEventListener("submit", (/** @type {Event} */ event) => {
      event.preventDefault();
      this.#save();
    });
    // A station is picked by the last two.
    for (const type of ["input", "change", "click", "focusout", "keydown", "mousedown"]) {
      form.addEventListener(type, () => this.#keep());
    }
    this.node = element("div", {}, form, this.#status);
    const kept = JSON.parse(sessionStorage.getItem(this.key) ?? '{"name": "", "changes": [], "saved": "[]"}');
    this.#saved = kept.saved;
    this.#show(kept);
  }

  /**
   * Takes the place of what is written, but asks first if that is not saved.
   * @param {Content} content
   */
  open(content) {
    const replace = () => {
      this.#show(content);
      this.#markSaved(this.#changes());
      this.#list.querySelector("input, select")?.focus();
    };
    if (!this.#forms.length || JSON.stringify(this.#changes()) === this.#saved) return replace();
    const keep = button("Keep it", () => fill(this.#status));
    const choices = element("div", { class: "row" }, button("Discard it", replace), keep);
    fill(this.#status, element("div", { class: "warning" }, element("p", {}, "The draft is not saved."), choices));
    keep.focus();
  }

  /**
   * What a click on the map can add to the last of the changes.
   * @param {Item} place
   */
  choicesAt(place) {
    /** @type {[string, () => void][]} */
    const choices = this.#forms.at(-1)?.choicesAt?.(place) ?? [];
    return choices.map(([label, action]) => [label, () => [action(), this.#keep()]]);
  }

  #changes() {
    return this.#forms.map((form) => form.read());
  }

  #keep() {
    const kept = { name: this.#name.value, changes: this.#changes(), saved: this.#saved };
    sessionStorage.setItem(this.key, JSON.stringify(kept));
  }

  /** @param {Item[]} changes */
  #markSaved(changes) {
    this.#saved = JSON.stringify(changes);
    this.#keep();
  }

  /** @param {Content} content */
  #show({ name, changes }) {
    this.#name.value = name;
    this.#forms = [];
    fill(this.#list);
    for (const change of changes) this.#add(change);
    this.#changed();
  }

  /** @param {Item} change */
  #add(change) {
    const form = changeForm(change, this.context, () => {
      this.#forms = this.#forms.filter((other) => other !== form);
      form.node.remove();
      this.#changed();
    });
    this.#forms.push(form);
    this.#list.append(form.node);
    this.#changed();
    return form;
  }

  #changed() {
    fill(this.#status);
    this.ending.hidden = !this.#forms.length;
  }

  async #save() {
    fill(this.#status, note("Making the scenario…"));
    try {
      for (const [at, form] of this.#forms.entries()) {
        if (form.lack()) throw new Error(`Change ${at + 1}: ${form.lack()}`);
      }
      const changes = this.#changes();
      const remark = await this.store({ name: this.#name.value.trim(), changes });
      this.#markSaved(changes);
      fill(this.#status, note(remark));
    } catch (/** @type {any} */ error) {
      fill(this.#status, failure(inWords(error), error.isUnreachable && (() => this.#save())));
    }
  }
}

/**
 * The service names a place as "changes[1].calls[0].after", counting from 0. Its `detail` repeats the first fault.
 * @param {Item} error
 */
function inWords(error) {
  /** @type {(whole: string, change: string, call?: string) => string} */
  const place = (_, change, call) => `Change ${Number(change) + 1}${call ? `, stop ${Number(call) + 1}` : ""}`;
  /** @param {string} text */
  const reword = (text) => text.replace(/(?:body\.)?changes\[(\d+)\](?:\.calls\[(\d+)\])?(?:\.\w+|\[\d+\])*/g, place);
  /** @type {Item[]} */
  const faults = error.problem?.errors ?? [];
  const errors = faults.map(({ where, message }) => ({ where: reword(where), message: reword(message) }));
  const message = errors.length ? "The scenario was not saved." : reword(error.message);
  return { ...error, message, problem: error.problem && { ...error.problem, errors } };
}
