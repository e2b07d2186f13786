// The status page: joins the link to the parts that draw.

import { Advice } from "./advice.js";
import { Chat } from "./chat.js";
import { $, fill, plain, set } from "./dom.js";
import { Feed } from "./feed.js";
import { Games } from "./games.js";
import { icon } from "./icons.js";
import { Link } from "./link.js";
import { showLists } from "./lists.js";
import { Maps } from "./maps.js";
import { Status } from "./status.js";

const THEMES = ["auto", "light", "dark"];

/** Browsers that are told to keep no site data throw at the mere mention of storage. */
function stored(storage, name, value) {
  try {
    if (value !== undefined) window[storage].setItem(name, value);
    return window[storage].getItem(name);
  } catch {
    return value ?? null;
  }
}

// Before the address is cleared. `apbridge app` gives this, with the id of what it was started with, if anything.
let offer = new URLSearchParams(location.search).get("open");

function takeToken() {
  const token = stored("sessionStorage", "token", location.hash.slice(1) || undefined);
  history.replaceState(null, "", "/"); // so that it is in no screenshot of the address bar
  return token ?? "";
}

function useTheme(theme) {
  document.documentElement.dataset.theme = theme;
  const label = `Theme: ${theme}`;
  set($("theme"), { title: label, "aria-label": label });
}

function showView(view) {
  const isNew = $(view).hidden;
  for (const button of $("views").children) {
    set(button, { "aria-pressed": String(button.value === view) });
    $(button.value).hidden = button.value !== view;
  }
  stored("sessionStorage", "view", view);
  if (isNew && view === "games") games.refresh();
  if (isNew && view === "status") feed.follow();
}

/** The demo's bridge has no Games view. */
async function offerViews() {
  const hasGames = await link.ask("has_errands").catch(() => false);
  const { game } = await link.ask("status");
  const wanted = offer === null ? stored("sessionStorage", "view") : offer || !game?.running ? "games" : "status";
  const wasShown = !$("games").hidden;
  $("views").hidden = !hasGames;
  showView(hasGames && wanted === "games" ? "games" : "status");
  if (wasShown) games.refresh();
  if (offer) games.open(offer);
  offer = null;
}

let title = "apbridge";
let unseen = 0;
let connections = 0;

function showTitle() {
  if (!document.hidden) unseen = 0;
  document.title = plain(unseen ? `(${unseen}) ${title}` : title);
}

function showState({ snapshot, maps }) {
  const { game, checked, locations, players } = snapshot;
  title = [locations && `${checked}/${locations}`, game?.slot, "apbridge"].filter(Boolean).join(" · ");
  showTitle();
  feed.ownName = players.find((player) => player.you)?.name;
  chat.held = new Set(snapshot.items.map((item) => item.name));
  status.show(snapshot, maps);
  showLists(snapshot, maps, (text) => chat.enter(text));
  const standing = [connections, game?.seed, game?.slot, checked, snapshot.items, snapshot.hints, snapshot.room.hint_points, snapshot.room.state];
  grid.show(snapshot, maps, standing);
  advice.show(snapshot.tracking, standing);
  games.showState(snapshot);
}

const link = new Link(
  { token: takeToken() },
  {
    opened(token) {
      stored("sessionStorage", "token", token);
      connections += 1;
      grid.retryPicture();
      status.showLink("up");
      feed.expectReplay();
      link.ask("watch", { recent: true, snapshots: true, everything: $("everything").checked }).catch(() => {});
      offerViews().catch(() => {});
    },
    pushed(frame) {
      if (frame.snapshot) showState(frame);
      if (frame.message && feed.add(frame.message) && (frame.message.for_you || frame.message.kind === "chat")) {
        unseen += 1;
        showTitle();
      }
    },
    closed(willRetry) {
      status.showLink(link.isQuitting ? "quit" : willRetry ? "lost" : "refused");
    },
  },
);
const status = new Status(link, showView);
const games = new Games(link, showView);
const feed = new Feed();
const chat = new Chat(link, () => feed.follow());
const grid = new Maps(link, (text) => chat.propose(text));
const advice = new Advice(link, (text) => chat.propose(text), (map, location) => grid.reveal(map, location));

useTheme(stored("localStorage", "theme") ?? "auto");
fill($("theme"), icon("theme")).addEventListener("click", () => {
  const next = THEMES[(THEMES.indexOf(document.documentElement.dataset.theme) + 1) % THEMES.length];
  useTheme(stored("localStorage", "theme", next));
});
$("drop").prepend(icon("drop"));
$("started").prepend(icon("notice"));
for (const button of $("views").children) button.addEventListener("click", () => showView(button.value));
$("everything").addEventListener("change", () => link.reopen());
for (const button of $("jump").children) {
  button.addEventListener("click", () => {
    $(button.value).focus({ preventScroll: true });
    $(button.value).scrollIntoView();
  });
}
document.addEventListener("visibilitychange", showTitle);
document.addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("select, input:not([type=checkbox], [type=radio])");
  if (isTyping || $("status").hidden || event.metaKey || event.ctrlKey !== event.altKey) return; // both at once are AltGr
  if (event.key === "/") {
    event.preventDefault();
    $("say").focus();
  } else if (event.key === "!") {
    $("say").focus();
  }
});
addEventListener("hashchange", () => location.reload()); // a new link, pasted into this tab
link.run();
