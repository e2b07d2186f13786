// What `apbridge doctor` finds, unless all is in order.

import { $, fill, h, whenChanged, withCode } from "./dom.js";
import { attempt, mark, oneAtATime } from "./errands.js";

const LEVELS = { ok: ["good", "Fine"], note: ["note", "Note"], problem: ["bad", "Problem"] };

const row = ({ level, text, remedy }) =>
  h("li", mark(...LEVELS[level]), h("div", h("p", withCode(text)), remedy.split("\n").map((line) => line && h("p.remedy", withCode(line)))));

export class Findings {
  isGameRunning = false;
  #link;
  #examine = oneAtATime(() => this.#link.errand("doctor"));

  constructor(link) {
    this.#link = link;
    $("examine").addEventListener("click", () => attempt($("examine"), $("findings-problem"), () => this.refresh()));
  }

  /** They are outdated, and must not greet the player who comes back to this view. */
  forget() {
    $("findings").hidden = true;
  }

  async refresh() {
    const answer = await this.#examine();
    fill($("findings-problem"), answer.error);
    const findings = answer.findings ?? [];
    const isIdle = !this.isGameRunning || findings.some((finding) => finding.level === "problem");
    fill($("findings-title"), isIdle ? "Why nothing is happening" : "Worth knowing");
    this.#show(findings);
    $("findings").hidden = !answer.error && !$("finding-list").children.length;
  }

  #show = whenChanged((findings) => {
    const having = (level) => findings.filter((finding) => finding.level === level).map(row);
    fill($("finding-list"), having("problem"), having("note"));
    fill($("fine-list"), having("ok"));
  });
}
