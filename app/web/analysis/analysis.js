// The analysis view: what each place can reach, and who gains and loses by a scenario.

import { amend, current, go } from "../shared/address.js";
import { call } from "../shared/api.js";
import { element, failure, fill, note, turns } from "../shared/dom.js";
import { Findings } from "./findings.js";
import { ScenarioPanel } from "./scenarios.js";
import { StudyForm } from "./study-form.js";
import { runStudy } from "./study.js";

export function openAnalysis(container, path, record) {
  const card = (name, label) => element("section", { class: `card ${name}`, "aria-label": label });
  const cards = [card("question", "Question"), card("findings", "Findings"), card("scenario", "Scenario")];
  const status = element("div", { role: "status" });
  const begin = turns();
  fill(container, element("div", { class: "study" }, cards));
  cards[1].append(status);

  const ask = (scenario) => go({ timetable: current().timetable, view: "analysis", ...form.values(), scenario });
  const form = new StudyForm(cards[0], record, () => ask(current().scenario));
  const findings = new Findings(cards[1], path, record, (place) => scenarios.choicesAt(place));
  const onChoose = (id) => form.isValid() && ask(id);
  const scenarios = new ScenarioPanel(cards[2], { path, record, stations: findings.stations, onChoose });

  async function answer(query) {
    const isLatest = begin();
    const isWanted = () => isLatest() && container.isConnected;
    findings.clear();
    fill(status);
    form.show(query);
    scenarios.show(query.scenario);
    // A study can take minutes, so opening the view starts none.
    if (!query.cutoff) return fill(status, note("Set the question, and press “Map accessibility”."));
    const progress = element("div");
    const [step, fault] = [note(), element("div")];
    fill(status, step, progress, fault);
    const retry = () => answer(current());
    try {
      const scenario = query.scenario && (await call(`timetables/${encodeURIComponent(query.scenario)}`));
      const remember = (jobs) => isWanted() && amend(jobs);
      const study = await runStudy(query, record, scenario, { step, progress, remember, isWanted });
      if (!isWanted()) return;
      fill(step);
      if (!study) return fill(fault, element("button", { onclick: retry }, "Start again"));
      fill(status);
      await findings.show(study, query.show);
      if (cards[1].getBoundingClientRect().top < 0) cards[1].scrollIntoView(); // on a phone, it is above the form
    } catch (error) {
      if (isWanted()) fill(status, failure(error, retry));
    }
  }

  return answer;
}
