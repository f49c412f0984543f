// Prices arrive as decimal strings, and are whole millionths of a dollar wherever they are compared.

const DOLLAR = 1_000_000;
const CENT = 10_000;
const SUB_PENNY = 100;

/** Null for anything that is not a price. */
export function parsePrice(text) {
  const match = /^(?=\.?\d)(\d{0,9})(?:\.(\d{0,6}))?$/.exec(text?.trim() ?? "");
  return match && Number(match[1] + (match[2] ?? "").padEnd(6, "0"));
}

export function formatPrice(price) {
  const digits = String(price).padStart(7, "0");
  return `${digits.slice(0, -6)}.${digits.slice(-6).replace(/0{1,4}$/, "")}`;
}

export const tickAt = (price) => (price < DOLLAR ? SUB_PENNY : CENT);

/** The next valid price up (1) or down (-1). Text that has none is returned as it is. */
export function stepPrice(text, direction) {
  const price = parsePrice(text);
  if (price === null) return text;
  const from = direction > 0 ? price : price - 1;
  const next = from - (from % tickAt(from)) + (direction > 0 ? tickAt(from) : 0);
  return next > 0 ? formatPrice(next) : text;
}

/** Below a dollar every tick gets four places, so that a column of them lines up. */
export const aligned = (text) => (text?.startsWith("0.") ? text.padEnd(6, "0") : (text ?? "–"));

export const shares = new Intl.NumberFormat("en-US").format;

const compact = new Intl.NumberFormat("en-US", {
  notation: "compact",
  maximumSignificantDigits: 3,
});

/** For a narrow column. */
export const shortShares = (count) => (count < 100_000 ? shares(count) : compact.format(count));

const newYork = new Intl.DateTimeFormat("en-GB", {
  timeZone: "America/New_York",
  hour: "2-digit",
  minute: "2-digit",
  second: "2-digit",
  fractionalSecondDigits: 3,
});

export const timeOfDay = (milliseconds) => newYork.format(milliseconds);
