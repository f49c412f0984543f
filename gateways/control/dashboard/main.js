// Polls the exchange for one view at a time, and hands it to the panels.

import "./blotter.js";
import "./chart.js";
import "./fault.js";
import "./inspector.js";
import "./keys.js";
import "./ladder.js";
import "./market.js";
import "./sessions.js";
import "./summary.js";
import "./ticket.js";
import "./watchlist.js";
import { ApiError, call } from "./api.js";
import { readChecklist } from "./checklist.js";
import { showFailure, showLive } from "./connection.js";
import { logQuery } from "./log.js";
import { emit, on, state } from "./state.js";

const PERIOD_MS = 250;
const LONGEST_WAIT_MS = 1000;

let timer = null;
let isPolling = false;
let isStale = false;

async function poll() {
  clearTimeout(timer);
  isStale = isPolling;
  if (isPolling || document.hidden) return;
  isPolling = true;
  const started = performance.now();
  let wait = LONGEST_WAIT_MS;
  try {
    await refresh();
    // A slow answer means a busy venue or a busy browser, and either needs the time more.
    wait = Math.min(wait, Math.max(PERIOD_MS, 4 * (performance.now() - started)));
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    showFailure(error);
  } finally {
    isPolling = false;
    timer = setTimeout(poll, isStale ? 0 : wait);
  }
}

async function refresh() {
  const { symbol, find, table, view: last } = state;
  const query = new URLSearchParams({
    symbol,
    find,
    table,
    epoch: last?.epoch ?? "",
    ...logQuery(),
  });
  const view = await call("GET", `/dashboard/view?${query}`);
  if (isStale && last) return; // It answers a choice that has since changed.
  state.view = view;
  showLive(view, last);
  if (view.epoch !== last?.epoch) emit("epoch");
  emit("view");
  if (view.certifying) await readChecklist();
}

on("stale", poll);
document.addEventListener("visibilitychange", poll);
for (const form of document.forms) Object.assign(form, { autocomplete: "off", spellcheck: false });
poll();
