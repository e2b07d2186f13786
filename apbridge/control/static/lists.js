// Hints, players and items.

import { $, byName, fill, h, number, playsAlone, rows, said, set, sum, whenChanged } from "./dom.js";
import { icon } from "./icons.js";

const SEARCHABLE_FROM = 12;
const HINT_COLOURS = { priority: "plum", "no priority": "slateblue", avoid: "salmon" };
const PRIORITIES = { priority: "high", "no priority": "low", avoid: "avoid" };

let redraw = () => {};
let order = () => {};
$("ready").addEventListener("click", () => order("/ready"));
$("found-too").addEventListener("change", () => redraw());
$("find-player").addEventListener("input", () => redraw());

/** `enter` sends a line as if it had been typed. */
export function showLists(snapshot, maps, enter) {
  redraw = () => showLists(snapshot, maps, enter);
  order = enter;
  for (const part of document.querySelectorAll("#hints, #players, #jump [value=hints], #jump [value=players]")) {
    part.hidden = playsAlone(snapshot);
  }
  const [isConnected, you] = [snapshot.room.state === "connected", snapshot.players.find((player) => player.you)];
  set($("ready"), { hidden: !isConnected || !you || you.reached_goal, "aria-pressed": String(Boolean(you?.ready)) });
  const reachable = new Map(maps.flatMap((map) => map.reachable.map((each) => [each.name, each.in_logic])));
  const hints = snapshot.hints
    .filter((hint) => !hint.found || $("found-too").checked)
    .map((hint) => ({
      ...hint,
      inLogic: hint.in_your_world ? reachable.get(hint.location) : undefined,
      canRank: isConnected && hint.for_you && !hint.found,
    }));
  showHints(hints);
  showPlayers(snapshot.players, $("find-player").value.trim().toLowerCase());

  // What belongs to one map is on its tile. The keys of a hub belong to several, and are listed here.
  const names = new Set(maps.map((map) => map.name));
  const isOnATile = ({ name }) => names.has(/^([^\s:]+): /.exec(name)?.[1] ?? /\(([^()]*)\)$/.exec(name)?.[1]);
  showItems(snapshot.items.filter((item) => !isOnATile(item)));
}

const showHints = whenChanged((hints) => {
  const open = sum(hints, (hint) => !hint.found);
  const rank = (hint) => (hint.found ? 3 : hint.inLogic ? 0 : hint.for_you ? 1 : 2);
  fill($("hints-count"), open && `${number(open)} open`);
  hints.sort((one, other) => rank(one) - rank(other));
  const focused = document.activeElement.closest("#hint-list select")?.name;
  fill($("hint-list"), rows(hints, hintRow, ["No open hints. Ask for one with ", h("code", "!hint"), "."]));
  [...$("hint-list").querySelectorAll("select")].find(({ name }) => name === focused)?.focus({ preventScroll: true });
});

function hintRow(hint) {
  const tag =
    hint.inLogic === undefined
      ? hint.status !== "unspecified" && !hint.canRank && h("span.tag", hint.status)
      : h(`span.tag.${hint.inLogic ? "in-logic" : "out-of-logic"}`, hint.inLogic ? "in logic" : "out of logic");
  return h(
    hint.found ? "li.found" : "li",
    h(
      "div",
      hint.for_you ? "Your " : [said(hint.receiver, "yellow"), "'s "],
      h("b", said(hint.item, HINT_COLOURS[hint.status] ?? "cyan")),
      h(
        "div.where",
        "at ",
        said(hint.location, "green"),
        hint.entrance && [" (", said(hint.entrance, "blue"), ")"],
        hint.in_your_world ? " in your world" : [" in ", said(hint.finder, "yellow"), "'s world"],
      ),
    ),
    h("span.tags", tag, hint.canRank && priorityOf(hint)),
  );
}

function priorityOf({ item, finder, location, status }) {
  const name = `${item} at ${finder}'s ${location}`;
  const change = ({ target }) => order(`/priority ${target.value} ${name}`);
  return h(
    "select.tag",
    { name, "aria-label": `Priority of ${item}`, change },
    !(status in PRIORITIES) && h("option", { selected: true, disabled: true }, "unspecified"),
    Object.entries(PRIORITIES).map(([label, value]) => h("option", { value, selected: label === status }, label)),
  );
}

const showPlayers = whenChanged((players, sought) => {
  const [online, done] = [sum(players, (player) => player.online), sum(players, (player) => player.reached_goal)];
  fill($("players-count"), players.length && `${number(online)} of ${number(players.length)} online`, done && `, ${number(done)} done`);
  $("find-player").hidden = players.length < SEARCHABLE_FROM && !sought;
  const shown = players
    .filter((player) => `${player.name}\n${player.game}`.toLowerCase().includes(sought))
    .sort((one, other) => other.you - one.you || other.online - one.online || one.slot - other.slot);
  fill($("player-list"), rows(shown, playerRow, sought ? "Nobody matches." : "Nobody yet."));
});

function playerRow(player) {
  const presence = player.online ? "online" : "offline";
  return h(
    `li.${presence}`,
    h("span.dot", { role: "img", "aria-label": presence, title: presence }),
    h("b", said(player.name, player.you && "magenta")),
    player.reached_goal && h("span.won", { role: "img", "aria-label": "reached the goal", title: "Reached the goal" }, icon("goal")),
    player.ready && h("span.tag.good", "ready"),
    h("span.game", { title: player.game }, said(player.game)),
  );
}

const showItems = whenChanged((items) => {
  const row = (item) => h("li", said(item.name), item.count > 1 && h("b", ` ×${number(item.count)}`));
  items.sort((one, other) => byName(one.name, other.name));
  fill($("item-list"), rows(items, row, "Nothing yet."));
});
