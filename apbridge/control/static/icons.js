import { h, shape } from "./dom.js";

// On a grid of 16. Keys are filled, and the rest are strokes.
const PATHS = {
  announcement: "M2 6.5v3h3l6 3.5V3L5 6.5zM13.5 6.5v3",
  chat: "M2.5 3h11v8H8l-3 2.5V11H2.5z",
  cleared: "M3 8.5l3.2 3.2L13 4.8",
  death: "M5.5 13.5v-2.2a5 5 0 1 1 5 0v2.2zM6 7v.8M10 7v.8",
  drop: "M8 2v8M4.8 7L8 10.2 11.2 7M2.5 10.5v3h11v-3",
  find: "M3 8h10M9 4l4 4-4 4",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  gift: "M8 2l5.5 3v6L8 14l-5.5-3V5zM2.5 5L8 8l5.5-3M8 8v6",
  goal: "M4 14V2.5h8.5l-2 3 2 3H4",
  hint: "M6.2 11.5c0-2-2.2-2.4-2.2-5.3a4 4 0 0 1 8 0c0 2.9-2.2 3.3-2.2 5.3zM6.5 14h3",
  locked: "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5",
  none: "M4.5 8h7",
  notice: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2M8 7.5V11M8 5v.1",
  presence: "M8 2.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5M3 13.5c.5-4.5 9.5-4.5 10 0",
  reply: "M3 4l4 4-4 4M9 12h4",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M8 5h3M8 8h4M8 11h3",
  warning: "M8 2.3l6.2 11.2H1.8zM8 6.5v3M8 11.5v.1",
  wrong: "M4.5 4.5l7 7M11.5 4.5l-7 7",
  card: "M4.5 1h7L13 2.5v11L11.5 15h-7L3 13.5v-11zM5 3.5v2.5h6V3.5z",
  skull:
    "M4.5 15v-3A6.2 6.2 0 1 1 11.5 12v3zM5.4 5.8a1.5 1.5 0 1 0 0 3 1.5 1.5 0 0 0 0-3" +
    "M10.6 5.8a1.5 1.5 0 1 0 0 3 1.5 1.5 0 0 0 0-3",
  key: "M6.5 15V8.7a4 4 0 1 1 3 0V11H12v1.5H9.5v1H12V15zM8 3.5a1.5 1.5 0 1 0 0 3 1.5 1.5 0 0 0 0-3",
};

export const icon = (name) =>
  shape("svg.icon", { viewBox: "0 0 16 16", "aria-hidden": "true" }, shape("path", { d: PATHS[name] ?? PATHS.announcement }));

export function iconOfMessage(message) {
  if (message.kind === "notice" && message.level !== "info") return icon("warning");
  return icon(message.for_you ? "gift" : message.kind);
}

export function keyIcon(name) {
  const words = name.toLowerCase();
  const colour = /\b(red|blue|yellow|green)/.exec(words)?.[1];
  return h("span.key", { "data-key": colour, title: name }, icon(/skull|card/.exec(words)?.[0] ?? "key"));
}
