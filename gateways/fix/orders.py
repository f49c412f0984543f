"""Order terms as FIX fields, in both directions. The instruction tags are Pillar's."""

from collections.abc import Mapping

from exchange.orders import OrderType, Side, Terms
from exchange.prices import Price, format_price, parse_price
from exchange.reasons import Reason
from gateways.fix.message import printable

Fields = Mapping[int, str]

SIDES = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}
SIDE_CODES = {side: code for code, side in SIDES.items()}

# What the venue or the standard has and we lack. None of it may pass as something else.
_UNSUPPORTED_FIELDS = {
    99: "stop orders",
    126: "an expiry time",
    152: "a cash quantity",
    168: "an effective time",
    210: "MaxShow: use MaxFloor",
    211: "a peg difference: use OffsetPrice(9403)",
    388: "D Orders and other discretion",
    389: "D Orders and other discretion",
    432: "an expiry date",
    516: "a percentage quantity",
    847: "algorithmic strategies",
    9478: "Q orders",
    20052: "routing strategies",
}
_LISTING_MARKET = "orders directed to the listing market"
_RETAIL = "retail programme orders"
_UNSUPPORTED_VALUES = {
    18: {"d": "Tracking orders", "y": "trade-at ISO", "L": "last-sale peg", "G": "all or none"},
    40: {"3": "stop orders", "4": "stop limit orders"},
    59: {
        "1": "good till cancel",
        "2": "orders for the opening auction",
        "4": "fill or kill",
        "6": "good till date",
        "7": "orders for the closing auction",
    },
    9303: {
        **dict.fromkeys("DS123", _LISTING_MARKET),
        "A": "routing to an ATS",
        "E": "routing to an algo",
    },
    9416: {
        **dict.fromkeys("457", _RETAIL),
        **dict.fromkeys("LM", "D Orders"),
        "8": "imbalance offset orders",
        "I": "Issuer Direct Offering orders",
    },
}


class UnusableOrderError(Exception):
    """A valid message that cannot be put into `Terms`."""

    def __init__(self, reason: Reason, tag: int, detail: str) -> None:
        self.reason, self.tag, self.detail = reason, tag, detail


def symbol_from(fields: Fields) -> str:
    """A listed name such as `BRK B` may also come as Symbol(55) and SymbolSfx(65)."""
    symbol = fields.get(55, "")
    return f"{symbol} {fields[65]}" if 65 in fields else symbol


def terms_from(fields: Fields) -> Terms:
    if not _UNSUPPORTED_FIELDS.keys().isdisjoint(fields):
        tag = min(_UNSUPPORTED_FIELDS.keys() & fields.keys())
        raise UnusableOrderError(Reason.UNSUPPORTED, tag, f"{_UNSUPPORTED_FIELDS[tag]} (tag {tag})")
    instructions = fields[18].split(" ") if 18 in fields else []
    for instruction in instructions:
        if instruction not in "156fMN":  # Not held and held change nothing here.
            raise _unsupported(18, instruction)
    routing = _one_of(fields, 9303, "NR")
    extended = _one_of(fields, 9416, "A02")
    if_locked = _one_of(fields, 20002, "02")
    if_repriced = _one_of(fields, 20003, "013")
    if 38 not in fields:
        raise UnusableOrderError(Reason.INVALID_QUANTITY, 38, "OrderQty(38) is missing")
    return Terms(
        symbol=symbol_from(fields),
        side=SIDES[_one_of(fields, 54, "1256")],
        quantity=_quantity(fields, 38) or 0,
        type=_order_type(fields, instructions),
        limit=_price(fields, 44),
        ioc=_one_of(fields, 59, "03") == "3",
        non_routable=routing == "N",
        routable=routing == "R",
        hidden="N" in instructions,
        alo=extended == "A" or "6" in instructions,
        iso="f" in instructions,
        ndr=if_locked == "2",
        cancel_if_repriced=if_repriced == "3",
        cancel_at_band=if_repriced == "1",
        no_midpoint=extended == "0",
        show=_quantity(fields, 111),
    )


def _order_type(fields: Fields, instructions: list[str]) -> OrderType:
    code = fields[40]
    if "M" in instructions and code in "2P":
        return OrderType.MPL
    if code == "2":
        return OrderType.LIMIT
    raise _unsupported(40, code)


def _one_of(fields: Fields, tag: int, supported: str) -> str:
    value = fields.get(tag, "")
    if value not in supported:
        raise _unsupported(tag, value)
    return value


def _unsupported(tag: int, value: str) -> UnusableOrderError:
    name = _UNSUPPORTED_VALUES.get(tag, {}).get(value)
    field = f"{tag}={printable(value)}"
    return UnusableOrderError(Reason.UNSUPPORTED, tag, f"{name} ({field})" if name else field)


def _quantity(fields: Fields, tag: int) -> int | None:
    text = fields.get(tag)
    if text is None:
        return None
    whole, _, fraction = text.partition(".")
    if fraction.strip("0") or not whole.isdigit() or len(whole.lstrip("0")) > 12:
        detail = f"tag {tag} must be a whole number of shares, not {text}"
        raise UnusableOrderError(Reason.INVALID_QUANTITY, tag, detail)
    return int(whole)


def _price(fields: Fields, tag: int) -> Price | None:
    text = fields.get(tag)
    try:
        return None if text is None else parse_price(text)
    except ValueError as error:
        raise UnusableOrderError(Reason.INVALID_PRICE, tag, str(error)) from None


def fields_for(terms: Terms) -> dict[int, str]:
    """The fields that ask for these terms. ValueError if FIX has no way to."""
    mpl = terms.type is OrderType.MPL
    flags = {"M": mpl, "N": terms.hidden, "f": terms.iso}
    flags["6"] = terms.alo and terms.no_midpoint
    fields = {
        55: terms.symbol,
        54: SIDE_CODES[terms.side],
        38: str(terms.quantity),
        40: "2",
        44: "" if terms.limit is None else format_price(terms.limit),
        59: "3" if terms.ioc else "0",
        18: " ".join(code for code, is_set in flags.items() if is_set),
        111: "" if terms.show is None else str(terms.show),
        9303: _one_code(9303, N=terms.non_routable, R=terms.routable),
        9416: "0" if terms.no_midpoint else "A" if terms.alo else "",
        20002: "2" if terms.ndr else "",
        20003: _one_code(20003, **{"1": terms.cancel_at_band, "3": terms.cancel_if_repriced}),
    }
    return {tag: value for tag, value in fields.items() if value}


def _one_code(tag: int, **flags: bool) -> str:
    codes = [code for code, is_set in flags.items() if is_set]
    if len(codes) > 1:
        raise ValueError(f"tag {tag} cannot be both {' and '.join(codes)}")
    return "".join(codes)
