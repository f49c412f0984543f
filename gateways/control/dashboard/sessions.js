// Each FIX session with its next sequence numbers, and the lists from which one is chosen.

import { $, draw, h } from "./dom.js";
import { on } from "./state.js";

on("view", ({ sessions }) => {
  const options = sessions.map(({ comp_id: id }) => h("option", { key: id, value: id }, id));
  draw($("#log-session"), h("option", { value: "" }, "All sessions"), options);
  draw($("#fault").elements.session, options);
  const loggedOnFirst = [...sessions].sort((a, b) => b.logged_on - a.logged_on);
  draw($("#sessions"), loggedOnFirst.map(tile));
});

function tile({ comp_id: id, dialect, logged_on: isOn, next_in: nextIn, next_out: nextOut }) {
  const status = isOn ? "logged on" : "logged out";
  return h(
    "li",
    {
      key: id,
      class: isOn && "on",
      title: `${id}: ${dialect}, ${status}. Next in ${nextIn}, next out ${nextOut}`,
    },
    h(
      "div",
      null,
      h("span.light", { role: "img", "aria-label": status }, isOn ? "● " : "○ "),
      h("b", null, id),
    ),
    h("div.soft", null, "in ", h("span", null, nextIn), " out ", h("span", null, nextOut)),
  );
}
