// The grid of maps, and what is left to do in one of them.

import { $, bar, byName, fill, h, number, playsAlone, said, set, sum, whenChanged } from "./dom.js";
import { icon, keyIcon } from "./icons.js";
import { Level, withinMap } from "./level.js";
import { symbol } from "./sketch.js";

const MAX_KEYS_ON_A_TILE = 4;
const MAX_LISTED = 200;

export const inLogic = (map) => sum(map.reachable, (location) => location.in_logic);
const mapOfLocation = (name) => name.split(" ", 1)[0];
const STATES = { "in-logic": "in logic", "out-of-logic": "out of logic", beyond: "locked" };

function describe(map) {
  return [
    map.name,
    map.title,
    map.isHere && "you are here",
    !map.access && "no access",
    map.cleared && "cleared",
    `${map.checked} of ${map.locations} checked`,
    map.inLogic && `${map.inLogic} in logic`,
    map.outOfLogic && `${map.outOfLogic} out of logic`,
    map.hints.length && `${map.hints.length} hinted`,
    ...map.keys,
  ]
    .filter(Boolean)
    .join(", ");
}

function drawTile(tile, map) {
  const label = describe(map);
  const isDone = map.checked === map.locations;
  const state = isDone ? "done" : map.inLogic ? "in-logic" : map.access ? "open" : "locked";
  const keys = map.keys.slice(0, map.keys.length > MAX_KEYS_ON_A_TILE ? MAX_KEYS_ON_A_TILE - 1 : undefined);
  set(tile, { "data-state": state, "aria-label": label, title: label, "aria-current": map.isHere && "location" });
  fill(
    tile,
    h(
      "span.row",
      h("b.name", map.name),
      h(
        "span.badges",
        map.hints.length && h("span.hinted", icon("hint")),
        map.cleared ? h("span.tick", icon("cleared")) : !map.access && icon("locked"),
        map.inLogic ? h("span.badge.in-logic", map.inLogic) : map.outOfLogic && h("span.badge.out-of-logic", map.outOfLogic),
      ),
    ),
    h("span.title", map.title || (map.access ? "" : "No access")),
    h(
      "span.row",
      h("span.keys", keys.map(keyIcon), keys.length < map.keys.length && `+${map.keys.length - keys.length}`),
      h("span.tally", `${map.checked}/${map.locations}`),
    ),
    bar(map.locations, ["done", map.checked], ["in-logic", map.inLogic], ["out-of-logic", map.outOfLogic]),
  );
}

export class Maps {
  #maps = [];
  #tiles = new Map();
  #here = "";
  #chosen = "";
  #tracking = false;
  #isAlone = false;
  #game = "";
  #standing;
  #suggestion = {};
  #level;

  /** `propose` puts a text in the chat box. */
  constructor(link, propose) {
    this.#level = new Level(link, (map, item) => {
      this.#suggestion = { map, item };
      this.#draw();
    });
    $("grid").addEventListener("click", () => $("detail").scrollIntoView({ block: "nearest" }));
    $("ask").addEventListener("click", () => propose($("ask").value));
    $("grid").addEventListener("keydown", (event) => this.#move(event));
    $("unfinished").addEventListener("change", () => this.#draw());
  }

  retryPicture = () => this.#level.retry();

  reveal(mapName, location) {
    this.#chosen = mapName;
    $("unfinished").checked = false;
    this.#draw();
    this.#level.seek(location);
    $("detail").scrollIntoView({ block: "nearest" });
    $("frame").focus({ preventScroll: true });
  }

  show({ game, room, items, hints, tracking }, maps, standing) {
    [this.#game, this.#standing] = [JSON.stringify([game?.seed, game?.slot, game?.running]), standing];
    const here = game?.running ? game.map : "";
    // Another game may well start on a map of the same name.
    const whereabouts = this.#game + here;
    if (whereabouts !== this.#here && maps.some((map) => map.name === here)) [this.#chosen, this.#here] = [here, whereabouts];
    const titles = new Map(items.map((item) => /^([^\s:]+): (.*)/.exec(item.name)?.slice(1) ?? []));
    const open = hints.filter((hint) => hint.in_your_world && !hint.found);
    [this.#tracking, this.#isAlone] = [tracking, playsAlone({ game, room })];
    this.#maps = maps
      .map((map) => ({
        ...map,
        title: titles.get(map.name) ?? "",
        isHere: map.name === here,
        inLogic: inLogic(map),
        outOfLogic: map.reachable.length - inLogic(map),
        hints: open.filter((hint) => mapOfLocation(hint.location) === map.name),
      }))
      .sort((one, other) => byName(one.name, other.name));
    this.#draw();
  }

  #draw() {
    const isWanted = (map) => !$("unfinished").checked || (map.access && map.checked < map.locations);
    const shown = this.#maps.filter(isWanted);
    const chosen = shown.find((map) => map.name === this.#chosen) ?? shown.find((map) => map.access) ?? shown[0];
    this.#layOut(shown.map((map) => map.name));
    for (const map of shown) {
      const { tile, draw } = this.#tiles.get(map.name);
      draw(map);
      set(tile, { "aria-selected": String(map === chosen), tabindex: map === chosen ? 0 : -1 });
    }
    const nothing = this.#maps.length ? "No map that you can enter has checks left." : "The maps appear once the room has been reached.";
    fill($("no-maps"), !shown.length && nothing);
    $("legend").hidden = !this.#tracking;
    this.#drawDetail(chosen, this.#tracking);
    if (chosen) this.#offerHint(chosen);
    this.#level.show(this.#game, chosen?.name ?? "", this.#tracking, this.#standing);
  }

  #layOut = whenChanged((names) => {
    const focused = document.activeElement;
    this.#tiles = new Map(names.map((name) => [name, this.#tiles.get(name) ?? this.#newTile(name)]));
    fill($("grid"), Array.from(this.#tiles.values(), ({ tile }) => tile));
    if ($("grid").contains(focused)) focused.focus();
  });

  #newTile(name) {
    const choose = () => {
      this.#chosen = name;
      this.#draw();
    };
    const tile = h("div.tile", { role: "option", "data-map": name, focus: choose });
    return { tile, draw: whenChanged((map) => drawTile(tile, map)) };
  }

  #move(event) {
    const tiles = [...$("grid").children];
    const index = tiles.indexOf(event.target);
    const columns = tiles.filter((tile) => tile.offsetTop === tiles[0].offsetTop).length;
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns };
    const step = { ...steps, Home: -index, End: tiles.length - 1 - index }[event.key];
    if (step === undefined || event.altKey) return;
    event.preventDefault();
    tiles[index + step]?.focus();
  }

  #offerHint({ name, access, checked, locations }) {
    const item = this.#suggestion.map === name && this.#suggestion.item;
    const forOpenMap = this.#tracking ? [item, item] : ["a key", `(${name})`];
    const [label, words] = access ? forOpenMap : ["access", name];
    this.#showOffer(!this.#isAlone && checked < locations && label, words);
  }

  // The button itself is never replaced, so that news cannot take the focus from it.
  #showOffer = whenChanged((label, words) => {
    fill($("ask"), label && ["Hint ", said(label), "…"]).hidden = !label;
    $("ask").value = label ? `!hint ${words}` : "";
  });

  #drawDetail = whenChanged((map, tracking) => {
    $("detail").hidden = !map;
    if (!map) return;
    const hints = new Map(map.hints.map((hint) => [hint.location, hint]));
    const reachable = new Set(map.reachable.map((location) => location.name));
    const places = [
      ...map.reachable.map(({ name, in_logic }) => [name, in_logic ? "in-logic" : "out-of-logic"]),
      ...[...hints.keys()].filter((name) => !reachable.has(name)).map((name) => [name, "beyond"]),
    ].sort(([one, how], [other, otherHow]) => (otherHow === "in-logic") - (how === "in-logic") || byName(one, other));
    const place = ([name, how]) => {
      const hint = hints.get(name);
      const holds = hint && [hint.for_you ? "your " : [said(hint.receiver), "'s "], said(hint.item)];
      return h(
        `li.${how}`,
        symbol(tracking ? STATES[how] : "unchecked"),
        said(withinMap(name)),
        how === "out-of-logic" && h("span.unseen", " (out of logic)"),
        hint && h("span.hinted", icon("hint"), h("span", holds)),
      );
    };
    const left = map.locations - map.checked;
    const beyond = left - map.reachable.length;
    const near = tracking && beyond ? `, ${beyond === left ? "none" : number(left - beyond)} within reach` : "";
    const summary = left ? `${number(left)} left${near}` : "All checked";
    fill(
      $("about"),
      h("h3", said(map.name), map.title && [" ", h("span", said(map.title))]),
      map.keys.map((key) => h("span.held", keyIcon(key), said(key))),
      h("span.left", summary),
    );
    fill(
      $("places"),
      places.slice(0, MAX_LISTED).map(place),
      places.length > MAX_LISTED && h("li.beyond", `and ${number(places.length - MAX_LISTED)} more`),
    );
  });
}
