// The analysis view: what each place can reach, who is on which train, and who gains and loses by a scenario.

import { amend, current, go } from "../shared/address.js";
import { call } from "../shared/api.js";
import { element, failure, fill, note, turns, warning } from "../shared/dom.js";
import { receiveDrops } from "../shared/drops.js";
import { Findings } from "./findings.js";
import { ScenarioPanel } from "./scenarios.js";
import { StudyForm } from "./study-form.js";
import { asksStudy, runStudy } from "./study.js";

// Without a scenario the question is still the user's. Without its points or demand it is another, and is not asked.
const NAMED = {
  scenario: { path: "timetables", gone: "That scenario has been deleted, so this is today's timetable." },
  points: { path: "points", gone: "Those points have been deleted. Choose other places.", unasks: true },
  demand: { path: "demand", gone: "That demand has been deleted. Choose other travellers.", unasks: true },
};

export function openAnalysis(container, path, record) {
  const card = (name, label) => element("section", { class: `card ${name}`, "aria-label": label });
  const cards = [card("question", "Question"), card("findings", "Findings"), card("scenario", "Scenario")];
  const [notices, status] = [1, 2].map(() => element("div", { role: "status" }));
  const begin = turns();
  const { timetable } = current();
  let [isPressed, shownScenario] = [false, null];
  fill(container, element("div", { class: "study" }, cards));
  cards[1].append(notices, status);

  const addressOf = (values, scenario) => ({ timetable, view: "analysis", ...values, scenario });
  function ask(scenario) {
    isPressed = true;
    go(addressOf(form.values(), scenario));
  }
  const form = new StudyForm(cards[0], record, () => ask(current().scenario));
  const findings = new Findings(cards[1], path, record, (place) => scenarios.choicesAt(place));
  function onChoose(id) {
    if (form.isValid()) return ask(id);
    // The form stays as it is typed, and its button then compares with this scenario.
    begin();
    amend({ scenario: (shownScenario = id), ask: "no" });
    scenarios.show(id);
    findings.clear();
    fill(status);
  }
  const scenarios = new ScenarioPanel(cards[2], { path, record, onChoose, onRename: (each) => findings.rename(each) });
  receiveDrops(container, (kind, id) => addressOf({ ...form.valuesWith(kind, id), ask: "no" }, shownScenario));

  /** The records that the address names. One that has gone leaves the address, with a notice. */
  async function lookUp(query, isWanted) {
    const found = {};
    for (const [name, { path, gone, unasks }] of Object.entries(NAMED)) {
      if (!query[name]) continue;
      found[name] = await call(`${path}/${encodeURIComponent(query[name])}`).catch((error) => {
        if (error.problem?.status !== 404) throw error;
      });
      const isForeign = name === "scenario" && found[name] && found[name].base_id !== record.id;
      if (!isWanted() || (found[name] && !isForeign)) continue;
      found[name] = null;
      const message = isForeign ? "That scenario was made of another timetable, so this is today's." : gone;
      notices.append(warning({ message }));
      amend({ [name]: null, show: null, ...(unasks && { ask: "no" }) });
      show(current());
    }
    return found;
  }

  function show(query) {
    shownScenario = query.scenario;
    form.show(query);
    scenarios.show(query.scenario);
  }

  async function answer(given) {
    const isLatest = begin();
    const isWanted = () => isLatest() && container.isConnected;
    const restarts = isPressed;
    isPressed = false;
    findings.clear();
    fill(notices);
    fill(status);
    show(given);
    function retry() {
      isPressed = true;
      answer(current());
    }
    try {
      const { scenario, demand } = await lookUp(given, isWanted);
      if (!isWanted()) return;
      const query = current();
      // A study can take minutes, so opening the view starts none.
      if (query.ask === "no" || !asksStudy(query)) return fill(status, note("Set the question, and press its button."));
      const progress = element("div");
      const [step, fault] = [note(), element("div")];
      fill(status, step, progress, fault);
      const study = await runStudy(query, record, scenario, { step, progress, restarts, isWanted });
      if (!isWanted()) return;
      fill(step);
      if (!study) return fill(fault, element("button", { onclick: retry }, "Start again"));
      fill(status);
      await findings.show({ ...study, demand }, query.show);
      if (cards[1].getBoundingClientRect().top < 0) cards[1].scrollIntoView(); // on a phone, it is above the form
    } catch (error) {
      if (isWanted()) fill(status, failure(error, retry));
    }
  }

  return answer;
}
