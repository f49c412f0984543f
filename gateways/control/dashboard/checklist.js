// During `pillarsim certify`: what the client is to do now, and how each check has gone.

import { call } from "./api.js";
import { $, draw, h } from "./dom.js";
import { on } from "./state.js";

const MARKS = { passed: "✓", failed: "✕", warning: "!", running: "▸", "not reached": "·" };
let running = null;

on("epoch", ({ certifying }) => {
  $("#certification").hidden = $("#instruction").hidden = !certifying;
  $("#watchlist").hidden = certifying; // A certification has one symbol.
});

export async function readChecklist() {
  const { session, instruction, checks, tally, verdict, certified } = await call(
    "GET",
    "/dashboard/checklist",
  );
  const banner = $("#instruction");
  banner.className = verdict ? (certified ? "passed" : "failed") : "";
  draw(
    banner,
    h("b", null, verdict ?? `Certifying ${session}`),
    " ",
    verdict ? `${tally}.` : instruction.text,
  );
  draw(
    $("#tally"),
    `${checks.filter((check) => check.status === "passed").length} of ${checks.length} passed`,
  );

  const list = $("#checklist");
  draw(list, checks.map(row));
  const current = list.querySelector(".running");
  if (current && current !== running) list.scrollTop = current.offsetTop - list.clientHeight / 2;
  running = current;
}

function row({ id, title, status, failure }) {
  const part = ([name, text]) => h("small", null, h("b", null, `${name}: `), text);
  return h(
    "li",
    { key: id, class: status.replace(" ", "-"), "data-check": id },
    h("span.mark", { role: "img", "aria-label": status, title: status }, MARKS[status]),
    h("div", null, title, failure && Object.entries(failure).map(part)),
  );
}
