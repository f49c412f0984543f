// Fault injection.

import { attempt, call, onSubmit } from "./api.js";
import { $, draw, h } from "./dom.js";
import { emit } from "./state.js";

/** Each kind, with what it does and the parameter that it takes, if any. */
const KINDS = {
  disconnect: ["Close the connection with no Logout"],
  withhold: ["Number our next messages and do not send them", "count"],
  garble: ["Give our next messages a wrong CheckSum", "count"],
  lose: ["Ignore the client's next application messages", "count"],
  duplicate: ["Send the last report again, with PossDupFlag"],
  resend: ["Send the last report under a new number, with PossResend"],
  silence: ["Hold all our output", "seconds"],
  patience: ["Allow the client more silence", "seconds"],
  latency: ["Delay each write", "max_ms"],
  "test-request": ["Send a TestRequest"],
  reject: ["Reject the next new orders", "count"],
  cancel: ["Cancel the latest order, or a named one, unasked", "cl_ord_id"],
  bust: ["Bust the latest trade, or a named one", "trade_id"],
  "backup-logon": ["Log out, as for a logon at the backup address"],
  "session-restart": ["Drop the connection and cancel its orders"],
  rollback: ["Drop, cancel with no reports, and number from 1"],
  "disaster-recovery": ["Drop, cancel with no reports, and number from 1"],
  "engine-fault": ["Cancel its orders and reject new ones for a time", "seconds"],
  clear: ["Disarm every fault"],
};

const form = $("#fault");
const output = form.querySelector("output");
const { kind, session, amount } = form.elements;

function describe() {
  const [text, parameter] = KINDS[kind.value];
  Object.assign(amount, { value: "", disabled: !parameter, placeholder: parameter ?? "" });
  amount.setAttribute("aria-label", parameter ?? "No parameter");
  output.value = text;
  output.classList.remove("error");
}

onSubmit(form, () =>
  attempt(output, async () => {
    const fault = { kind: kind.value };
    if (amount.value.trim()) fault[KINDS[kind.value][1]] = amount.value.trim();
    await call("POST", `/api/sessions/${encodeURIComponent(session.value)}/faults`, fault);
    emit("stale");
    return `Injected ${fault.kind} on ${session.value}`;
  }),
);

draw(
  kind,
  Object.keys(KINDS).map((name) => h("option", null, name)),
);
kind.addEventListener("change", describe);
describe();
