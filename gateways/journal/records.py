"""What the store holds, and how a record becomes bytes.

Records are stored by position. A field may be added only at the end, with a default; anything
else needs a new `FORMAT_VERSION` and a migration.
"""

import zlib
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from exchange.commands import Command
from exchange.events import Event
from exchange.orders import Auction, Side
from exchange.prices import Price
from exchange.snapshots import BookState, OrderState, SequencerState

T = TypeVar("T")


class Step(Struct, array_like=True, gc=False):
    command: Command
    events: list[Event]


class DayState(Struct, array_like=True):
    sequencer: SequencerState
    reports: int
    blocked: list[str]
    trades: int
    since_snapshot: int
    """How many expendable commands there have been."""


class Snapshot(Struct, array_like=True):
    sequencer: SequencerState
    books: list[BookState]
    orders: list[OrderState]


class StoredPosition(Struct, array_like=True, gc=False):
    session: str
    symbol: str
    bought: int
    sold: int
    paid: str
    received: str
    """These two are text, since a day's amounts can outgrow MessagePack's 64 bits."""


class Trade(Struct, frozen=True, array_like=True, gc=False):
    """An away fill has a `market` other than our own, and no provider.

    In an auction, the buyer stands as the taker.
    """

    id: int
    time: int
    symbol: str
    deal_id: int
    quantity: int
    price: Price
    market: str
    taker_side: Side
    taker_order_id: int
    taker_session: str
    taker: str
    provider_order_id: int | None
    provider_session: str | None
    provider: str | None
    auction: Auction | None
    busted: bool = False


_encode = msgspec.msgpack.Encoder().encode


def pack(record: object) -> bytearray:
    """SQLite checks the structure of its pages but not their content, so each record has a CRC."""
    data = bytearray(_encode(record))
    data += zlib.crc32(data).to_bytes(4)
    return data


def unpack(blob: Any, kind: type[T]) -> T:
    if not isinstance(blob, bytes | bytearray) or zlib.crc32(blob[:-4]).to_bytes(4) != blob[-4:]:
        raise msgspec.DecodeError("a record fails its checksum")
    return msgspec.msgpack.decode(blob[:-4], type=kind)
