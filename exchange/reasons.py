"""Why things happen. Every event carries one of these; `exchange.citations` spells it out."""

from enum import StrEnum, auto


class Reason(StrEnum):
    # Accepted
    LIMIT_ORDER = auto()
    IOC_ORDER = auto()
    RESERVE_ORDER = auto()
    NON_DISPLAYED_ORDER = auto()
    MPL_ORDER = auto()
    MPL_IOC_ORDER = auto()
    MPL_ALO_ORDER = auto()
    NON_ROUTABLE_ORDER = auto()
    ALO_ORDER = auto()
    IOC_ISO_ORDER = auto()
    DAY_ISO_ORDER = auto()
    DAY_ISO_ALO_ORDER = auto()

    # Rejected
    UNSUPPORTED = auto()
    INVALID_FIELD = auto()
    DUPLICATE_ID = auto()
    UNKNOWN_SYMBOL = auto()
    INVALID_QUANTITY = auto()
    INVALID_PRICE = auto()
    OFF_MPV = auto()
    INVALID_DISPLAY_SIZE = auto()
    INVALID_COMBINATION = auto()
    INVALID_RESERVE = auto()
    INVALID_NON_DISPLAYED = auto()
    INVALID_MPL_IOC = auto()
    MPL_ALO_WITH_NDR = auto()
    NOT_IN_RULEBOOK = auto()
    ALO_ODD_LOT = auto()
    MPL_IOC_ODD_LOT = auto()
    MPL_IOC_NO_MIDPOINT = auto()

    # Priced
    AT_LIMIT = auto()
    AT_BAND = auto()
    SLIDES = auto()
    FOLLOWS_AWAY = auto()
    HOLDS_DISPLAY = auto()
    RETURNS_TO_LIMIT = auto()
    ALO_STEPS_BACK = auto()
    ALO_SLIDES = auto()
    ALO_LOCKS_NON_DISPLAYED = auto()
    ALO_MOVES_UP = auto()
    ALO_HOLDS_DISPLAY = auto()
    ALO_FOLLOWS_DOWN = auto()
    DAY_ISO_AT_LIMIT = auto()
    DAY_ISO_ALO_STEPS_BACK = auto()
    NON_DISPLAYED_AT_LIMIT = auto()
    NON_DISPLAYED_AT_PBO = auto()
    MPL_AT_MIDPOINT = auto()
    MPL_AT_LIMIT = auto()
    MPL_NO_MIDPOINT = auto()
    MPL_MIDPOINT_BEYOND_LIMIT = auto()
    CHILD_RETURNS_TO_RESERVE = auto()

    # Traded
    TAKES = auto()
    ISO_TAKES = auto()
    ALO_TAKES = auto()
    DAY_ISO_ALO_TAKES = auto()
    MPL_TAKES = auto()
    MPL_ALO_TAKES = auto()
    NON_DISPLAYED_REMOVES = auto()
    NON_ROUTABLE_REMOVES = auto()
    MPL_REMOVES = auto()

    # Passed over
    WOULD_TRADE_THROUGH = auto()
    ALO_NOT_IMPROVED = auto()
    ALO_SKIPS_MIDPOINT = auto()
    MPL_ALO_NOT_IMPROVED = auto()
    BLOCKED_BY_DISPLAYED = auto()
    BLOCKED_BY_NON_DISPLAYED = auto()
    NO_MIDPOINT_EXECUTION = auto()

    # Routed
    ROUTES = auto()
    AWAY_FILLS = auto()
    AWAY_RETURNS = auto()

    # Cancelled or changed
    REQUESTED = auto()
    IOC_REMAINDER = auto()
    CANCEL_IF_REPRICED = auto()
    ALO_CANCEL_IF_REPRICED = auto()
    DAY_ISO_ALO_CANCEL_IF_REPRICED = auto()
    CANCEL_AT_BAND = auto()
    ALO_LOCKS_DISPLAYED = auto()
    NO_VALID_PRICE = auto()
    MODIFIED = auto()
    REPLACED_DOWN_TO_FILLED = auto()
    WAITS_FOR_ROUTES = auto()

    # Cancel or replace refused
    UNKNOWN_ORDER = auto()
    STALE_ID = auto()
    TOO_LATE = auto()
    REQUEST_PENDING = auto()
    OTHER_SYMBOL = auto()
    OTHER_SIDE = auto()
