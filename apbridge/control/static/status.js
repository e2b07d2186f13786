// The state of game and room, the totals, whatever is wrong, and the form for the room's address.

import { confirmed } from "./confirm.js";
import { $, bar, count, fill, h, number, owedIn, playsAlone, said, set, sum, whenChanged, withCode } from "./dom.js";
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
  lost: ["bad", "The bridge has stopped. This page carries on when it is back. If it does not, start apbridge, or run `apbridge open`."],
  quit: ["note", "apbridge has quit. You can close this page."],
  refused: ["bad", "This link is not the running bridge's. Run `apbridge open` for a new one, or start apbridge again."],
};
const SEND_HELD = /, or at once with `apbridge resync --send-held`[^.]*\./;

const alert = (tone, text, ...more) =>
  h(`div.alert.${tone}`, icon(tone === "note" ? "notice" : "warning"), h("p", withCode(text)), more);
const figure = (name, value, label) => h(`div.figure.${name}`, h("dt", label), h("dd", value));

function showPill(id, tone, text) {
  set($(id), { "data-tone": tone });
  fill($(id).querySelector("b"), text);
}

export class Status {
  #link;
  #showView;
  #address = "";
  #wasNeeded = false;

  constructor(link, showView) {
    this.#link = link;
    this.#showView = showView;
    $("room").addEventListener("click", () => {
      const isClosed = $("connect").hidden || $("status").hidden;
      showView("status");
      this.#showForm(isClosed, { focus: true });
    });
    $("disconnect").addEventListener("click", () => link.ask("say", { text: "/disconnect" }).catch(() => {}));
    $("connect").addEventListener("submit", (event) => this.#connect(event));
    $("connect").addEventListener("keydown", (event) => event.key === "Escape" && this.#showForm(false));
  }

  showLink = whenChanged((state) => {
    document.body.dataset.link = state;
    fill($("link-problem"), state !== "up" && alert(...LINK_PROBLEMS[state]));
    $("password").value = "";
  });

  show(snapshot, maps) {
    const { game, room, waiting_for, checks_held, goal_held, faults, warnings = [], debts = [] } = snapshot;
    this.#showEnds(game, room.state, room.address);
    // The bridge's advice is for a terminal, and here the form is at hand.
    const problem = room.problem.replace(/Type \/(password|connect) .*/, "Enter it below.");
    const hasLeft = room.state === "idle" && Boolean(problem);
    $("disconnect").hidden = ["idle", "no address"].includes(room.state);
    this.#showOutlook(snapshot.goal_reached ? "" : (snapshot.outlook ?? ""), snapshot.go_mode);
    this.#showAlerts({ hasLeft, problem, waiting_for, checks_held, goal_held, faults, warnings, debts });
    this.#showAdapters(snapshot.adapters);
    $("password").placeholder = room.needs_password ? "This room has one" : "If it has one";
    this.#showTotals({
      ...snapshot,
      checks_owed: snapshot.checks_owed - sum(debts, (debt) => debt.checks),
      goals_owed: snapshot.goals_owed - sum(debts, (debt) => debt.goal),
      players: null,
      hints: null,
      items: null,
      maps: sum(maps, (map) => map.has_exit),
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
    if (game?.solo && state === "idle") showPill("room", "off", "Not needed");
    else showPill("room", ...(ROOM_STATES[state] ?? ["off", state]));
    if ($("address").value === this.#address) $("address").value = address;
    this.#address = address;
  });

  #showAlerts = whenChanged(({ hasLeft, problem, waiting_for, checks_held: held, goal_held, faults, warnings, debts }) => {
    const action = (label, click, ...classes) => h(["button.button", ...classes].join("."), { type: "button", click }, label);
    const sendHeld = (label) => action(label, () => this.#sendHeld(goal_held));
    const rejoin = () => this.#link.ask("connect", { address: "", password: null }).catch(() => {});
    const toGames = (label) => action(label, () => this.#showView("games"), "to-games");
    // The bridge's advice is for a terminal, and here the button is at hand.
    const doubt = warnings.find((warning) => SEND_HELD.test(warning));
    const kept = [held && count(held, "earlier check"), goal_held && !doubt && "the goal"].filter(Boolean);
    const verb = kept.length > 1 || held > 1 ? "are" : "is";
    fill(
      $("alerts"),
      faults.map((fault) => alert("bad", fault)),
      problem && (hasLeft ? alert("note", problem, action("Connect", rejoin)) : alert("bad", problem)),
      warnings.map((warning) => alert("wait", warning.replace(SEND_HELD, "."), warning === doubt && sendHeld("Send the goal…"))),
      waiting_for &&
        !(problem && waiting_for.includes("room")) &&
        alert("note", `Waiting for ${waiting_for}.`, waiting_for.includes("game") && toGames("Go to Games")),
      kept.length > 0 &&
        alert("wait", `The room seems to have started afresh, so ${kept.join(" and ")} ${verb} held back.`, sendHeld("Send to this room")),
      debts.map(({ slot, wad, checks, goal }) =>
        alert("note", `Another game, ${slot} in ${wad}, owes its room ${owedIn(checks, goal)}.`, toGames("Your games")),
      ),
    );
  });

  /** One command sends all that is held, so with a goal among it the player is asked first. */
  async #sendHeld(isGoalHeld) {
    const consequences = [
      "The room has not seen this game won. If the win came from another game's save, or from an earlier try, cancel.",
      "A goal cannot be taken back, and most rooms then release all of your items to the other players.",
    ];
    if (isGoalHeld && !(await confirmed("Tell the room that you have won?", consequences, "Send the goal"))) return;
    await this.#link.ask("resync", { keys: false, send_held: true }).catch(() => {});
  }

  #showOutlook = whenChanged((text, isGoMode) => {
    fill($("outlook"), text && [icon("goal"), h("span", text)]).classList.toggle("go", Boolean(isGoMode));
  });

  #showAdapters = whenChanged((adapters) => {
    fill($("adapters"), Object.entries(adapters).map(([name, state]) => h("li", h("b", name), " ", state)));
  });

  #showTotals = whenChanged((totals) => {
    const { checked, locations, inLogic, room, checks_owed, goals_owed } = totals;
    const owed = owedIn(checks_owed, goals_owed);
    const needsNoRoom = playsAlone(totals) && !owed;
    const outOf = (part, whole) => (whole ? [number(part), h("small", ` / ${number(whole)}`)] : "–");
    const share = locations ? ` · ${Math.floor((100 * checked) / locations)}%` : "";
    fill(
      $("figures"),
      h(
        "dl",
        figure("checks", outOf(checked, locations), `Checks${share}`),
        totals.tracking && figure("logic", number(inLogic), "In logic"),
        figure("cleared", outOf(totals.cleared, totals.maps), "Maps cleared"),
        room.hint_points !== null && figure("points", number(room.hint_points), "Hint points"),
        !needsNoRoom && figure(owed ? "owed.some" : "owed", owed || "Nothing", "Owed to the room"),
      ),
      bar(locations, ["done", checked], ["in-logic", inLogic], ["out-of-logic", totals.reachable - inLogic]),
    );
    $("won").hidden = !totals.goal_reached;
    const problem = totals.tracking_problem.replace("Pass --apworld", "Drop on this page");
    fill($("tracking"), problem ? ["Tracking is off. ", withCode(problem)] : totals.tracking_note);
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
