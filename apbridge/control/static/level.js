// The picture of the chosen map, and what each of its checks needs.

import { $, byName, count, fill, h, latestOnly, number, said, whenChanged, withCode } from "./dom.js";
import { icon } from "./icons.js";
import { PanZoom } from "./panzoom.js";
import { Sketch, classOf, symbol } from "./sketch.js";

const REDRAW_MS = 120;
const MAX_KEPT = 8;
const MAX_IN_A_TIP = 4;
const MAX_LISTED = 200;
const [MOUSE_REACH, FINGER_REACH, OVERLAP] = [14, 26, 5];
const TRACKED = ["in logic", "out of logic", "locked", "checked", "hinted", "start"];
const UNTRACKED = ["unchecked", "checked", "hinted", "start"];

export const withinMap = (name) => name.replace(/^\S+ (- )?/, "");

function about({ name, state, holds, obstacles }) {
  return h(
    "li",
    h("p.what", symbol(state), h("b", said(withinMap(name))), h(`span.state.${classOf(state)}`, state)),
    holds && h("p.hinted", icon("hint"), h("span", "holds ", said(holds))),
    obstacles.map((obstacle) => h("p.obstacle", said(obstacle))),
  );
}

export class Level {
  #link;
  #suggest;
  #game = "";
  #name = "";
  #pictures = new Map();
  #sketch = null;
  #drawnName = "";
  #checks = [];
  #drawnView = null;
  #timer;
  #pointed = null;
  #picked = null;
  #sought = "";
  #camera = new PanZoom($("frame"), {
    moved: () => this.#follow(),
    pointed: (point) => {
      this.#pointed = point && this.#nearest(point, MOUSE_REACH);
      this.#showTip();
    },
    tapped: (point, isTouch) => this.#pick(this.#nearest(point, isTouch ? FINGER_REACH : MOUSE_REACH)),
  });

  /** `suggest` is told a map, and the item that is most worth a hint for it, or null. */
  constructor(link, suggest) {
    [this.#link, this.#suggest] = [link, suggest];
    $("zoom-in").addEventListener("click", () => this.#camera.step(1));
    $("zoom-out").addEventListener("click", () => this.#camera.step(-1));
    fill($("zoom-fit"), icon("fit")).addEventListener("click", () => this.#fit());
    $("frame").addEventListener("keydown", (event) => this.#key(event));
    $("obstacles").addEventListener("toggle", () => this.#listChecks());
    new ResizeObserver(() => (this.#camera.isFitted ? this.#fit() : this.#redraw())).observe($("frame"));
  }

  /** A further argument is whatever the checks' states follow from: they are asked for again when it changes. */
  show = whenChanged((game, name, tracking) => {
    if (game !== this.#game) this.#pictures.clear();
    if (game !== this.#game || name !== this.#name) {
      [this.#game, this.#name, this.#drawnName, this.#checks] = [game, name, "", []];
      this.#picked = this.#pointed = null;
      $("level").ariaBusy = "true";
      this.#showChecks();
    }
    fill($("level-legend"), (tracking ? TRACKED : UNTRACKED).map((each) => h("li", symbol(each), each)));
    if (name) this.#fetch();
  });

  /** If there was no picture, ask for it again with the next news. */
  retry() {
    if (!this.#sketch) this.#drawnName = "";
  }

  /** Pick the location of this name, once its map is shown. */
  seek(location) {
    this.#sought = location;
    this.#showChecks();
  }

  #fetch = latestOnly(async () => {
    const [game, name] = [this.#game, this.#name];
    const draw = () => this.#link.ask("picture", { map_name: name }).catch((error) => ({ problem: error.message }));
    const [picture, { checks, worth_a_hint: item = null }] = await Promise.all([
      name !== this.#drawnName && (this.#pictures.get(name) ?? draw()),
      this.#link.askApart("inquire", { name: "map", words: name }).catch(() => ({ checks: [] })),
    ]);
    if (game !== this.#game || name !== this.#name) return;
    this.#checks = checks;
    this.#suggest(name, item);
    if (picture) this.#showPicture(picture);
    this.#showChecks();
  });

  #showPicture(picture) {
    this.#drawnName = this.#name;
    this.#picked = this.#pointed = null;
    $("level").ariaBusy = "false";
    $("level").hidden = Boolean(picture.problem);
    fill($("no-level"), picture.problem && ["There is no picture. ", withCode(picture.problem)]);
    this.#sketch = picture.problem ? null : new Sketch(picture);
    if (!this.#sketch) return;
    this.#pictures.set(this.#name, picture);
    if (this.#pictures.size > MAX_KEPT) this.#pictures.delete(this.#pictures.keys().next().value);
    this.#fit();
    fill($("sheet"), this.#sketch.svg);
  }

  #listChecks() {
    // With tracking off, no other list has the map's checks.
    const shut = this.#checks.filter((check) => check.obstacles.length || check.state === "unchecked");
    const title = `What ${count(shut.length, "check")} still need${shut.length > 1 ? "" : "s"}`;
    $("obstacles").hidden = !shut.length;
    fill($("obstacles").querySelector("summary"), shut[0]?.state === "unchecked" ? `${count(shut.length, "check")} left` : title);
    if (!$("obstacles").open) return fill($("obstacle-list"));
    shut.sort((one, other) => byName(one.name, other.name));
    fill($("obstacle-list"), shut.slice(0, MAX_LISTED).map(about), shut.length > MAX_LISTED && h("li", `and ${number(shut.length - MAX_LISTED)} more`));
  }

  #showChecks() {
    this.#listChecks();
    this.#sketch?.showChecks(this.#checks);
    const spots = this.#sketch?.spots ?? [];
    const sought = spots.find(({ check }) => check.name === this.#sought);
    if (sought) this.#sought = "";
    this.#pick(sought ?? this.#picked, { reveal: Boolean(sought) });
  }

  #fit() {
    const { clientWidth, clientHeight } = $("frame");
    if (!this.#sketch || !clientWidth) return;
    this.#camera.fit(this.#sketch.fitting(clientWidth, clientHeight));
    this.#redraw();
  }

  /** While it moves, the browser shifts what it has drawn. The lines are drawn again once it rests. */
  #follow() {
    const [now, drawn] = [this.#camera.view, this.#drawnView ?? this.#camera.view];
    const by = now.scale / drawn.scale;
    $("sheet").style.transform = `translate(${now.x - drawn.x * by}px, ${now.y - drawn.y * by}px) scale(${by})`;
    this.#showTip();
    clearTimeout(this.#timer);
    if (by !== 1 || Math.abs(now.x - drawn.x) > $("frame").clientWidth / 2 || Math.abs(now.y - drawn.y) > $("frame").clientHeight / 2) {
      this.#timer = setTimeout(() => this.#redraw(), REDRAW_MS);
    }
  }

  #redraw() {
    // The drawing reaches a frame's length beyond each edge.
    const { x, y, scale } = (this.#drawnView = this.#camera.view);
    this.#sketch?.place({ x: x + $("frame").clientWidth, y: y + $("frame").clientHeight, scale });
    this.#follow();
  }

  #onScreen({ x, y }) {
    const { view } = this.#camera;
    return [view.x + x * view.scale, view.y + y * view.scale];
  }

  #within([x, y], reach) {
    const distance = (spot) => Math.hypot(this.#onScreen(spot)[0] - x, this.#onScreen(spot)[1] - y);
    return (this.#sketch?.spots ?? []).filter((spot) => distance(spot) <= reach).sort((one, other) => distance(one) - distance(other));
  }

  #nearest = (point, reach) => this.#within(point, reach)[0];

  #pick(spot, { reveal = false } = {}) {
    this.#picked = spot;
    if (reveal) {
      const [{ clientWidth: width, clientHeight: height }, [x, y]] = [$("frame"), this.#onScreen(spot)];
      this.#pointed = null;
      if (x < 20 || y < 20 || x > width - 20 || y > height - 20) this.#camera.pan(width / 2 - x, height / 2 - y);
    }
    this.#showTip();
  }

  #key(event) {
    const step = { n: 1, p: -1 }[event.key.toLowerCase()];
    if (event.key === "Escape") this.#pick((this.#pointed = null));
    if (!step || event.ctrlKey || event.metaKey || event.altKey) return;
    const open = this.#sketch?.spots.filter(({ check }) => check.state !== "checked") ?? [];
    const index = open.indexOf(this.#picked);
    if (open.length) this.#pick(open.at((Math.max(index, step > 0 ? -1 : 0) + step) % open.length), { reveal: true });
  }

  #showTip() {
    const spot = this.#pointed ?? this.#picked;
    const [x, y] = spot ? this.#onScreen(spot) : [];
    const { clientWidth: width, clientHeight: height } = spot ? $("frame") : {}; // measuring makes the browser lay all out
    $("tip").hidden = $("ring").hidden = !(x >= 0 && y >= 0 && x <= width && y <= height);
    if ($("tip").hidden) return;
    this.#fillTip([...new Set([spot, ...this.#within([x, y], OVERLAP)].map(({ check }) => check))]);
    const { offsetWidth, offsetHeight } = $("tip");
    const left = Math.max(4, Math.min(x - offsetWidth / 2, width - offsetWidth - 4));
    const top = y + 18 + offsetHeight > height && y > height / 2 ? y - 18 - offsetHeight : y + 18;
    $("tip").style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
    $("ring").style.translate = `${x}px ${y}px`;
  }

  #fillTip = whenChanged((checks) => {
    const more = checks.length - MAX_IN_A_TIP;
    const shown = checks.slice(0, MAX_IN_A_TIP);
    // Neighbours mostly need the same, which is then said once.
    const once = (check, index) => (String(check.obstacles) === String(shown[index + 1]?.obstacles) ? { ...check, obstacles: [] } : check);
    fill($("tip"), h("ul.about", shown.map(once).map(about), more > 0 && h("li.empty", `and ${number(more)} more here`)));
  });
}
