// The common settings, and Quit.

import { confirmed } from "./confirm.js";
import { $, fill, h, owedIn, whenChanged } from "./dom.js";
import { attempt, button, file, oneAtATime } from "./errands.js";

const topicBoxes = () => [...$("shown").querySelectorAll("input")];

export class Preferences {
  #link;
  #onFilesChanged;
  #askForSettings = oneAtATime(() => this.#link.errand("settings"));
  #changes = Promise.resolve();
  #unsaved = 0;
  #version = 0;

  constructor(link, onFilesChanged) {
    this.#link = link;
    this.#onFilesChanged = onFilesChanged;
    const relayed = () => ({ topics: topicBoxes().filter((box) => box.checked).map((box) => box.value), deaths: $("deaths").checked });
    for (const id of ["shown", "deaths"]) $(id).addEventListener("change", () => this.#tick("change", relayed()));
    $("at-login").addEventListener("change", () => this.#tick("start_at_login", { on: $("at-login").checked }));
    $("choose-engine").addEventListener("click", (event) => this.#press(event, "choose_engine"));
    $("automatic-engine").addEventListener("click", (event) => this.#press(event, "find_automatically", { what: "engine" }));
    $("add-folder").addEventListener("click", (event) => this.#press(event, "add_folder"));
    $("quit").addEventListener("click", () => attempt($("quit"), $("settings-problem"), () => this.#quit()));
  }

  async refresh() {
    const version = this.#version;
    const settings = await this.#askForSettings();
    if (this.#unsaved || version !== this.#version) return; // the answer may be from before the player's click
    if (settings.error) return fill($("settings-problem"), settings.error);
    const { overruled } = settings;
    for (const box of topicBoxes()) box.checked = settings.show.includes(box.value);
    $("deaths").checked = settings.deaths;
    $("at-login").checked = settings.at_login;
    for (const group of $("settings").querySelectorAll("fieldset")) {
      const source = overruled[group.name];
      const why = source ? `This bridge was started with ${source}, which outranks this page.` : group.name === "login" && settings.login_problem;
      group.disabled = Boolean(why);
      fill(group.querySelector(".locked"), why);
    }
    this.#showFiles(settings.engine, settings.wad_folders, settings.file);
  }

  #showFiles = whenChanged((engine, folders, path) => {
    fill($("engine-setting"), engine ? file(engine) : h("p.empty", "apbridge looks for it in the usual places."));
    $("automatic-engine").hidden = !engine;
    const remove = (folder, number) =>
      button("Remove", (event) => this.#press(event, "remove_folder", { number }), { class: "quiet", "aria-label": `Remove ${folder}` });
    fill($("folders"), folders.map((folder, number) => file(folder, remove(folder, number))));
    fill($("settings-file"), "Kept in ", h("bdi", path));
  });

  /** One at a time, so that the last click wins. */
  #tick(name, fields) {
    this.#unsaved += 1;
    this.#version += 1;
    fill($("saved"));
    this.#changes = this.#changes.then(async () => {
      await attempt(null, $("settings-problem"), async () => {
        await this.#link.errand(name, fields);
        fill($("saved"), this.#unsaved === 1 && "Saved");
      });
      this.#unsaved -= 1;
      if (!this.#unsaved) await this.refresh();
    });
  }

  #press(event, name, fields) {
    return attempt(event.currentTarget, $("settings-problem"), async () => {
      await this.#link.errand(name, fields);
      await Promise.all([this.refresh(), this.#onFilesChanged()]);
    });
  }

  async #quit() {
    const { game, checks_owed, goals_owed, stop_warning } = await this.#link.ask("status");
    const owed = owedIn(checks_owed, goals_owed);
    const reasons = [
      stop_warning,
      game?.running && "The game goes on, but it gets no items and its checks wait until apbridge is started again.",
      owed && `Not yet delivered: ${owed}. That is kept, and sent when apbridge is started again.`,
    ];
    if (reasons.some(Boolean) && !(await confirmed("Quit apbridge?", reasons, "Quit"))) return;
    this.#link.isQuitting = true;
    await this.#link.ask("stop").catch(() => {}); // it may hang up before it answers
  }
}
