"""FIX bytes, built and read with none of the product's code."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

Fields = dict[str, str]

EXCHANGE = "XCIS"
MPID = "ABCD"
PASSWORD = "secret"

_HEAD = re.compile(r"8=(FIX\.4\.[24])\x019=(\d+)\x01")


class WrongReplyError(Exception):
    """A server said something wrong, or left something unsaid."""


class Request(NamedTuple):
    """An order (D), a cancel (F) or a replace (G). The price is in cents."""

    type: str
    name: str
    symbol: str
    side: str
    quantity: int
    price: int | None
    instructions: str = "40=2|59=0|"
    target: str = ""


def timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def begin_string(dialect: str) -> str:
    return "FIX.4.4" if dialect == "fix44" else "FIX.4.2"


def framed(begin: str, body: str) -> bytes:
    """`body` is the fields from 35 on, each ended by |."""
    data = f"8={begin}|9={len(body)}|{body}".replace("|", "\x01").encode()
    return b"%b10=%03d\x01" % (data, sum(data) % 256)


def request_fields(request: Request, dialect: str, now: str) -> str:
    kind, name, symbol, side, quantity, price, instructions, target = request
    text = f"115={MPID}|" if dialect == "pillar" else ""
    text += f"11={name}|41={target}|" if target else f"11={name}|"
    text += f"55={symbol}|54={side}|60={now}|"
    if kind == "F":
        return text
    text += f"38={quantity}|{instructions}"
    if price is not None:
        text += f"44={price // 100}.{price % 100:02}|"
    return text + ("386=1|336=2|528=A|" if dialect == "pillar" else "21=1|")


def whole_length(data: bytes) -> int:
    """How many of these bytes are whole messages."""
    trailer = data.rfind(b"\x0110=", 0, max(0, len(data) - 4))
    return 0 if trailer < 0 else trailer + 8


def parsed(data: bytes) -> Iterator[Fields]:
    """Each message, once its BodyLength and CheckSum are found right."""
    text, start = data.decode("latin-1"), 0
    while start < len(text):
        head = _HEAD.match(text, start)
        if head is None:
            raise WrongReplyError(f"not the start of a message: {text[start : start + 200]!r}")
        end = head.end() + int(head[2])
        if text[end - 1 : end + 7] != f"\x0110={sum(data[start:end]) % 256:03}\x01":
            raise WrongReplyError(f"wrong BodyLength or CheckSum: {text[start : end + 7]!r}")
        pairs = [field.split("=", 1) for field in text[start : end - 1].split("\x01")]
        try:
            fields = dict(pairs)
        except ValueError:
            raise WrongReplyError(f"a field with no tag: {text[start:end]!r}") from None
        if len(fields) != len(pairs) or pairs[2][0] != "35":
            raise WrongReplyError(f"a repeated or misplaced tag: {text[start:end]!r}")
        yield fields
        start = end + 7


def require(holds: object, fault: str, message: Fields) -> None:
    if not holds:
        shown = "|".join(f"{tag}={value}" for tag, value in message.items())
        raise WrongReplyError(f"{fault}: {shown}")
