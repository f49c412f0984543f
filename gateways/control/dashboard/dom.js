// Draws by describing elements, and changing only what differs, so that focus, selection and
// scrolling survive each poll. Text only ever becomes a text node: nothing here parses markup.

const SVG = "http://www.w3.org/2000/svg";
const drawn = new WeakMap();

export const $ = (selector) => document.querySelector(selector);

/** `name` is a tag with any classes, as in "td.number". A `key` identifies it among siblings. */
export function h(name, attributes, ...children) {
  const [tag, ...classes] = name.split(".");
  const { key, class: more, ...rest } = attributes ?? {};
  rest.class = [classes, more].flat().filter(Boolean).join(" ") || null;
  return { tag, key, attributes: rest, children };
}

export function draw(parent, ...children) {
  const wanted = children.flat(Infinity).filter((child) => child || child === 0);
  const keys = wanted.map((child, index) => `${child.tag} ${child.key ?? `#${index}`}`);
  const kept = new Map();
  const needed = new Set(keys);
  for (const node of [...parent.childNodes]) {
    const key = drawn.get(node)?.key;
    if (needed.has(key) && !kept.has(key)) kept.set(key, node);
    else remove(node);
  }
  let next = parent.firstChild;
  wanted.forEach((child, index) => {
    const node = kept.get(keys[index]) ?? create(parent, child);
    kept.delete(keys[index]);
    update(node, child, keys[index]);
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  });
}

function remove(node) {
  // A keyboard user whose row has gone stays in its list.
  if (node.contains(document.activeElement)) {
    node.parentElement.closest("[tabindex='0']")?.focus({ preventScroll: true });
  }
  node.remove();
}

function create(parent, child) {
  if (!child.tag) return document.createTextNode("");
  return parent.namespaceURI === SVG
    ? document.createElementNS(SVG, child.tag)
    : document.createElement(child.tag);
}

function update(node, child, key) {
  const before = drawn.get(node)?.attributes ?? {};
  drawn.set(node, { key, attributes: child.attributes });
  if (!child.tag) {
    if (node.data !== String(child)) node.data = child;
    return;
  }
  for (const name of Object.keys({ ...before, ...child.attributes })) {
    const value = child.attributes[name];
    if (value === before[name]) continue;
    // The Content-Security-Policy forbids the style attribute, but not the style object.
    if (name === "style") node.style.cssText = value ?? "";
    else if (value == null || value === false) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
  draw(node, child.children);
}

/** The attributes of something in a list that the arrow keys reach. */
export function item(key, isCurrent, attributes) {
  return { key, tabindex: -1, "data-item": "", "aria-current": isCurrent && "true", ...attributes };
}

/** A title that ends in ">" is over numbers. */
export function drawTable(table, titles, rows, note) {
  const heading = (title) =>
    h(title.endsWith(">") ? "th.number" : "th", { scope: "col" }, title.replace(">", ""));
  draw(
    table,
    h("thead", null, h("tr", null, titles.map(heading))),
    h("tbody", null, rows, note && noteRow("note", titles.length, note)),
  );
}

export function noteRow(key, columns, text) {
  return h("tr.note", { key }, h("td", { colspan: columns }, text));
}

/** Acts on the press, since a live row may have moved by the time that the button is let go. */
export function onPick(parent, selector, act) {
  const pick = (event) => {
    const target = event.target.closest(selector);
    if (target && event.button === 0) act(target.dataset, event);
  };
  parent.addEventListener("pointerdown", pick);
  parent.addEventListener("click", (event) => event.detail === 0 && pick(event));
}
