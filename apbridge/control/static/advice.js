// The lists that the bridge works out when asked: what to hint next, locations, and items in order.

import { $, count, fill, h, latestOnly, number, rows, said, whenChanged, withCode } from "./dom.js";
import { classOf, symbol } from "./sketch.js";

const MAX_SUGGESTED = 5;

export class Advice {
  #link;
  #propose;
  #reveal;
  #tracking = false;

  /** `propose` puts a text in the chat box, and `reveal` shows a location on its map. */
  constructor(link, propose, reveal) {
    [this.#link, this.#propose, this.#reveal] = [link, propose, reveal];
    $("find-location").addEventListener("input", this.#findLocations);
    $("within-reach").addEventListener("change", this.#findLocations);
    $("in-order").addEventListener("change", this.#listReceived);
  }

  /** A further argument is whatever the answers follow from: they are asked for again when it changes. */
  show = whenChanged((tracking) => {
    this.#tracking = tracking;
    $("within-reach").parentElement.hidden = !tracking;
    for (const refresh of [this.#suggest, this.#findLocations, this.#listReceived]) refresh();
  });

  #ask = (name, words = "") => this.#link.askApart("inquire", { name, words }).catch((error) => ({ problem: error.message }));

  #suggest = latestOnly(async () => this.#showNext(this.#tracking ? await this.#ask("next") : {}));

  #showNext = whenChanged(({ items = [], clearing, hint_points: points, hint_cost: cost }) => {
    $("next").hidden = !items.length && !clearing;
    const canHint = cost !== null;
    fill($("price"), canHint && (cost ? `A hint costs ${count(cost, "point")}. You have ${number(points ?? 0)}.` : "Hints are free."));
    const row = ({ item, count: copies, in_logic, out_of_logic, where }) =>
      h(
        "li",
        h(
          "div",
          h("b", said(item), copies > 1 && ` ×${number(copies)}`),
          h(
            "div.where",
            "opens ",
            [in_logic && `${number(in_logic)} in logic`, out_of_logic && `${number(out_of_logic)} out of logic`].filter(Boolean).join(", "),
            where.map((place) => [" · at ", said(place, "green")]),
          ),
        ),
        canHint && !where.length && h("button.button", { type: "button", "aria-label": `Hint ${item}…`, click: () => this.#propose(`!hint ${item}`) }, "Hint…"),
      );
    fill($("next-list"), items.slice(0, MAX_SUGGESTED).map(row), clearing && h("li", h("div.where", clearing)));
  });

  #findLocations = latestOnly(async () => {
    const [words, isNear] = [$("find-location").value.trim(), this.#tracking && $("within-reach").checked];
    this.#showLocations(words || isNear ? await this.#ask(isNear ? "reachable" : "missing", words) : {});
  });

  #showLocations = whenChanged(({ locations, problem }) => {
    const row = ({ name, map, state }) =>
      h(
        "li",
        h(
          "button",
          { type: "button", title: "Show on the map", click: () => this.#reveal(map, name) },
          symbol(state),
          said(name),
          state !== "unchecked" && h(`span.state.${classOf(state)}`, state),
        ),
      );
    fill($("locations-count"), locations?.length && `${number(locations.length)} unchecked`);
    fill($("location-list"), problem ? h("li.empty", withCode(problem)) : locations && rows(locations, row, "No unchecked location matches."));
  });

  #listReceived = latestOnly(async () => {
    const isWanted = $("in-order").checked;
    [$("item-list").hidden, $("received-list").hidden] = [isWanted, !isWanted];
    if (isWanted) this.#showReceived(await this.#ask("received"));
  });

  #showReceived = whenChanged(({ items, problem }) => {
    const row = (each) => h("li", h("small", number(each.number)), h("div", h("b", said(each.item)), h("div.where", said(each.source))));
    fill($("received-list"), problem ? h("li.empty", withCode(problem)) : rows(items.reverse(), row, "Nothing yet."));
  });
}
