// The price ladder. An order is drawn where it works, and again where it shows if that differs.

import { $, draw, h, item, noteRow, onPick } from "./dom.js";
import { aligned, parsePrice, shares, shortShares } from "./format.js";
import { on, pick, state } from "./state.js";
import { setLimit } from "./ticket.js";

const COLUMNS = ["Away", "Buy orders", "Bid", "Price", "Ask", "Sell orders", "Away"];
const WIDTHS = ["away", "orders", "size", "price", "size", "orders", "away"];
const ORDERS_TOLD = 2;
const scroller = $("#rungs");
let isFollowing = true;
let drawnSymbol = null;

export function follow(isOn = true) {
  isFollowing = isOn;
  $("#follow").setAttribute("aria-pressed", isOn);
  if (isOn) centre(true);
}

/** Unless forced, the prices hold still until the market nears an edge. */
function centre(isForced) {
  const row = scroller.querySelector(".centre");
  if (!row) return;
  const height = scroller.clientHeight;
  const wanted = row.offsetTop - (height - row.offsetHeight) / 2 - row.offsetHeight / 2;
  if (isForced || Math.abs(wanted - scroller.scrollTop) > height / 5) scroller.scrollTop = wanted;
}

function drawLadder({ ladder, symbol }) {
  const sizes = ladder.rows.flatMap(({ buy, sell }) => [buy?.displayed ?? 0, sell?.displayed ?? 0]);
  const largest = Math.max(1, ...sizes);
  const rows = ladder.rows.map((row) => [
    row.after_gap && h("tr.gap", { key: `gap ${row.price}` }, h("td", { colspan: 7 }, "⋯")),
    rung(row, ladder, symbol, largest),
  ]);
  draw(
    $("#ladder"),
    h(
      "colgroup",
      null,
      WIDTHS.map((width) => h(`col.${width}`)),
    ),
    h(
      "thead",
      null,
      h(
        "tr",
        null,
        COLUMNS.map((title) => h("th", { scope: "col" }, title)),
      ),
    ),
    h("tbody", null, rows.length ? rows : noteRow("none", 7, "No quotes and no orders yet.")),
  );
  draw($("#remarks"), remarks(ladder, symbol));
  if (symbol.symbol !== drawnSymbol) follow();
  else if (isFollowing) centre(false);
  drawnSymbol = symbol.symbol;
}

function rung({ price, buy, sell }, ladder, symbol, largest) {
  const { pbbo, away } = symbol;
  const [low, high] = ladder.overlap?.map(parsePrice) ?? [];
  const isOverlapped = low <= parsePrice(price) && parsePrice(price) <= high;
  const isBand = price === symbol.lower_band || price === symbol.upper_band;
  const isMidpoint = price === pbbo.midpoint;
  const tags = [
    isOverlapped && (low === high ? "lock" : "cross"),
    isMidpoint && "mid",
    isBand && "band",
    price === pbbo.bid && "PBB",
    price === pbbo.ask && "PBO",
  ];
  const classes = [
    isOverlapped && "overlap",
    isMidpoint && "midpoint",
    isBand && "band",
    price === ladder.centre && "centre",
    price === pbbo.bid && "pbb",
    price === pbbo.ask && "pbo",
    price === symbol.last_sale && "last",
  ];
  return h(
    "tr",
    { key: price, class: classes, "data-rung": price },
    side("buy", buy, price, price === away.bid, largest),
    h(
      "th.price",
      { scope: "row", "data-limit": price },
      h("span", null, aligned(price)),
      h("small", null, tags.find(Boolean)),
    ),
    side("sell", sell, price, price === away.ask, largest).reverse(),
  );
}

/** One side's cells, from the outside in. */
function side(name, cell, price, isAwayBest, largest) {
  const markets = Object.entries(cell?.away ?? {});
  const awaySize = markets.reduce((sum, [, size]) => sum + size, 0);
  const quoting = markets.length > 1 ? `×${markets.length}` : markets[0]?.[0];
  const title = markets.map(([market, size]) => `${market} ${shares(size)}`).join(", ");
  return [
    h(
      `td.away.${name}`,
      { class: isAwayBest && "best", title },
      quoting && h("div", null, h("small", null, quoting), h("span", null, shortShares(awaySize))),
    ),
    h(
      `td.orders.${name}`,
      null,
      h(
        "div",
        null,
        cell?.orders.map((order) => chip(order, price)),
        (cell?.more > 0 || cell?.cut) && h("small", null, cell.cut ? "+…" : `+${cell.more}`),
      ),
    ),
    h(
      `td.size.${name}`,
      {
        style: `--share: ${Math.round((100 * (cell?.displayed ?? 0)) / largest)}%`,
        title: cell && `${shares(cell.displayed)} displayed, ${shares(cell.hidden)} hidden`,
      },
      cell?.displayed > 0
        ? shortShares(cell.displayed)
        : cell?.hidden > 0 && h("i", null, `(${shortShares(cell.hidden)})`),
    ),
  ];
}

const hasSlid = (order) => order.display !== null && order.display !== order.working;

function chip(order, price) {
  const isGhost = price !== order.working;
  const kind = isGhost ? "ghost" : hasSlid(order) ? "slid" : order.display === null && "hidden";
  const other = isGhost ? order.working : order.display;
  const arrow = hasSlid(order) && (parsePrice(other) > parsePrice(price) ? "▴" : "▾");
  const title =
    `${order.name} (${order.session}): ${shares(order.quantity)}` +
    `${order.part === "reserve" ? " in reserve" : ""}, limit ${order.limit ?? "none"}, ` +
    `working ${order.working}, ${order.display ? `displayed ${order.display}` : "not displayed"}`;
  return h(
    "button.chip",
    item(`${order.id} ${order.part}`, order.id === state.orderId, {
      class: [kind, order.background && "background"],
      "data-order": order.id,
      "aria-label": title,
      title,
    }),
    !order.background && h("span.name", null, order.name),
    h("span", null, shortShares(order.quantity), arrow),
  );
}

/** What the ladder shows, in words. */
function remarks(ladder, symbol) {
  const remark = (kind, label, text) => h("li", { class: kind }, h("b", null, label), ` ${text}`);
  const working = (name) =>
    ladder.rows.flatMap((row) => row[name]?.orders.filter((o) => o.working === row.price) ?? []);
  const [buys, sells] = [working("buy"), working("sell")];
  const found = [];
  if (ladder.overlap) {
    const [low, high] = ladder.overlap;
    const label = `${symbol.halted ? "Halted" : "Hidden"} ${low === high ? "lock" : "cross"}`;
    const buy = buys.find((order) => order.working === high)?.name;
    const sell = sells.find((order) => order.working === low)?.name;
    found.push(remark("overlap", label, `${buy} buys at ${high}, ${sell} sells at ${low}`));
  }
  const displayed = [...buys, ...sells].filter((order) => order.display && !order.background);
  const slides = displayed
    .filter(hasSlid)
    .map(({ name, working, display }) =>
      remark("slide", "Slide", `${name} works at ${working}, shows at ${display}`),
    );
  const repriced = displayed
    .filter((order) => !hasSlid(order) && order.working !== order.limit)
    .map(({ name, working, limit }) =>
      remark("slide", "Repriced", `${name} is at ${working}, short of its ${limit}`),
    );
  found.push(...[...slides, ...repriced].slice(0, ORDERS_TOLD));
  for (const name of ["buys", "sells"]) {
    const { waiting, cut_at: cut } = ladder[name];
    if (waiting)
      found.push(remark("", "Waiting", `${name} with no working price: ${shares(waiting)}`));
    if (cut) found.push(remark("", "Deep book", `from ${cut}, not all ${name} are drawn`));
  }
  return found;
}

new ResizeObserver(() => isFollowing && centre(true)).observe(scroller);
on("view", drawLadder);
on("choice", (view) => view && drawLadder(view));
onPick(scroller, "[data-order]", ({ order }) => pick(Number(order)));
onPick(scroller, "[data-limit]", ({ limit }) => setLimit(limit));
$("#follow").addEventListener("click", () => follow(!isFollowing));
for (const event of ["wheel", "touchmove"]) {
  scroller.addEventListener(event, () => follow(false), { passive: true });
}
scroller.addEventListener("pointerdown", (event) => event.target === scroller && follow(false));
scroller.addEventListener(
  "keydown",
  (event) => /^(Arrow|Page|Home|End)/.test(event.key) && follow(false),
);
