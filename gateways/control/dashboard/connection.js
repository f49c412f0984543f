// Says whether the figures are live, and asks for the token where one is needed.

import { attempt, call, onSubmit } from "./api.js";
import { $, draw } from "./dom.js";
import { timeOfDay } from "./format.js";
import { emit, state } from "./state.js";

const NEWS_MS = 8000;
const dialog = $("#sign-in");
const form = dialog.querySelector("form");
let newsUntil = 0;

export function showLive(view, last) {
  dialog.close();
  if (last && last.epoch !== view.epoch) {
    newsUntil = performance.now() + NEWS_MS;
    const isNewDay = last.day !== view.day;
    notify(isNewDay ? `Trading day ${view.day} has begun.` : "The exchange has restarted.", "news");
  } else if (performance.now() > newsUntil) {
    notify(null);
  }
  setConnection("Live");
}

export function showFailure(error) {
  newsUntil = 0;
  if (error.status === 401) {
    setConnection("Signed out");
    notify(null);
    if (!dialog.open) dialog.showModal();
    return;
  }
  setConnection("Disconnected");
  const since = state.view
    ? ` These figures are from ${timeOfDay(state.view.time).slice(0, 8)}.`
    : "";
  notify(`Disconnected: ${error.message}.${since} Trying again every second.`, "trouble");
}

function setConnection(text) {
  draw($("#connection"), text);
  document.body.classList.toggle("offline", text !== "Live");
}

function notify(text, kind = "") {
  const notice = $("#notice");
  Object.assign(notice, { hidden: !text, className: `notice ${kind}` });
  draw(notice, text);
}

onSubmit(form, () =>
  attempt(form.querySelector("output"), async () => {
    const token = form.elements.token.value.trim();
    const wrong = new Error("That is not this exchange's token.");
    form.reset();
    if (!/^[!-~]+$/.test(token)) throw wrong;
    try {
      await call("POST", "/dashboard/sign-in", null, { Authorization: `Bearer ${token}` });
    } catch (error) {
      throw error.status === 401 ? wrong : error;
    }
    emit("stale");
  }),
);
