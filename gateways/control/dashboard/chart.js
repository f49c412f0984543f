// The PBBO and the trades over time. The venue keeps no series of quotes, so the page samples them.

import { $, draw, h, onPick } from "./dom.js";
import { aligned, formatPrice, parsePrice, shares, tickAt, timeOfDay } from "./format.js";
import { on, pick, state } from "./state.js";

const KEPT_MS = 900_000;
const SHORTEST_MS = 10_000;
const UNWATCHED_MS = 5000;
const MAX_TRADES = 600;
const MARGIN = { top: 8, right: 62, bottom: 20, left: 8 };

/** By symbol: `spells` in which the PBBO held still, and `trades` by id. */
const series = new Map();

function record({ time, symbol: chosen, symbols, trades }) {
  for (const { symbol, bid, ask } of [...symbols, { symbol: chosen.symbol, ...chosen.pbbo }]) {
    if (!series.has(symbol)) series.set(symbol, { spells: [], trades: new Map() });
    extend(series.get(symbol).spells, time, parsePrice(bid), parsePrice(ask));
  }
  for (const [symbol, { spells }] of series) {
    while (spells[0]?.to < time - KEPT_MS) spells.shift();
    if (!spells.length) series.delete(symbol);
  }
  const kept = series.get(chosen.symbol).trades;
  for (const trade of [...trades].reverse()) kept.set(trade.id, trade);
  for (const id of [...kept.keys()].slice(0, -MAX_TRADES)) kept.delete(id);
}

function extend(spells, time, bid, ask) {
  const last = spells.at(-1);
  if (last && time - last.to < UNWATCHED_MS) {
    last.to = time;
    if (last.bid === bid && last.ask === ask) return;
  }
  spells.push({ from: time, to: time, bid, ask });
}

function drawChart({ time: now, symbol: { symbol } }) {
  const { clientWidth: width, clientHeight: height } = $("#plot");
  const all = series.get(symbol);
  const span = Math.min(1000 * $("#span").value, Math.max(SHORTEST_MS, now - all.spells[0].from));
  const start = now - span;
  const spells = all.spells.filter((spell) => spell.to >= start);
  const trades = [...all.trades.values()].filter((trade) => trade.time >= start && !trade.busted);
  const prices = [
    ...spells.flatMap(({ bid, ask }) => [bid, ask]),
    ...trades.map((trade) => parsePrice(trade.price)),
  ].filter(Boolean);
  if (!prices.length) {
    draw(
      $("#chart"),
      h("text.middle", { x: width / 2, y: height / 2 }, "No quotes or trades yet."),
    );
    return;
  }
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const tick = tickAt(Math.min(...prices));
  const [low, high] = [Math.min(...prices) - tick, Math.max(...prices) + tick];
  const levels = gridPrices(low, high, tick, Math.max(3, bottom / 22));
  const x = (time) =>
    Math.round(right - ((right - MARGIN.left) * Math.min(span, now - time)) / span);
  const y = (price) => Math.round(bottom - ((bottom - MARGIN.top) * (price - low)) / (high - low));
  const spread = spells
    .filter(({ bid, ask }) => bid && ask)
    .map(({ from, to, bid, ask }) => `M${x(from)} ${y(bid)}H${x(to)}V${y(ask)}H${x(from)}Z`);
  draw(
    $("#chart"),
    levels.map((price) => [
      h("path.grid", { d: `M${MARGIN.left} ${y(price)}H${right}` }),
      h("text", { x: right + 8, y: y(price) + 4 }, aligned(formatPrice(price))),
    ]),
    gridTimes(start, now, width / 100).map((time) => [
      h("path.grid", { d: `M${x(time)} ${MARGIN.top}V${bottom}` }),
      x(time) > 28 && h("text.middle", { x: x(time), y: height - 5 }, timeOfDay(time).slice(0, 8)),
    ]),
    h("path.spread", { key: "spread", d: spread.join("") }),
    h("path.line.buy", { key: "bid", d: steps(spells, "bid", x, y) }),
    h("path.line.sell", { key: "ask", d: steps(spells, "ask", x, y) }),
    trades.map((trade) => mark(trade, x(trade.time), y(parsePrice(trade.price)))),
  );
}

/** A line of steps, broken where there was no price or nobody was looking. */
function steps(spells, side, x, y) {
  const parts = spells.map((spell, index) => {
    if (!spell[side]) return "";
    const isJoined = spells[index - 1]?.[side] && spells[index - 1].to === spell.from;
    return `${isJoined ? "V" : `M${x(spell.from)} `}${y(spell[side])}H${x(spell.to)}`;
  });
  return parts.join("");
}

function mark(trade, x, y) {
  const attributes = { key: `trade ${trade.id}`, "data-order": trade.order_id };
  const title = h("title", null, `${shares(trade.quantity)} @ ${trade.price} on ${trade.market}`);
  return trade.background
    ? h("circle.trade", { ...attributes, cx: x, cy: y, r: 2.5 }, title)
    : h("path.trade.client", { ...attributes, d: `M${x} ${y - 5}l5 5l-5 5l-5 -5Z` }, title);
}

/** The round prices in a range, by steps of 1, 2 or 5 ticks times a power of ten. */
function gridPrices(low, high, tick, most) {
  let step = tick;
  for (let turn = 0; step * most < high - low; turn++) {
    step = turn % 3 === 1 ? (step / 2) * 5 : step * 2;
  }
  const prices = [];
  for (let price = high - (high % step); price >= Math.max(0, low); price -= step)
    prices.push(price);
  return prices;
}

function gridTimes(start, end, most) {
  const seconds = [2, 5, 10, 15, 30, 60, 120].find((s) => 1000 * s * most >= end - start) ?? 300;
  const times = [];
  for (let time = end - (end % (1000 * seconds)); time > start; time -= 1000 * seconds)
    times.push(time);
  return times;
}

on("epoch", () => series.clear());
on("view", (view) => {
  record(view);
  drawChart(view);
});
$("#span").addEventListener("change", () => state.view && drawChart(state.view));
onPick($("#chart"), "[data-order]", ({ order }) => pick(Number(order)));
