// The Games view: the list of games, and what joins it to the checklist, the findings and the settings.

import { Checklist } from "./checklist.js";
import { confirmed } from "./confirm.js";
import { $, bar, count, fill, h, number, owedIn, said, whenChanged } from "./dom.js";
import { Drop } from "./drop.js";
import { attempt, button, mark, oneAtATime } from "./errands.js";
import { Findings } from "./findings.js";
import { Preferences } from "./preferences.js";

const ENGINE_POLL_MS = 5000;
const SPANS = { year: 31536000, month: 2592000, week: 604800, day: 86400, hour: 3600, minute: 60 };

function ago(time) {
  const seconds = Date.now() / 1000 - time;
  const [unit, length] = Object.entries(SPANS).find(([, each]) => seconds >= each) ?? [];
  return unit ? new Intl.RelativeTimeFormat("en", { numeric: "auto" }).format(-Math.floor(seconds / length), unit) : "just now";
}

export class Games {
  /** The id of the game whose checklist is open. */
  chosen = null;
  #link;
  #showView;
  #checklist;
  #findings;
  #preferences;
  #games = [];
  #isEngineRunning = false;
  #isAwaitingGame = false;
  #offeredLink = null;
  #askForGames = oneAtATime(() => this.#link.errand("games"));
  #timer;

  constructor(link, showView) {
    this.#link = link;
    this.#showView = showView;
    this.#checklist = new Checklist(link, this, new Drop(link, this));
    this.#findings = new Findings(link);
    this.#preferences = new Preferences(link, () => this.#checklist.refresh());
    $("close-setup").addEventListener("click", () => this.#choose(null));
    // The player may have been away to download what was missing.
    document.addEventListener("visibilitychange", () => this.refresh());
  }

  show() {
    this.#showView("games");
  }

  /** Nothing is asked of the bridge while the view is out of sight. */
  async refresh() {
    if (this.#isSeen()) await Promise.all([this.#list(), this.#checklist.refresh(), this.#preferences.refresh(), this.#findings.refresh()]);
  }

  showState(snapshot) {
    const { game, room } = snapshot;
    if (game?.running && this.#isAwaitingGame) {
      this.#isAwaitingGame = false;
      this.#choose(null);
      this.#showView("status");
    }
    this.#findings.isGameRunning = Boolean(game?.running);
    this.#follow(game && [game.seed, game.slot, game.running], room.state, snapshot.faults, snapshot.warnings, snapshot.tracking_problem);
    this.#followTracker(snapshot.tracking_problem);
  }

  #followTracker = whenChanged(() => this.#isSeen() && this.#checklist.refresh());

  #follow = whenChanged(() => {
    if (!this.#isSeen()) return this.#findings.forget();
    this.#list();
    this.#findings.refresh();
  });

  /** What `apbridge app` was started with. */
  open(offer, slot = "", control = null) {
    return attempt(control, $("games-problem"), async () => this.take(await this.#link.errand("open", { offer, slot })));
  }

  /** The answer to an upload, or to opening an offer. */
  take({ game, slots, offer, name, link }) {
    const pick = (slot) => button(said(slot), (event) => this.open(offer, slot, event.currentTarget));
    if (game || slots) fill($("slots"), slots && [h("p", said(name), " holds several patches. Which player are you?"), h("div.actions", slots.map(pick))]);
    fill($("play-problem"));
    if (link) this.#offerLink(link);
    if (game) this.#choose(game);
    else this.#checklist.refresh();
    this.#list();
  }

  wasPlayed(id) {
    return this.#games.some((game) => game.id === id && game.played_at);
  }

  starting() {
    this.#isAwaitingGame = true;
    fill($("uploads"));
  }

  failedToStart() {
    this.#isAwaitingGame = false;
    return this.refresh();
  }

  started(warning, news) {
    fill($("uploads"), news.map((text) => h("li", mark("note", "Note"), h("p", text))));
    this.#offerLink(null);
    if (!warning) this.#choose(null);
    return this.refresh();
  }

  #offerLink(link) {
    this.#offeredLink = link;
    const whose = link?.slot ? [said(link.slot), "'s patch"] : "your patch";
    fill($("offered-link"), link && h("p", "To join the room at ", h("b", said(link.address)), ", drop ", whose, " here, or open one of your games."));
  }

  #choose(id, { play = false } = {}) {
    this.chosen = id;
    $("games").toggleAttribute("data-chosen", Boolean(id));
    fill($("games-problem"));
    this.#showGames();
    if (id) requestAnimationFrame(() => $("setup").focus());
    // A link may come from any web page, so the player sees the address before anything is sent there.
    return this.#checklist.open(id, { address: this.#offeredLink?.text, play: play && !this.#offeredLink });
  }

  #isSeen() {
    return !$("games").hidden && !document.hidden;
  }

  async #list() {
    const answer = await this.#askForGames();
    if (answer.error) return fill($("list-problem"), answer.error);
    fill($("list-problem"));
    const hasChanged = answer.engine_running !== this.#isEngineRunning;
    this.#games = answer.games;
    this.#checklist.isEngineRunning = this.#isEngineRunning = answer.engine_running;
    this.#showGames();
    // An engine that starts, is closed at its title screen, or crashes, tells the bridge nothing.
    if (hasChanged || (answer.engine_running && !this.#findings.isGameRunning)) this.#findings.refresh();
    clearTimeout(this.#timer);
    if (answer.engine_running) this.#timer = setTimeout(() => this.#isSeen() && this.#list(), ENGINE_POLL_MS);
  }

  #showGames() {
    const games = this.#games.map((game) => ({ ...game, ago: game.played_at && ago(game.played_at) }));
    this.#draw(games, this.chosen, this.#isEngineRunning);
  }

  #draw = whenChanged((games, chosen, isEngineRunning) => {
    $("earlier").hidden = !games.length;
    $("games").toggleAttribute("data-running", isEngineRunning);
    fill($("games-count"), games.length > 1 && number(games.length));
    fill($("game-list"), games.map((game) => this.#row(game, chosen, isEngineRunning)));
    $("started").hidden = !isEngineRunning || games.some((game) => game.running);
  });

  #row(game, chosen, isEngineRunning) {
    const { id, slot, wad, checked, locations } = game;
    const owed = owedIn(game.checks_owed, game.goal_owed);
    const held = owedIn(game.checks_held, game.goal_held);
    const facts = [
      locations ? `${number(checked)} of ${count(locations, "check")}` : checked && count(checked, "check"),
      game.address || (game.solo && "one player"),
      game.ago ? `played ${game.ago}` : "not played yet",
      this.#games.some((other) => other.id !== id && other.slot === slot && other.wad === wad) && `seed ${game.seed}`,
    ];
    const named = (verb) => ({ "aria-label": `${verb} ${slot} in ${wad}` });
    const verb = game.played_at ? "Continue" : "Play";
    return h(
      "li",
      { "aria-current": id === chosen && "true" },
      h(
        "div.about",
        h(
          "div.title",
          h("button.open", { type: "button", title: `Seed ${game.seed}`, click: () => this.#choose(id) }, h("b", said(slot)), " ", said(wad)),
          game.running && h("span.tag.good", "running"),
          game.goal_reached && h("span.tag.goal", "goal reached"),
          owed && h("span.tag.wait", `owes ${owed}`),
          held && h("span.tag.wait", `holds back ${held}`),
        ),
        h("p.empty", facts.filter(Boolean).join(" · ")),
        locations > 0 && bar(locations, ["done", checked]),
      ),
      h(
        "div.actions",
        button(verb, () => this.#choose(id, { play: true }), { ...named(verb), disabled: isEngineRunning }),
        button("Forget", (event) => this.#forget(game, event.currentTarget), { ...named("Forget"), class: "quiet" }),
      ),
    );
  }

  async #forget({ id, slot, wad, checks_owed, checks_held, goal_owed, goal_held }, control) {
    const owed = owedIn(checks_owed + checks_held, goal_owed || goal_held);
    const consequences = [
      owed && `It still owes its room ${owed}, which would never be sent.`,
      "apbridge forgets its checks, its address and password, and where its patch is. Your saves and files stay, and so does all that the room knows.",
    ];
    if (!(await confirmed(`Forget ${slot} in ${wad}?`, consequences, "Forget"))) return;
    await attempt(control, $("list-problem"), async () => {
      await this.#link.errand("forget", { game: id });
      if (this.chosen === id) this.#choose(null);
      await this.#list();
    });
  }
}
