// What the user has chosen, and the latest view. Each panel draws itself from these.

export const symbolInAddress = () =>
  new URLSearchParams(location.hash.slice(1)).get("symbol") ?? "";

export const state = {
  view: null,
  symbol: symbolInAddress(),
  find: "",
  table: "orders",
  /** The order and the FIX message that the explanation is about. */
  orderId: null,
  message: null,
};

const listeners = { view: [], epoch: [], choice: [], stale: [] };

/**
 * "view": a view has come. "epoch": it is of a new day or a new run, and what was kept is void.
 * "choice": an order or a message was picked. "stale": the view should be fetched again now.
 */
export function on(event, listener) {
  listeners[event].push(listener);
}

export function emit(event) {
  for (const listener of listeners[event]) listener(state.view);
}

/** Changes what the next view is to hold. */
export function ask(changes) {
  Object.assign(state, changes);
  emit("stale");
}

export function pick(orderId, message = null) {
  Object.assign(state, { orderId, message });
  emit("choice");
}
