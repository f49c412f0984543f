// The controls over the chosen symbol: its away quote, bands, halt, short sale test and auctions.

import { attempt, call, onSubmit } from "./api.js";
import { $, draw } from "./dom.js";
import { stepPrice } from "./format.js";
import { emit, on, state } from "./state.js";

const quote = $("#quote");
const bands = $("#bands");
/** A form shows the live values until the user starts on it. */
const edited = new Set();
let symbol = null;
/** Changes go one at a time, so that quick presses of a key arrive in order. */
let queue = Promise.resolve();
let unanswered = 0;

function change(form, method, path, body) {
  const route = `/api/symbols/${encodeURIComponent(symbol)}${path}`;
  unanswered++;
  queue = queue.then(() =>
    attempt(form.querySelector("output"), async () => {
      try {
        await call(method, route, body);
      } finally {
        unanswered--;
      }
      edited.delete(form);
      emit("stale");
    }),
  );
}

function fill(form, values, isForced) {
  // A price that moved under the cursor would lose the selection that is about to be typed over.
  const hasCursor = Object.keys(values).some(
    (name) => form.elements[name] === document.activeElement,
  );
  if (!isForced && (hasCursor || edited.has(form) || unanswered)) return;
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value || "";
}

const market = () => quote.elements.market.value.trim().toUpperCase();
const given = (form, name) => form.elements[name].value.trim() || null;

function setQuote() {
  const size = (name) => given(quote, name)?.replaceAll(",", "");
  change(quote, "PUT", `/quotes/${encodeURIComponent(market())}`, {
    bid: given(quote, "bid"),
    ask: given(quote, "ask"),
    bid_size: size("bid_size"),
    ask_size: size("ask_size"),
  });
}

export function moveQuote(direction) {
  const { bid, ask } = quote.elements;
  for (const input of [bid, ask]) input.value = stepPrice(input.value, direction);
  if (bid.value || ask.value) setQuote();
}

on("view", ({ symbol: now, feed }) => {
  const isAnother = symbol !== now.symbol;
  if (isAnother) edited.clear();
  symbol = now.symbol;
  const own = now.feed ? null : now.markets[market()];
  fill(quote, own ?? { ...now.away, bid_size: null, ask_size: null }, isAnother);
  fill(bands, { lower_band: now.lower_band, upper_band: now.upper_band }, isAnother);
  $("#to-feed").disabled = now.feed || feed.source === "manual";
  draw($("#halt"), now.halted ? "Resume" : "Halt");
  $("#price-test").setAttribute("aria-pressed", now.short_sale_test);
  $("#auction").hidden = !now.auction;
  draw($("#auction"), `Run the ${now.auction?.kind} auction`);
});

for (const form of [quote, bands]) {
  form.addEventListener("input", ({ target }) => target.name !== "market" && edited.add(form));
  form.addEventListener("keydown", ({ key }) => key === "Escape" && edited.delete(form));
}
onSubmit(quote, setQuote);
onSubmit(bands, () =>
  change(bands, "PATCH", "", {
    lower_band: given(bands, "lower_band"),
    upper_band: given(bands, "upper_band"),
  }),
);
const toggle = (name) =>
  state.view && change(bands, "PATCH", "", { [name]: !state.view.symbol[name] });
$("#halt").addEventListener("click", () => toggle("halted"));
$("#price-test").addEventListener("click", () => toggle("short_sale_test"));
$("#auction").addEventListener("click", () =>
  change(bands, "POST", "/auction", { kind: state.view.symbol.auction.kind }),
);
$("#tick-down").addEventListener("click", () => moveQuote(-1));
$("#tick-up").addEventListener("click", () => moveQuote(1));
$("#to-feed").addEventListener("click", () => change(quote, "PATCH", "", { feed: true }));
