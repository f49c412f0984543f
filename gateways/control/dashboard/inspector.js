// The explanation of the chosen order, and the fields of the chosen FIX message.

import { call, onSubmit } from "./api.js";
import { cancelOrder } from "./blotter.js";
import { $, draw, h } from "./dom.js";
import { shares, timeOfDay } from "./format.js";
import { on, pick, state } from "./state.js";

const CONTROL_API = "control API";
const SHORTEST_WAIT_MS = 1000;
const details = $("#details");

let order = null;
let problem = null;
/** When to read the order again. An older request's answer is known by its number, and dropped. */
let dueAt = Infinity;
let requests = 0;

async function load() {
  const request = ++requests;
  const started = performance.now();
  dueAt = Infinity;
  if (state.orderId === null) return;
  const answer = await call("GET", `/api/explanations/${state.orderId}`).catch((error) => error);
  if (request !== requests) return;
  if (answer instanceof Error) problem = answer.message;
  else [order, problem] = [answer, null];
  if (answer.open_quantity || answer.status === 0) {
    // A long history is costly to tell, so it is told less often.
    dueAt = performance.now() + Math.max(SHORTEST_WAIT_MS, 30 * (performance.now() - started));
  }
  drawDetails();
}

function drawDetails() {
  const { message, orderId } = state;
  draw(
    details,
    message && messageHeading(message),
    message && !message.reject && fieldTable(message),
    problem && h("p.error", { key: "problem" }, problem),
    order && story(order),
    message?.reject && fieldTable(message),
    !(message || problem || orderId) &&
      h(
        "p.soft",
        null,
        "Choose an order to see what it did and under which rule, or a FIX message to see its fields.",
      ),
  );
}

const canCancel = (order) => order?.session === CONTROL_API && order.open_quantity > 0;

function story(order) {
  const facts = [
    order.session,
    order.symbol,
    order.status === "new" ? null : order.status,
    `${shares(order.filled)} filled`,
    `${shares(order.open_quantity)} open`,
  ];
  return h(
    "article",
    { key: "story" },
    h(
      "h3",
      null,
      h("b", null, order.cl_ord_id),
      h("span.soft", null, facts.filter(Boolean).join(" · ")),
      canCancel(order) && h("button", { "data-cancel": "" }, "Cancel ", h("kbd", null, "X")),
    ),
    order.shortened && h("p.soft", null, "Some steps are left out."),
    h(
      "ol.steps",
      null,
      order.now.map((each) => step(each, "now")),
      order.steps.map((each) => step(each, timeOfDay(Date.parse(each.time)))).reverse(),
    ),
  );
}

function step({ text, rule, evidence, quotes }, when) {
  const citation = `, Rule ${rule}`;
  return h(
    "li",
    { class: when === "now" && "now" },
    h("time", null, when),
    h(
      "div",
      null,
      rule && text.endsWith(citation) ? text.slice(0, -citation.length) : text,
      h("small", null, rule && h("b", null, `Rule ${rule} `), rule && `(${evidence}) · `, quotes),
    ),
  );
}

function messageHeading({ type, inbound, session, time, reject }) {
  return [
    h(
      "h3",
      { key: "message" },
      h("b", null, type),
      h("span.soft", null, `${inbound ? "from" : "to"} ${session} · ${timeOfDay(time)}`),
    ),
    reject && h("p.error", { key: "reject" }, reject),
  ];
}

function fieldTable({ fields }) {
  const rows = fields.map(([tag, name, value, meaning]) =>
    h(
      "tr",
      null,
      h("td.number.soft", null, tag),
      h("th", { scope: "row" }, name || "unknown"),
      h("td", null, value, meaning && h("span.soft", null, ` ${meaning}`)),
    ),
  );
  return h("table.fields", { key: "fields" }, h("tbody", null, rows));
}

export function cancelChosen() {
  if (canCancel(order)) cancelOrder(order.cl_ord_id);
}

on("choice", () => {
  if (order?.order_id !== state.orderId) order = null;
  problem = null;
  details.scrollTop = 0;
  drawDetails();
  load();
});
on("epoch", () => pick(null));
on("view", () => performance.now() >= dueAt && load());
details.addEventListener(
  "click",
  (event) => event.target.closest("[data-cancel]") && cancelChosen(),
);

onSubmit($("#look-up"), async () => {
  const name = encodeURIComponent($("#look-up input").value.trim());
  const session = $("#log-session").value;
  const query = session ? `?${new URLSearchParams({ session })}` : "";
  try {
    pick((await call("GET", `/api/orders/${name}/explanation${query}`)).order_id);
  } catch (error) {
    pick(null);
    problem = error.status === 409 ? `${error.message}, in the FIX panel` : error.message;
    drawDetails();
  }
});
