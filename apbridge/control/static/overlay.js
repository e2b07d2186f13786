// The overlay for streaming. Its link ends in `#TOKEN`, or in `#TOKEN&show=progress,items`.

import { $, bar, byName, fill, h, number, said, sentence, set, sum, whenChanged } from "./dom.js";
import { icon, iconOfMessage, keyIcon } from "./icons.js";
import { Link } from "./link.js";
import { Sketch } from "./sketch.js";

const MAX_NEWS = 6;
const BATCH_MS = 60;
const LEVEL_SIZE = [440, 340];
const TOPICS = { find: "items", hint: "hints", goal: "goals", death: "deaths", chat: "chat" };
// Chat is shown only on request, as strangers' words on a stream are the streamer's responsibility.
const USUAL = "progress,maps,items,hints,goals,deaths";

const [key, ...options] = location.hash.slice(1).split("&");
const shown = new Set((new URLSearchParams(options.join("&")).get("show") ?? USUAL).split(",").map((word) => word.trim()));
let ownName;
let waiting = [];
let hasOpened = false;
let sketch = null;

const shortName = (map) => map.name.replace(/^MAP(?=\d)/, "");

function plate(progress) {
  const inLogic = sum(progress.maps, (map) => map.in_logic);
  const cleared = sum(progress.maps, (map) => map.cleared);
  return [
    h(
      "div.row",
      h("b.who", said(progress.slot), " ", h("small", said(progress.wad))),
      h("b.total", number(progress.checked), h("small", ` / ${number(progress.locations)}`)),
    ),
    bar(progress.locations, ["done", progress.checked], ["in-logic", inLogic]),
    h(
      "div.row.small",
      h("span", `${cleared} of ${sum(progress.maps, (map) => map.has_exit)} maps cleared`),
      progress.go_mode && !progress.goal_reached && h("b.go", "Go mode"),
      progress.goal_reached ? h("b.won", "Goal reached") : progress.tracking && h("b.logic", `${number(inLogic)} in logic`),
    ),
  ];
}

function tile(map, here) {
  const state = map.checked === map.locations ? "done" : map.access ? "open" : "locked";
  return h(
    `li.${state}${map.name === here ? ".here" : ""}`,
    h("b", shortName(map), map.cleared && icon("cleared")),
    h("span.keys", map.keys.slice(0, 3).map(keyIcon)),
    bar(map.locations, ["done", map.checked], ["in-logic", map.in_logic]),
  );
}

const showProgress = whenChanged((progress) => {
  const maps = progress?.maps.sort((one, other) => byName(one.name, other.name)) ?? [];
  ownName = progress?.slot;
  fill($("progress"), shown.has("progress") && progress?.locations && plate(progress));
  $("maps").classList.toggle("long-names", maps.some((map) => shortName(map).length > 3));
  fill($("maps"), shown.has("maps") && maps.map((map) => tile(map, progress.map)));
});

function showLevel(picture) {
  sketch = picture && new Sketch(picture);
  sketch?.place(sketch.fitting(...LEVEL_SIZE));
  fill($("level"), sketch && set(sketch.svg, { viewBox: `0 0 ${LEVEL_SIZE.join(" ")}` }));
}

function showNews() {
  for (const message of waiting.splice(0)) {
    const attributes = { "data-kind": message.kind, "data-for-you": message.for_you, animationend: fade };
    $("news").prepend(h("div.plate", attributes, iconOfMessage(message), h("p", sentence(message, ownName))));
  }
  while ($("news").children.length > MAX_NEWS) $("news").lastChild.remove();
}

function fade(event) {
  if (event.animationName === "leave") event.currentTarget.remove();
}

addEventListener("hashchange", () => location.reload());
const link = new Link(
  { key: key || "none" },
  {
    opened() {
      hasOpened = $("refused").hidden = true;
      if (shown.has("level")) link.ask("level").catch(() => {});
    },
    pushed(frame) {
      if ("progress" in frame) showProgress(frame.progress);
      if ("picture" in frame) showLevel(frame.picture);
      if ("checks" in frame) sketch?.showChecks(frame.checks);
      if (!shown.has(TOPICS[frame.message?.kind])) return;
      if (!waiting.length) setTimeout(showNews, BATCH_MS);
      waiting = [...waiting.slice(1 - MAX_NEWS), frame.message];
    },
    closed() {
      // Viewers are spared the news that a bridge has stopped.
      $("refused").hidden = hasOpened;
      showProgress(null);
      showLevel(null);
    },
  },
);
link.run();
