// Building elements. Every string that `h` or `fill` is given becomes a text node, never markup.

// Controls, and the direction marks that would let a name reorder the words after it.
const UNSAFE = /[\0-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
// A name like this fits any column, so a line need not break inside it.
const SHORT = /^[ -~]{1,24}$/;
const MAX_ROWS = 200;

export const $ = (id) => document.getElementById(id);
export const plain = (text) => text.replace(UNSAFE, " ");
export const number = (value) => value.toLocaleString("en");
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
export const owedIn = (checks, goals) =>
  [checks && count(checks, "check"), goals > 1 ? count(goals, "goal") : goals && "the goal"].filter(Boolean).join(" and ");
export const sum = (list, valueOf) => list.reduce((total, each) => total + valueOf(each), 0);
export const playsAlone = ({ game, room }) => Boolean(game?.solo) && room.state === "idle";
export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** `h("li.hint.found", {title}, ...children)`. Attributes are optional. */
export const h = (selector, ...children) => build(document.body.namespaceURI, selector, children);
/** Like `h`, for SVG. */
export const shape = (selector, ...children) => build("http://www.w3.org/2000/svg", selector, children);

function build(namespace, selector, children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElementNS(namespace, tag);
  element.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) set(element, children.shift());
  return fill(element, ...children);
}

/** False and null remove an attribute. A function listens to the event of that name. */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === false || value == null) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : plain(String(value)));
  }
  return element;
}

/** Replace the children. Arrays are flattened, and whatever is falsy is left out. */
export function fill(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) {
    if (child) fragment.append(child instanceof Node ? child : plain(String(child)));
  }
  element.replaceChildren(fragment);
  return element;
}

/** Someone's words, in one of Archipelago's colours, and apart from their neighbours' direction. */
export const said = (text, colour) =>
  h("bdi", { "data-colour": colour, "data-whole": Boolean(colour) && SHORT.test(text) }, text);

/** The bridge's own messages put commands between backticks. */
export const withCode = (text) => text.split("`").map((part, index) => (index % 2 ? h("code", part) : part));

export function sentence(message, ownName) {
  if (message.kind === "notice") return message.spans.map((span) => withCode(span.text));
  if (message.kind !== "chat") return message.spans.map((span) => said(span.text, span.colour));
  return [h("b", said(message.sender, message.sender === ownName ? "magenta" : "yellow")), ": ", said(message.said)];
}

export function rows(list, draw, ifNone) {
  if (!list.length) return h("li.empty", ifNone);
  const more = list.length - MAX_ROWS;
  return [list.slice(0, MAX_ROWS).map(draw), more > 0 && h("li.empty", `and ${number(more)} more`)];
}

/** A bar of `[class, amount]` parts. */
export function bar(total, ...parts) {
  const pieces = parts.map(([name, amount]) => {
    const piece = h(`span.${name}`);
    piece.style.width = `${total ? (100 * amount) / total : 0}%`;
    return amount > 0 && piece;
  });
  return h("span.bar", { "aria-hidden": "true" }, pieces);
}

/** Skip drawing what has not changed, which keeps focus and selections where they are. */
export function whenChanged(draw) {
  let before;
  return (...values) => {
    const now = JSON.stringify(values);
    if (now === before) return;
    before = now; // first, as drawing can move the focus, whose listener draws again
    draw(...values);
  };
}

/** One at a time. Of the calls that come meanwhile, only the last is made. */
export function latestOnly(work) {
  let [isBusy, isDue] = [false, false];
  return async () => {
    isDue = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isDue) {
        isDue = false;
        await work();
      }
    } finally {
      isBusy = false;
    }
  };
}
