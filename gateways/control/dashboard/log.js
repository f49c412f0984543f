// The FIX log, newest first.

import { $, draw, h, item, noteRow, onPick } from "./dom.js";
import { timeOfDay } from "./format.js";
import { ask, on, pick, state } from "./state.js";

const KEPT = 1000;
const DRAWN = 120;
const COLUMNS = 6;
/** A row leads with these. The envelope and the times are left to the explanation panel. */
const LEADING = [11, 41, 150, 54, 38, 55, 44, 32, 31, 151];
const LEFT_OUT = new Set([8, 9, 10, 34, 35, 49, 52, 56, 60, 20009, 20010]);
const FIRST_ALIAS = 1e15;

let entries = [];
let after = 0;
let isHeld = false;
const rows = new WeakMap();

export function logQuery() {
  return isHeld ? {} : { log_after: after, log_session: $("#log-session").value };
}

export function toggleHold(hold = !isHeld) {
  isHeld = hold;
  $("#hold").setAttribute("aria-pressed", isHeld);
  ask({});
}

function clear() {
  [entries, after] = [[], 0];
  drawLog();
}

const valueOf = (message, wanted) => message.fields.find(([tag]) => tag === wanted)?.[2];

const FILTERS = {
  all: () => true,
  quiet: (entry) => !["Heartbeat", "TestRequest"].includes(entry.type),
  rejects: (entry) => entry.reject || entry.isGap,
};

function drawLog() {
  const shown = entries.filter(FILTERS[$("#log-filter").value]).slice(0, DRAWN);
  const gap = "Messages are left out here. The command pillarsim export has them all.";
  draw(
    $("#log"),
    h(
      "tbody",
      null,
      shown.map((entry) => (entry.isGap ? noteRow(entry.key, COLUMNS, gap) : row(entry))),
      !shown.length && noteRow("none", COLUMNS, "No messages."),
    ),
  );
}

function row(message) {
  if (!rows.has(message)) rows.set(message, cells(message));
  const attributes = { "data-message": message.key, class: message.reject && "reject" };
  return h(
    "tr",
    item(message.key, message.key === state.message?.key, attributes),
    rows.get(message),
  );
}

function cells(message) {
  const rank = ([tag]) => (LEADING.includes(tag) ? LEADING.indexOf(tag) : LEADING.length);
  const fields = message.fields
    .filter(([tag]) => !LEFT_OUT.has(tag))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, LEADING.length)
    .map(([tag, name, value, meaning]) => [`${name || tag}=`, h("b", null, meaning || value), " "]);
  const reject = [valueOf(message, 11), message.reject].filter(Boolean).join(": ");
  return [
    h("td.soft", null, timeOfDay(message.time)),
    h("td", { title: message.session }, message.session),
    h("td.soft", null, message.inbound ? "in" : "out"),
    h("td.number.soft", null, valueOf(message, 34)),
    h("td", { class: message.inbound && "name", title: message.type }, message.type),
    h("td.body", null, message.reject ? reject : fields),
  ];
}

on("epoch", clear);
on("choice", drawLog);
on("view", ({ log }) => {
  if (!log?.new.length) return;
  const gap = log.skipped ? [{ key: `gap ${log.after}`, isGap: true }] : [];
  entries = [...log.new, ...gap, ...entries].slice(0, KEPT);
  after = log.after;
  drawLog();
});

onPick($("#log"), "[data-message]", ({ message: key }) => {
  const message = entries.find((entry) => entry.key === key);
  // A replenished order's OrderID is an alias, by which it cannot be looked up.
  const orderId = message.inbound ? 0 : Number(valueOf(message, 37));
  pick(orderId > 0 && orderId < FIRST_ALIAS ? orderId : null, message);
});
$("#hold").addEventListener("click", () => toggleHold());
$("#log-filter").addEventListener("change", drawLog);
$("#log-session").addEventListener("change", () => {
  clear();
  toggleHold(false);
});
