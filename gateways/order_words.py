"""An order in words, as in `buy 100 IBM @ 10.05 mpl alo`. Letter case does not matter."""

import re
from collections.abc import Callable
from typing import Any

from exchange.orders import OrderType, Side, Terms
from exchange.prices import parse_price
from gateways.spelling import unknown
from gateways.textfiles import quoted

SIDES = {side.value: side for side in Side}

_FLAGS: dict[str, dict[str, Any]] = {
    "ioc": {"ioc": True},
    "non-routable": {"non_routable": True},
    "routable": {"routable": True},
    "hidden": {"hidden": True},
    "alo": {"alo": True},
    "mpl": {"type": OrderType.MPL},
    "iso": {"iso": True},
    "ndr": {"ndr": True},
    "cancel-if-repriced": {"cancel_if_repriced": True},
    "cancel-at-band": {"cancel_at_band": True},
    "no-midpoint": {"no_midpoint": True},
}


def parse_quantity(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,12}|[0-9]{1,3}(,[0-9]{3}){1,3}", text):
        raise ValueError(f"{quoted(text)} is not a number of shares")
    return int(text.replace(",", ""))


_VALUES: dict[str, tuple[str, Callable[[str], Any]]] = {
    "@": ("limit", parse_price),
    "show": ("show", parse_quantity),
}


def split_words(text: str) -> list[str]:
    return text.replace("@", " @ ").split()


def parse_order(words: list[str], symbol: str | None = None) -> Terms:
    """Raises ValueError. The words name the symbol, before the `@`, unless it is given."""
    example = f"buy 100 {'' if symbol else 'IBM '}@ 10.05"
    if words and words[0].lower() not in SIDES:
        raise ValueError(unknown("side", words[0], SIDES))
    if len(words) < 3:
        raise ValueError(f"an order is written like '{example}'")
    side, quantity, *rest = words
    if symbol is None:
        length = rest.index("@") if "@" in rest else 1
        symbol, rest = " ".join(rest[:length]).upper(), rest[length:]
        if not (symbol and symbol.isascii() and symbol.isprintable()):
            raise ValueError(f"an order needs a symbol, as in '{example}'")
    fields = _modifiers(rest)
    if "limit" not in fields:
        raise ValueError(f"an order needs a price, as in '{example}'")
    return Terms(symbol, SIDES[side.lower()], parse_quantity(quantity), **fields)


def _modifiers(words: list[str]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    remaining = iter(words)
    for word in remaining:
        if word.lower() in _FLAGS:
            found = _FLAGS[word.lower()]
        elif word.lower() in _VALUES:
            name, parse = _VALUES[word.lower()]
            value = next(remaining, None)
            if value is None:
                raise ValueError(f"{quoted(word)} needs a value after it")
            found = {name: parse(value)}
        elif word[0].isdigit():
            raise ValueError(f"put '@' before the price {quoted(word)}")
        else:
            raise ValueError(unknown("word", word, [*_FLAGS, *_VALUES]))
        if any(fields.get(name, value) != value for name, value in found.items()):
            raise ValueError(f"{quoted(word)} contradicts an earlier word of the order")
        fields |= found
    return fields
