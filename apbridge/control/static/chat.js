// The chat box, with completion and the lines sent before.

import { $, byName, fill, h, said, set, withCode } from "./dom.js";

const MAX_OFFERED = 50;
const NAMES_KEPT_MS = 5000;
const COMMANDS = {
  "!hint": "where one of your items is",
  "!hint_location": "what one of your locations holds",
  "!players": "who is connected",
  "!status": "everyone's progress",
  "!missing": "your unchecked locations",
  "!checked": "your checked locations",
  "!remaining": "the items left in your world",
  "!countdown": "count everyone in",
  "!alias": "change your name in the room",
  "!help": "all of the room's commands",
  "/status": "the room, and what it is owed",
  "/explain": "what stands in a location's way",
  "/next": "the items that would open the most",
  "/reachable": "what you can check, by map or word",
  "/missing": "your unchecked locations, by map or word",
  "/received": "your items, with finder and place",
  "/items": "the names of the game's items",
  "/locations": "the names of your locations",
  "/priority": "mark a hint high, low or avoid",
  "/ready": "tell the room that you are ready",
  "/disconnect": "leave the room until /connect",
  "/resync": "tell the game its items again",
  "/help": "all of the bridge's commands",
};
// These may hold a password, so the Up key never brings them back.
const SECRET = /^\W*(apbridge\s+)?(connect|password)\b|:\S*@/i;
const ARGUMENTS = { "!hint": "items", "!hint_location": "locations", "/explain": "locations" };

/** Those that hold every word, in any order. What is not worth a hint comes last, and what starts as typed first. */
function matching(names, typed, held) {
  const sought = typed.trim().toLowerCase();
  const words = sought.split(/\s+/);
  const starts = (name) => name.toLowerCase().startsWith(sought);
  const isPoor = (name) => held.has(name) || /^(Automap|Level Clear) \(/.test(name);
  return names
    .filter((name) => words.every((word) => name.toLowerCase().includes(word)))
    .sort((one, other) => isPoor(one) - isPoor(other) || starts(other) - starts(one) || byName(one, other));
}

export class Chat {
  /** The names of the items received. */
  held = new Set();
  #link;
  #onSent;
  #box = $("say");
  #names = { items: [], locations: [] };
  #namesAskedAt = -Infinity;
  #offers = [];
  #active = -1;
  #isOffering = false;
  #sent = [];
  #recalled = 0;
  #draft = "";

  constructor(link, onSent) {
    this.#link = link;
    this.#onSent = onSent;
    this.#box.addEventListener("input", () => this.#offer());
    this.#box.addEventListener("keydown", (event) => this.#press(event));
    this.#box.addEventListener("blur", () => this.#withdraw());
    $("offers").addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus in the box
    $("chat").addEventListener("submit", (event) => this.#send(event));
  }

  /** Nothing is sent, since a hint costs points. */
  propose(text) {
    this.#box.value = text;
    this.#box.focus();
    this.#offer();
  }

  /** For a button, whose result shows on the page by itself. */
  enter(text) {
    this.#link.ask("say", { text }).catch((error) => fill($("say-problem"), withCode(error.message)));
  }

  #offer() {
    const text = this.#box.value;
    const [, command = "", argument] = /^([!/]\S*)(?: (.*))?$/.exec(text) ?? [];
    const list = ARGUMENTS[command.toLowerCase()];
    let offers = [];
    if (list) this.#refreshNames();
    if (command && argument === undefined) {
      offers = Object.entries(COMMANDS)
        .filter(([name]) => name.startsWith(command.toLowerCase()))
        .map(([name, note]) => ({ name, note, text: name in ARGUMENTS ? `${name} ` : name }));
    } else if (list) {
      offers = matching(this.#names[list], argument, this.held).map((name) => ({
        name,
        note: this.held.has(name) && "received",
        text: `${command} ${name}`,
      }));
    }
    this.#isOffering = true;
    this.#show(offers.filter((offer) => offer.text !== text).slice(0, MAX_OFFERED));
    fill($("say-problem"));
  }

  async #refreshNames() {
    if (performance.now() - this.#namesAskedAt < NAMES_KEPT_MS) return;
    this.#namesAskedAt = performance.now();
    const before = JSON.stringify(this.#names);
    this.#names = await this.#link.ask("names").catch(() => this.#names);
    if (this.#isOffering && JSON.stringify(this.#names) !== before) this.#offer();
  }

  #withdraw() {
    this.#isOffering = false;
    this.#show([]);
  }

  #show(offers) {
    const option = (offer, index) =>
      h("li", { id: `offer-${index}`, role: "option", click: () => this.#take(offer) }, said(offer.name), offer.note && h("small", offer.note));
    this.#offers = offers;
    fill($("offers"), offers.map(option)).hidden = !offers.length;
    set(this.#box, { "aria-expanded": String(offers.length > 0) });
    this.#activate(-1);
  }

  #activate(index) {
    const options = [...$("offers").children];
    this.#active = index;
    options.forEach((option, each) => set(option, { "aria-selected": String(each === index) }));
    set(this.#box, { "aria-activedescendant": options[index]?.id });
    options[index]?.scrollIntoView({ block: "nearest" });
  }

  #take(offer) {
    this.propose(offer.text);
    if (!offer.text.endsWith(" ")) this.#withdraw();
  }

  #press(event) {
    if (event.isComposing) return;
    const { length } = this.#offers;
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (step && length) this.#activate(this.#active < 0 && step < 0 ? length - 1 : (this.#active + step + length) % length);
    else if (step) this.#recall(step);
    else if (event.key === "Tab" && length && !event.shiftKey) this.#take(this.#offers[Math.max(this.#active, 0)]);
    else if (event.key === "Enter" && this.#active >= 0) this.#take(this.#offers[this.#active]);
    else if (event.key === "Escape" && !length) fill($("say-answer"));
    else if (event.key === "Escape") this.#withdraw();
    else return;
    event.preventDefault();
  }

  #recall(step) {
    if (this.#recalled === this.#sent.length) this.#draft = this.#box.value;
    this.#recalled = Math.min(Math.max(this.#recalled + step, 0), this.#sent.length);
    this.#box.value = this.#sent[this.#recalled] ?? this.#draft;
  }

  async #send(event) {
    event.preventDefault();
    const text = this.#box.value.trim();
    if (!text) return;
    this.#box.value = ""; // at once, so that a second Enter cannot buy a second hint
    this.#withdraw();
    if (text !== this.#sent.at(-1) && !SECRET.test(text)) this.#sent.push(text);
    this.#recalled = this.#sent.length;
    this.#draft = "";
    fill($("say-answer"));
    try {
      const answer = await this.#link.ask("say", { text }); // to a / command, for this player's eyes alone
      fill($("say-answer"), answer && withCode(answer));
      fill($("say-problem"));
      this.#onSent();
    } catch (error) {
      this.#box.value ||= text;
      fill($("say-problem"), withCode(/not sent/.test(error.message) ? error.message : `Not sent. ${error.message}`));
    }
  }
}
