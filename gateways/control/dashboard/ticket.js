// Order entry. The fields are put into the words that `POST /api/orders` takes.

import { attempt, call, onSubmit } from "./api.js";
import { $, draw, h } from "./dom.js";
import { shares } from "./format.js";
import { emit, on, pick, state } from "./state.js";

const COMMON = ["alo", "hidden", "mpl", "ioc", "iso", "ndr", "non-routable", "market"];
const form = $("#ticket");
const { side, quantity, price, words } = form.elements;
let symbol = null;

const givenWords = () =>
  words.value
    .toLowerCase()
    .split(/[\s,]+(?!\d{3})|\s+/)
    .filter(Boolean);

export function startOrder(chosenSide) {
  side.value = chosenSide;
  const { bid, ask } = state.view?.symbol.pbbo ?? {};
  price.value = (chosenSide === "buy" ? bid : ask) ?? price.value;
  drawTicket();
  quantity.focus();
  quantity.select();
}

export function setLimit(limit) {
  price.value = limit;
}

function drawTicket() {
  const given = givenWords();
  const toggle = (word) =>
    h(
      "button",
      { type: "button", value: word, "aria-pressed": String(given.includes(word)) },
      word,
    );
  draw($("#modifiers"), COMMON.map(toggle));
  draw($("#send"), side.selectedOptions[0].text);
  $("#send").dataset.side = side.value === "buy" ? "buy" : "sell";
  price.disabled = given.includes("market");
}

$("#modifiers").addEventListener("click", ({ target: { value: word } }) => {
  if (!word) return;
  const given = givenWords();
  words.value = (given.includes(word) ? given.filter((w) => w !== word) : [...given, word]).join(
    " ",
  );
  drawTicket();
});
form.addEventListener("input", drawTicket);

on("view", (view) => {
  if (symbol !== null && symbol !== view.symbol.symbol) price.value = ""; // It was another's price.
  symbol = view.symbol.symbol;
});

onSubmit(form, () =>
  attempt(form.querySelector("output"), async () => {
    if (!price.disabled && !price.value.trim()) throw new Error("give a limit, or choose market");
    const limit = price.disabled ? "@ market" : `@ ${price.value}`;
    const order = await call("POST", "/api/orders", {
      order: [side.value, quantity.value, symbol, limit, ...givenWords()].join(" "),
    });
    emit("stale");
    pick(order.order_id);
    if (order.status === "rejected")
      throw new Error(`${order.cl_ord_id} ${order.steps.at(-1).text}`);
    const status = order.status === "new" ? "accepted" : order.status;
    return `${order.cl_ord_id} ${status}, ${shares(order.open_quantity)} open`;
  }),
);

drawTicket();
