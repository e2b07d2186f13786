// What the parts of the Games view share: running an errand from a button, and the pieces they draw with.

import { fill, h, set, withCode } from "./dom.js";
import { icon } from "./icons.js";

export const fileName = (path) => path.split(/[/\\]/).at(-1);

const DROPPED = /[/\\]files[/\\][0-9a-f]{12}$/;

/** A file by its name, and its folder in small print. */
export function file(path, ...more) {
  const folder = path.slice(0, -fileName(path).length - 1);
  return h("div.file", h("bdi.name", fileName(path)), h("bdi.folder", { title: path }, DROPPED.test(folder) ? "dropped on this page" : folder), more);
}

export const button = (label, click, attributes = {}) => h("button.button", { type: "button", click, ...attributes }, label);

/** Only for the addresses that apbridge itself knows, never for a room's or a file's text. */
export const outside = (label, href) => h("a", { href, target: "_blank", rel: "noopener noreferrer" }, label);

const MARKS = { good: "cleared", bad: "wrong", wait: "warning", note: "notice", off: "none" };

export const mark = (tone, label) =>
  h("span.mark", { "data-tone": tone, role: "img", "aria-label": label, title: label }, tone !== "busy" && icon(MARKS[tone]));

/** Run `work` while a control shows that it is busy, and put a failure into the element `problem`. */
export async function attempt(control, problem, work) {
  if (control?.hasAttribute("aria-busy")) return;
  if (control) set(control, { "aria-busy": "true" });
  fill(problem);
  try {
    await work();
  } catch (error) {
    fill(problem, withCode(error.message)).scrollIntoView({ block: "nearest" });
  } finally {
    if (control) set(control, { "aria-busy": null });
  }
}

const answerTo = (question) => question.catch((error) => ({ error: error.message }));

/** Of several answers that are under way, only that to the latest question counts. The others are null. */
export function latestOnly() {
  let latest;
  return async (question) => {
    const answer = await answerTo((latest = question));
    return latest === question ? answer : null;
  };
}

/** Each errand is a process, so all who ask while one is under way share the next. */
export function oneAtATime(ask) {
  let current = Promise.resolve();
  let next = null;
  return () =>
    (next ??= current.then(() => {
      next = null;
      return (current = answerTo(ask()));
    }));
}
