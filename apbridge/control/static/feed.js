// The coloured feed. It stays at its end unless the reader has scrolled away.

import { $, count, fill, h, sentence, set } from "./dom.js";
import { iconOfMessage } from "./icons.js";

// Others' finds are counted apart, so that a release in a large room does not push the chat out.
const MAX_PERSONAL = 600;
const MAX_OTHERS = 300;
const BATCH_MS = 60;
const TOPICS = { chat: "chat", reply: "chat", announcement: "chat", find: "items", hint: "hints" };

const clock = new Intl.DateTimeFormat([], { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
const identity = (message) => JSON.stringify([message.time, message.spans]);

export class Feed {
  ownName;
  #personal = [];
  #others = [];
  #undrawn = new Set();
  #stale = [];
  #replayed = new Set();
  #timer = null;
  #isFollowing = true;
  #lastTop = 0;
  #missed = 0;

  constructor() {
    const log = $("log");
    log.addEventListener("scroll", () => {
      if (log.scrollHeight - log.scrollTop - log.clientHeight < 8) this.follow();
      else if (log.scrollTop < this.#lastTop) this.#isFollowing = false;
      this.#lastTop = log.scrollTop;
    });
    new ResizeObserver(() => this.#isFollowing && this.follow()).observe(log);
    $("newest").addEventListener("click", () => {
      this.follow();
      log.focus();
    });
    $("topics").addEventListener("change", (event) => {
      set(log, { "data-topic": event.target.value });
      this.follow();
    });
  }

  /** Each new socket starts with the recent messages, some of which are here already. */
  expectReplay() {
    this.#replayed = new Set(this.#personal.map((entry) => identity(entry.message)));
  }

  /** Tell whether it is news. */
  add(message) {
    if (this.#replayed.size && this.#replayed.has(identity(message))) return false;
    const [kept, limit] = message.personal ? [this.#personal, MAX_PERSONAL] : [this.#others, MAX_OTHERS];
    const entry = { message, row: null };
    kept.push(entry);
    this.#undrawn.add(entry);
    if (kept.length > limit) {
      const oldest = kept.shift();
      this.#undrawn.delete(oldest);
      if (oldest.row) this.#stale.push(oldest.row);
    }
    this.#timer ??= setTimeout(() => this.#draw(), BATCH_MS);
    return true;
  }

  follow() {
    const log = $("log");
    this.#isFollowing = true;
    this.#missed = 0;
    log.scrollTop = log.scrollHeight;
    this.#lastTop = log.scrollTop;
    $("newest").hidden = true;
  }

  #draw() {
    const rows = Array.from(this.#undrawn, (entry) => (entry.row = this.#row(entry.message)));
    this.#timer = null;
    this.#undrawn.clear();
    for (const row of this.#stale.splice(0)) row.remove();
    $("log").append(...rows);
    if (this.#isFollowing) return this.follow();
    this.#missed += rows.filter((row) => row.offsetParent).length;
    fill($("newest"), `${count(this.#missed, "new message")} ↓`).hidden = !this.#missed;
  }

  #row(message) {
    const time = new Date(message.time * 1000);
    return h(
      "div.message",
      {
        "data-kind": message.kind,
        "data-level": message.level,
        "data-topic": TOPICS[message.kind],
        "data-for-you": message.for_you,
        "data-others": !message.personal,
      },
      h("time", { datetime: time.toISOString() }, clock.format(time)),
      iconOfMessage(message),
      h("p", message.kind === "notice" && h("span.tag", "bridge"), sentence(message, this.ownName)),
    );
  }
}
