// The state of game and room, the totals, whatever is wrong, and the form for the room's address.

import { $, bar, count, fill, h, number, said, set, sum, whenChanged, withCode } from "./dom.js";
import { icon } from "./icons.js";
import { inLogic } from "./maps.js";

const ROOM_STATES = {
  "no address": ["wait", "No address"],
  idle: ["off", "Idle"],
  connecting: ["wait", "Connecting"],
  connected: ["good", "Connected"],
  unreachable: ["bad", "Unreachable"],
  refused: ["bad", "Refused"],
  "wrong seed": ["bad", "Wrong seed"],
};
const LINK_PROBLEMS = {
  lost: "The bridge has stopped. This page carries on when it is back. If it does not, run `apbridge open`.",
  refused: "This link is not the running bridge's. Run `apbridge open` for a new one.",
};

const alert = (tone, text, ...more) =>
  h(`div.alert.${tone}`, icon(tone === "note" ? "notice" : "warning"), h("p", withCode(text)), more);
const figure = (name, value, label) => h(`div.figure.${name}`, h("dt", label), h("dd", value));

function showPill(id, tone, text) {
  set($(id), { "data-tone": tone });
  fill($(id).querySelector("b"), text);
}

export class Status {
  #link;
  #address = "";
  #wasNeeded = false;

  constructor(link) {
    this.#link = link;
    $("room").addEventListener("click", () => this.#showForm($("connect").hidden, { focus: true }));
    $("connect").addEventListener("submit", (event) => this.#connect(event));
    $("connect").addEventListener("keydown", (event) => event.key === "Escape" && this.#showForm(false));
  }

  showLink = whenChanged((state) => {
    document.body.dataset.link = state;
    fill($("link-problem"), state !== "up" && alert("bad", LINK_PROBLEMS[state]));
    $("password").value = "";
  });

  show(snapshot, maps) {
    const { game, room, waiting_for, checks_held, faults } = snapshot;
    this.#showEnds(game, room.state, room.address);
    // The bridge's advice is for a terminal, and here the form is at hand.
    const problem = room.problem.replace(/Give it with --\w+, or with `[^`]*`\./, "Enter it below.");
    this.#showAlerts(problem, waiting_for, checks_held, faults);
    this.#showAdapters(snapshot.adapters);
    $("password").placeholder = room.needs_password ? "This room has one" : "If it has one";
    this.#showTotals({
      ...snapshot,
      players: null,
      hints: null,
      items: null,
      maps: maps.length,
      cleared: sum(maps, (map) => map.cleared),
      inLogic: sum(maps, inLogic),
      reachable: sum(maps, (map) => map.reachable.length),
    });

    const isNeeded = ["no address", "unreachable", "refused", "wrong seed"].includes(room.state);
    if (isNeeded !== this.#wasNeeded && room.state !== "connecting") {
      this.#showForm((this.#wasNeeded = isNeeded));
    }
  }

  #showEnds = whenChanged((game, state, address) => {
    fill($("slot"), game ? said(game.slot) : "apbridge");
    set(fill($("wad"), game ? said(game.wad) : "No game yet"), { title: game && `Seed ${game.seed}` });
    if (game?.running) showPill("game", "good", game.map ? `On ${game.map}` : "Running");
    else showPill("game", "off", "Not running");
    showPill("room", ...(ROOM_STATES[state] ?? ["off", state]));
    if ($("address").value === this.#address) $("address").value = address;
    this.#address = address;
  });

  #showAlerts = whenChanged((problem, waitingFor, held, faults) => {
    const sendHeld = () => this.#link.ask("resync", { keys: false, send_held: true }).catch(() => {});
    fill(
      $("alerts"),
      faults.map((fault) => alert("bad", fault)),
      problem && alert("bad", problem),
      waitingFor && !(problem && waitingFor.includes("room")) && alert("note", `Waiting for ${waitingFor}.`),
      held &&
        alert(
          "wait",
          `The room seems to have started afresh, so ${count(held, "earlier check")} ${held === 1 ? "is" : "are"} held back.`,
          h("button.button", { type: "button", click: sendHeld }, "Send to this room"),
        ),
    );
  });

  #showAdapters = whenChanged((adapters) => {
    fill($("adapters"), Object.entries(adapters).map(([name, state]) => h("li", h("b", name), " ", state)));
  });

  #showTotals = whenChanged((totals) => {
    const { checked, locations, inLogic, room, checks_owed, goals_owed } = totals;
    const owed = [checks_owed && count(checks_owed, "check"), goals_owed && count(goals_owed, "goal")].filter(Boolean);
    const outOf = (part, whole) => (whole ? [number(part), h("small", ` / ${number(whole)}`)] : "–");
    const share = locations ? ` · ${Math.floor((100 * checked) / locations)}%` : "";
    fill(
      $("totals"),
      h(
        "dl",
        figure("checks", outOf(checked, locations), `Checks${share}`),
        totals.tracking && figure("logic", number(inLogic), "In logic"),
        figure("cleared", outOf(totals.cleared, totals.maps), "Maps cleared"),
        room.hint_points !== null && figure("points", number(room.hint_points), "Hint points"),
        figure(owed.length ? "owed.some" : "owed", owed.join(" and ") || "Nothing", "Owed to the room"),
      ),
      bar(locations, ["done", checked], ["in-logic", inLogic], ["out-of-logic", totals.reachable - inLogic]),
    );
    $("won").hidden = !totals.goal_reached;
    fill($("tracking"), totals.tracking_problem && ["Tracking is off. ", withCode(totals.tracking_problem)]);
  });

  #showForm(isShown, { focus = false } = {}) {
    if (!isShown && $("connect").contains(document.activeElement)) $("room").focus();
    $("connect").hidden = !isShown;
    set($("room"), { "aria-expanded": String(isShown) });
    fill($("connect-result"));
    if (isShown && focus) $("address").focus();
  }

  async #connect(event) {
    event.preventDefault();
    const typed = $("address").value.trim();
    if (!typed) return fill($("connect-result"), "Give the room's address, or the link to its page.");
    try {
      // What is shown of a hosted room is only its port, which must not replace the link to its page.
      const address = typed === this.#address ? "" : typed;
      await this.#link.ask("connect", { address, password: $("password").value || null });
      $("password").value = "";
      $("address").value = this.#address = ""; // what was typed may have held a password
      const { game, room } = await this.#link.ask("status");
      $("address").value = this.#address = room.address;
      this.#wasNeeded = Boolean(game);
      fill($("connect-result"), !game && "The bridge will connect there when the game starts.");
    } catch (error) {
      fill($("connect-result"), withCode(error.message));
    }
  }
}
