// The keyboard: shortcuts, the arrows in a list, and the arrows in a price.

import { showTable } from "./blotter.js";
import { $, draw, h } from "./dom.js";
import { stepPrice } from "./format.js";
import { cancelChosen } from "./inspector.js";
import { follow } from "./ladder.js";
import { toggleHold } from "./log.js";
import { moveQuote } from "./market.js";
import { startOrder } from "./ticket.js";
import { stepSymbol } from "./watchlist.js";

const focus = (selector) => () => {
  $(selector).focus();
  $(selector).select?.();
};
const table = (name) => () => {
  showTable(name);
  $("#entries").focus();
};

/** Each group of keys, with its line in the help. */
const SHORTCUTS = [
  ["Find a symbol", { "/": focus("#find input") }],
  ["Previous or next symbol", { "[": () => stepSymbol(-1), "]": () => stepSymbol(1) }],
  ["Start a buy or a sell", { b: () => startOrder("buy"), s: () => startOrder("sell") }],
  ["Cancel the chosen order, if it was entered here", { x: cancelChosen }],
  ["Go to the away quote", { q: focus("#quote [name=bid]") }],
  ["Move the away quote a tick", { "-": () => moveQuote(-1), "+": () => moveQuote(1) }],
  ["Go to the bands, or the halt", { n: focus("#bands input"), h: focus("#halt") }],
  ["Go to the faults", { f: focus("#fault select") }],
  ["Go to the ladder, or centre it", { l: focus("#rungs"), c: () => follow() }],
  [
    "Orders, positions or trades",
    { o: table("orders"), p: table("positions"), t: table("trades") },
  ],
  ["Go to the FIX log, or hold it", { m: focus("#messages"), k: () => toggleHold() }],
  ["Explain a ClOrdID", { e: focus("#look-up input") }],
  ["This list", { "?": () => $("#keys").showModal() }],
];
const OTHER_KEYS = [
  ["Move in a list, or step a price by a tick", ["↑", "↓"]],
  ["Choose a row, or send a form", ["Enter"]],
  ["Leave a field, so that these keys work again", ["Esc"]],
];
const ACTIONS = Object.assign({}, ...SHORTCUTS.map(([, actions]) => actions));
const ARROWS = { ArrowUp: -1, ArrowDown: 1 };

function actionFor({ target, key }) {
  if (target.matches("input:not([type=checkbox]), select")) {
    if (key === "Escape") return () => target.blur();
    return (
      key in ARROWS && target.matches("[data-price]") && (() => stepField(target, -ARROWS[key]))
    );
  }
  const list = target.closest("[data-list]");
  if (list && key in ARROWS && list.querySelector("[data-item]"))
    return () => move(list, target, ARROWS[key]);
  if (key === "Enter" && target.matches("tr[data-item]")) return () => target.click();
  return ACTIONS[key === "=" ? "+" : key.toLowerCase()];
}

function stepField(input, direction) {
  input.value = stepPrice(input.value, direction);
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function move(list, from, direction) {
  const items = [...list.querySelectorAll("[data-item]")];
  const top = list.getBoundingClientRect().top;
  const next = items.includes(from)
    ? items[items.indexOf(from) + direction]
    : (items.find((each) => each.getBoundingClientRect().top >= top) ?? items.at(-1));
  next?.focus();
}

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || $("dialog[open]")) return;
  // A key that is held down must not send an order with each repeat.
  if (event.repeat && event.key === "Enter") return event.preventDefault();
  const act = actionFor(event);
  if (!act) return;
  event.preventDefault();
  act();
});

const lines = [...SHORTCUTS.map(([text, actions]) => [text, Object.keys(actions)]), ...OTHER_KEYS];
draw(
  $("#keys dl"),
  lines.map(([text, keys]) => [
    h(
      "dt",
      null,
      keys.map((key) => h("kbd", null, key.length === 1 ? key.toUpperCase() : key)),
    ),
    h("dd", null, text),
  ]),
);
$("#show-keys").addEventListener("click", ACTIONS["?"]);
$("#close-keys").addEventListener("click", () => $("#keys").close());
