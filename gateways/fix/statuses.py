"""The state of an order, as FIX codes it."""

from enum import StrEnum


class Status(StrEnum):
    """OrdStatus(39)."""

    NEW = "0"
    PARTLY_FILLED = "1"
    FILLED = "2"
    DONE_FOR_DAY = "3"
    CANCELLED = "4"
    REPLACED = "5"
    PENDING_CANCEL = "6"
    REJECTED = "8"
    PENDING_REPLACE = "E"
