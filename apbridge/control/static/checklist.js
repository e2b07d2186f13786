// What the chosen game needs, each with its remedy, and the Play button.

import { $, fill, h, said, set, whenChanged, withCode } from "./dom.js";
import { attempt, button, file, fileName, latestOnly, mark, oneAtATime, outside } from "./errands.js";

const STATES = { found: ["good", "Found"], missing: ["bad", "Missing"], wrong: ["bad", "Wrong"] };
const ROOM_STATES = {
  looking: ["busy", "Looking"],
  solo: ["good", "Not needed"],
  found: ["good", "Found"],
  password: ["wait", "Needs a password"],
  missing: ["bad", "Missing"],
  invalid: ["bad", "Wrong"],
  wrong: ["bad", "Wrong"],
  unreachable: ["wait", "Unreachable"],
};
const NEEDED = { engine: "the engine", mod: "the mod", wads: "the WAD" };

const remedy = (...words) => h("p.remedy", words);
const actions = (...buttons) => h("div.actions", buttons);
const listed = new Intl.ListFormat("en-GB");

function fillRow(name, [tone, label], ...body) {
  const row = $(`need-${name}`);
  set(row, { "data-state": label.toLowerCase() });
  row.querySelector(".mark").replaceWith(mark(tone, label));
  fill(row.querySelector(".about"), body);
}

export class Checklist {
  #link;
  #games;
  #drop;
  #id = null;
  #needs = null;
  #room = { state: "looking" };
  #typed = "";
  #isEngineRunning = false;
  #askForNeeds = oneAtATime(async () => {
    const id = this.#id;
    return id ? this.#link.errand("checklist", { game: id }).catch((error) => ({ id, error: error.message })) : {};
  });
  #latestRoom = latestOnly();

  /** `games` has `refresh()`, `starting()`, `failedToStart()`, `started(warning, news)` and `wasPlayed(id)`. */
  constructor(link, games, drop) {
    this.#link = link;
    this.#games = games;
    this.#drop = drop;
    $("room-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#lookForRoom();
    });
    $("room-address").addEventListener("change", () => this.#lookForRoom());
    $("room-address").addEventListener("input", () => this.#showPlay());
    $("room-password").addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      $("play").click();
    });
    $("play").addEventListener("click", () => this.#play());
  }

  /** With `play`, the game is started if nothing is missing. */
  async open(id, { address = "", play = false } = {}) {
    const isNew = id !== this.#id;
    this.#id = id;
    $("setup").hidden = !id;
    if (isNew) {
      this.#needs = null;
      $("room-address").value = $("room-password").value = "";
      fill($("play-problem"));
      fill($("setup-title"), "Looking for this game's files…");
      fill($("setup-seed"));
      for (const name of [...Object.keys(NEEDED), "apworld"]) fillRow(name, ROOM_STATES.looking, h("p.empty", "Looking…"));
    }
    if (!id) return;
    if (address) $("room-address").value = address;
    const room = (isNew || address) && this.#lookForRoom();
    await this.refresh();
    // A game that was played before can go on without its room, so there is no need to wait for that.
    if (play && !this.#games.wasPlayed(id)) await room;
    if (play && id === this.#id && !$("play").disabled && !this.#lacksRoom()) await this.#play();
  }

  async refresh() {
    if (!this.#id) return;
    const needs = await this.#askForNeeds();
    if (needs.id !== this.#id) return;
    const wasSolo = this.#needs?.solo;
    this.#needs = needs.error ? null : needs;
    const lackedPatch = $("needs").hidden;
    $("needs").hidden = Boolean(needs.error);
    if (needs.error) {
      fill($("setup-title"), "This game needs its patch");
      fill($("play-problem"), needs.error);
    } else {
      this.#showNeeds(needs);
      if (needs.solo !== wasSolo) this.#showRoom();
      if (lackedPatch) this.#lookForRoom();
    }
    this.#showPlay();
  }

  set isEngineRunning(isRunning) {
    this.#isEngineRunning = isRunning;
    this.#showPlay();
  }

  #showNeeds({ slot, wad, seed, engine, mod, wads, apworld }) {
    fill($("setup-title"), said(slot), h("span.empty", " in "), said(wad));
    fill($("setup-seed"), `Seed ${seed}`);
    const errand = (label, name, fields = {}, attributes = {}) =>
      button(label, (event) => this.#change(event.currentTarget, name, fields), attributes);
    const choose = (label) => button(label, () => this.#drop.choose());
    const automatic = (need, what) => need.is_set && errand("Find it automatically", "find_automatically", { what });
    const row = (name, need, ifLacking, ...more) =>
      fillRow(
        name,
        need.state === "found" && need.warnings.length ? ["wait", "Found, with a warning"] : STATES[need.state],
        need.files.map((path) => file(path)),
        [need.problem, ...need.warnings].map((text) => text && h("p", text)),
        need.state !== "found" && ifLacking,
        more,
      );

    row("engine", engine, [
      remedy("The engine is the program that runs the game. ", outside("Download UZDoom", engine.site), " and unpack it, then choose it here."),
      actions(errand("Choose the engine…", "choose_engine"), automatic(engine, "engine")),
    ]);
    row("mod", mod, [
      remedy("Drop the .pk3 of ", said(mod.wanted), " here. It is on ", outside("the mod's page", mod.site), ", or ask your host for it."),
      actions(choose("Choose the mod…"), automatic(mod, "mod")),
    ]);
    const game = this.#id;
    row(
      "wads",
      wads,
      [
        remedy(
          "Drop the WAD here, or the zip that it came in. ",
          wads.site.includes("freedoom")
            ? [outside("Download Freedoom", wads.site), ", which is free."]
            : ["Doom and Heretic come from Steam or GOG, and most map packs from ", outside("the idgames archive", wads.site), "."],
        ),
      ],
      wads.added.map((path, number) =>
        file(path, errand("Remove", "unload", { game, number }, { "aria-label": `Remove ${fileName(path)}` })),
      ),
      wads.companions.map((path, number) =>
        h("div.file", h("p", said(fileName(path)), " may belong to this pack."), errand("Load it too", "load_companion", { game, number })),
      ),
      actions(
        wads.state !== "found" && choose("Choose the WAD…"),
        button("Load another file…", () => this.#drop.choose({ asExtra: true }), {
          class: wads.state === "found" ? "quiet" : "button",
          title: "A map pack's textures, a .deh, or a gameplay mod",
        }),
      ),
    );
    if (apworld.state === "found") return fillRow("apworld", STATES.found, apworld.files.map((path) => file(path)));
    fillRow(
      "apworld",
      apworld.problem ? ["wait", "Wrong"] : ["off", "Missing"],
      h("p", apworld.problem ?? "Not found.", " You can play without it."),
      remedy("With it, apbridge shows which checks you can reach. Drop the apworld of ", said(wad), " here, from ", outside("the mod's page", apworld.site), " or your host."),
      actions(choose("Choose the apworld…")),
    );
  }

  #change(control, name, fields) {
    return attempt(control, $("play-problem"), async () => {
      await this.#link.errand(name, fields);
      await this.#games.refresh();
    });
  }

  async #lookForRoom() {
    const [game, address] = [this.#id, $("room-address").value.trim()];
    if (this.#room.state === "looking" && this.#room.game === game && this.#typed === address) return;
    this.#typed = address;
    this.#room = { state: "looking", game };
    this.#showRoom();
    const room = await this.#latestRoom(this.#link.errand("room", { game, address }));
    if (!room) return;
    this.#room = room.error ? { state: "unreachable", problem: room.error } : room;
    this.#showRoom();
  }

  #showRoom() {
    const { address, problem, needs_password } = this.#room;
    let { state } = this.#room;
    if (state === "missing" && this.#needs?.solo) state = "solo";
    if (state === "found" && needs_password && !this.#games.wasPlayed(this.#id)) state = "password";
    const words = {
      looking: h("p.empty", "Looking…"),
      solo: h("p", "A one-player game needs no room."),
      found: h("div.file", h("bdi.name", address), h("span.folder", "has this game's seed")),
      password: [h("div.file", h("bdi.name", address)), remedy("This room has a password. Your host knows it.")],
      missing: [h("p", "This patch does not say where its room is."), remedy("Paste the link to the room's page, or the address that your host gave you.")],
      unreachable: [h("p", problem), remedy("You can play all the same. Checks are kept until the room is back.")],
    };
    fillRow("room", ROOM_STATES[state], words[state] ?? h("p", withCode(problem)));
    const isSettled = ["found", "solo", "looking"].includes(state) && !this.#typed;
    $("room-form").hidden = isSettled;
    $("room-address").parentElement.hidden = state === "password" && !this.#typed;
    $("room-check").hidden = $("room-address").parentElement.hidden;
    if (state !== "looking") $("room-password").parentElement.hidden = !needs_password;
    this.#showPlay();
  }

  #lacksRoom() {
    return this.#room.state === "missing" && !this.#needs?.solo && !$("room-address").value.trim();
  }

  #showPlay() {
    const lacking = Object.keys(NEEDED).filter((name) => this.#needs && this.#needs[name].state !== "found");
    this.#drawPlay(Boolean(this.#needs), lacking, this.#isEngineRunning, this.#lacksRoom(), this.#games.wasPlayed(this.#id));
  }

  #drawPlay = whenChanged((isKnown, lacking, isEngineRunning, lacksRoom, wasPlayed) => {
    let words = isKnown && `In the game, ${wasPlayed ? "load your save" : "choose New Game"}.`;
    if (isEngineRunning) words = "A game is running. Quit it before you start another.";
    else if (lacking.length) words = `It needs ${listed.format(lacking.map((name) => NEEDED[name]))}.`;
    else if (isKnown && lacksRoom) words = "Without a room you get no items, and your checks wait.";
    fill($("play-hint"), words);
    set(fill($("play"), isKnown && lacksRoom && !lacking.length ? "Play without a room" : "Play"), {
      disabled: !isKnown || lacking.length > 0 || isEngineRunning,
      class: lacksRoom ? "button" : "button primary",
    });
  });

  #play() {
    return attempt($("play"), $("play-problem"), async () => {
      const fields = { game: this.#id, address: $("room-address").value.trim(), password: $("room-password").value };
      this.#games.starting();
      try {
        const { warning, news } = await this.#link.errand("play", fields);
        $("room-address").value = $("room-password").value = ""; // the bridge has them now
        fill($("play-problem"), warning);
        this.#games.started(warning, news);
      } catch (error) {
        this.#games.failedToStart();
        throw error;
      }
    });
  }
}
