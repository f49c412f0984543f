// The symbols, and the choice of one.

import { onSubmit } from "./api.js";
import { $, drawTable, h, item, onPick } from "./dom.js";
import { aligned, shares } from "./format.js";
import { ask, on, state, symbolInAddress } from "./state.js";

const input = $("#find input");
let takeFirstMatch = false;

function choose(symbol) {
  history.replaceState(null, "", `#${new URLSearchParams({ symbol })}`);
  input.value = "";
  ask({ symbol, find: "" });
}

export function stepSymbol(direction) {
  const names = state.view?.symbols.map((each) => each.symbol) ?? [];
  const index = names.indexOf(state.symbol || state.view?.symbol.symbol);
  if (names.length) choose(names.at((index + direction) % names.length));
}

on("view", ({ symbols, symbol: chosen, symbol_count: count }) => {
  const rows = symbols.map(({ symbol, bid, ask, last, halted }) =>
    h(
      "tr",
      item(symbol, symbol === chosen.symbol, { "data-symbol": symbol }),
      h("td", null, h("b", null, symbol)),
      h("td.number.buy", null, aligned(bid)),
      h("td.number.sell", null, aligned(ask)),
      halted ? h("td.number.error", null, "halted") : h("td.number", null, aligned(last)),
    ),
  );
  const isCut = !state.find && count > rows.length;
  const note = rows.length ? isCut && `Find any of ${shares(count)}.` : "No symbol starts so.";
  drawTable($("#symbols"), ["Symbol", "Bid>", "Ask>", "Last>"], rows, note);
  if (takeFirstMatch && symbols.length) {
    choose(symbols[0].symbol);
    input.blur();
  }
  takeFirstMatch = false;
});

input.addEventListener("input", () => ask({ find: input.value.trim() }));
onSubmit($("#find"), () => {
  takeFirstMatch = Boolean(state.find);
  ask({});
});
onPick($("#symbols"), "[data-symbol]", ({ symbol }) => choose(symbol));
window.addEventListener("hashchange", () => ask({ symbol: symbolInAddress() }));
