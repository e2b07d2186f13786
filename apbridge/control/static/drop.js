// Files that are dropped anywhere on the page, or chosen, and how far each has got.

import { $, bar, fill, h, said, withCode } from "./dom.js";
import { mark } from "./errands.js";

const MAX_FILES = 20;
const looksLikePatch = (file) => /^(AP_|P\d+_)/.test(file.name);

export class Drop {
  #link;
  #games;
  #queue = Promise.resolve();
  #asExtra = false;

  /** `games` has `chosen`, `show()` and `take(answer)`. */
  constructor(link, games) {
    this.#link = link;
    this.#games = games;
    $("choose").addEventListener("click", () => this.choose());
    $("files").addEventListener("change", () => {
      this.#send([...$("files").files], this.#asExtra);
      $("files").value = "";
      this.#asExtra = false;
    });
    const hasFiles = (event) => event.dataTransfer.types.includes("Files") && !$("views").hidden;
    const hover = (isOver) => document.body.toggleAttribute("data-dropping", isOver);
    addEventListener("dragover", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      hover(true);
    });
    addEventListener("dragleave", (event) => event.relatedTarget || hover(false));
    addEventListener("drop", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      hover(false);
      games.show();
      this.#send([...event.dataTransfer.files], false);
    });
  }

  choose({ asExtra = false } = {}) {
    this.#asExtra = asExtra;
    $("files").click();
  }

  /** The patch goes first, so that the others are judged by what its game needs. */
  #send(files, asExtra) {
    for (const row of $("uploads").querySelectorAll("li:not([aria-busy])")) row.remove();
    if (files.length > MAX_FILES) {
      $("uploads").append(h("li", mark("bad", "Refused"), h("p", `Drop at most ${MAX_FILES} files at once.`)));
      return;
    }
    if (!asExtra) files.sort((one, other) => looksLikePatch(other) - looksLikePatch(one) || one.size - other.size);
    for (const file of files) {
      const row = h("li", { "aria-busy": "true" });
      const progress = (sent) => fill(row, mark("busy", "Reading"), h("p", said(file.name)), bar(file.size, ["done", sent]));
      $("uploads").append(progress(0));
      this.#queue = this.#queue.then(() => this.#upload(file, asExtra, row, progress));
    }
  }

  async #upload(file, asExtra, row, progress) {
    try {
      const fields = { name: file.name.toWellFormed(), game: this.#games.chosen ?? "", as_extra: asExtra };
      const answer = await this.#link.errand("upload", fields, file, progress);
      if (answer.said) fill(row, answer.is_wrong ? mark("wait", "Kept, but not what this game needs") : mark("good", "Kept"), h("p", answer.said));
      else row.remove();
      this.#games.take(answer);
    } catch (error) {
      fill(row, mark("bad", "Refused"), h("p", withCode(error.message)));
    }
    row.removeAttribute("aria-busy");
  }
}
