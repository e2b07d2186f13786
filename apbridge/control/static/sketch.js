// One level from above, as SVG, for the page and the overlay. Marks keep their size at any zoom.

import { fill, set, shape, whenChanged } from "./dom.js";

// Each state has a shape of its own, so that colour is not the only cue.
const MARKS = {
  checked: "M-3.5 0l2.5 2.6l4.6-5.2",
  locked: "M-4.8-1.2h1.1v-1.3a3.7 3.7 0 0 1 7.4 0v1.3h1.1v6.7h-9.6zM-2-1.2h4v-1.3a2 2 0 0 0-4 0z",
  unchecked: "M-4.2 0a4.2 4.2 0 1 0 8.4 0a4.2 4.2 0 1 0-8.4 0",
  "out of logic": "M0-5.6l5.4 9.4h-10.8z",
  "in logic": "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
};
const HINTED = "M0-11l11 11l-11 11l-11-11z";
const ARROW = "M10 0L-7 7l3.5-7l-3.5-7z";
const LETTERS = { exit: "EXIT", any: "KEY", red: "R", blue: "B", yellow: "Y", green: "G" };
const MARGIN = 28;

export const classOf = (state) => state.replaceAll(" ", "-");
const markOf = (state, isHinted) => [
  isHinted && shape("path.hinted", { d: HINTED }),
  state && shape(`path.${classOf(state)}`, { d: MARKS[state] }),
];
const startOf = (bearing) => shape("path.start", { d: ARROW, transform: `rotate(${bearing})` });

/** For legends and lists. `name` is a state, "hinted" or "start". */
export function symbol(name) {
  const parts = name === "start" ? startOf(-90) : name === "hinted" ? markOf("", true) : markOf(name);
  const viewBox = name in MARKS ? "-7 -7 14 14" : "-12 -12 24 24";
  return shape("svg.sketch.symbol", { viewBox, "aria-hidden": "true" }, parts);
}

export class Sketch {
  svg = shape("svg.sketch", { "aria-hidden": "true" });
  /** `{check, x, y}`, in the map's units. */
  spots = [];
  #picture;
  #lines;
  #marks = shape("g.marks");
  #pins = [];
  #markPins = [];

  constructor(picture) {
    const { paths, signs, start, spots } = (this.#picture = picture);
    this.#lines = shape("g.lines", Object.entries(paths).map(([kind, d]) => shape(`path.${kind}`, { d })));
    const pin = (x, y, content) => ({ x, y, element: shape("g", content) });
    this.#pins = signs.map(([kind, x, y]) => pin(x, y, shape(`text.${kind}`, { y: kind === "exit" ? -16 : -9 }, LETTERS[kind])));
    if (start) this.#pins.push(pin(start[0], start[1], startOf(start[2])));
    this.#markPins = spots.map(([id, x, y]) => {
      const element = shape("g", { "data-id": id });
      return { id, x, y, element, draw: whenChanged((state, isHinted) => fill(element, markOf(state, isHinted))) };
    });
    fill(this.svg, this.#lines, this.#pins.map((each) => each.element), this.#marks);
  }

  /** The view that shows it all. A point of the map is drawn at `x + scale * its x`. */
  fitting(width, height) {
    const [left, top, across, down] = this.#picture.bounds;
    const scale = Math.max(Math.min((width - 2 * MARGIN) / across, (height - 2 * MARGIN) / down), 0.001);
    return { x: width / 2 - (left + across / 2) * scale, y: height / 2 - (top + down / 2) * scale, scale };
  }

  /** Each has an `id`, a `state`, and `holds` if it is hinted. */
  showChecks(checks) {
    const byId = new Map(checks.map((check) => [check.id, check]));
    const order = Object.keys(MARKS);
    this.spots = this.#markPins.filter(({ id }) => byId.has(id));
    for (const spot of this.spots) {
      spot.check = byId.get(spot.id);
      spot.draw(spot.check.state, Boolean(spot.check.holds));
    }
    const lowestFirst = [...this.spots].sort((one, other) => order.indexOf(one.check.state) - order.indexOf(other.check.state));
    fill(this.#marks, lowestFirst.map((spot) => spot.element));
  }

  place({ x, y, scale }) {
    set(this.#lines, { transform: `translate(${x} ${y}) scale(${scale})` });
    this.#lines.style.setProperty("--pixel", `${1 / scale}px`);
    for (const pin of [...this.#pins, ...this.#markPins]) {
      pin.element.setAttribute("transform", `translate(${x + pin.x * scale} ${y + pin.y * scale})`);
    }
  }
}
