// Asking before something that cannot be undone.

import { $, fill, h, withCode } from "./dom.js";

/** Resolves to whether the player chose `action`. Cancel has the focus, so that Enter does no harm. */
export function confirmed(question, paragraphs, action) {
  const dialog = $("confirm");
  const answer = (value) => () => dialog.close(value);
  fill(
    dialog,
    h("h2", { id: "confirm-title" }, question),
    paragraphs.filter(Boolean).map((text) => h("p", withCode(text))),
    h(
      "div.actions",
      h("button.button", { type: "button", autofocus: true, click: answer("") }, "Cancel"),
      h("button.button.primary", { type: "button", click: answer("yes") }, action),
    ),
  );
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}
