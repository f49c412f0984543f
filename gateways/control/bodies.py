"""What the control API takes and gives. Prices are strings."""

from datetime import time as time_of_day
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from exchange.away.quotes import Quotes
from exchange.orders import Auction, Part
from gateways.models import Given, Model, Quoted, Shown, Word
from gateways.moments import parse_clock_time

Size = Annotated[int, Field(ge=0, le=999_999_999)]
ClOrdId = Annotated[
    str,
    Word(
        r"[A-Za-z0-9][A-Za-z0-9._-]{0,31}",
        "1 to 32 letters, digits, dots, hyphens or underscores, from a letter or digit",
    ),
]


class QuoteBody(Model):
    """A side with a price and no size is one round lot."""

    bid: Quoted | None = None
    bid_size: Size | None = None
    ask: Quoted | None = None
    ask_size: Size | None = None


class SymbolPatch(Model):
    """A field that is left out stays as it is."""

    lower_band: Quoted | None = None
    upper_band: Quoted | None = None
    last_sale: Given | None = None
    halted: bool = False
    short_sale_test: bool = False
    feed: bool = True

    @model_validator(mode="after")
    def _has_a_field(self) -> Self:
        if not self.model_fields_set:
            raise ValueError(f"set at least one of {', '.join(type(self).model_fields)}")
        return self


class ClockBody(Model):
    time: Annotated[time_of_day, BeforeValidator(lambda text: parse_clock_time(str(text).strip()))]


class OrderBody(Model):
    order: Annotated[str, Field(max_length=400)]
    """In words, as in `buy 100 IBM @ 10.05 alo`."""
    cl_ord_id: ClOrdId | None = None


class AnswerBody(Model):
    filled: Size


class Touch(BaseModel):
    bid: Shown | None
    ask: Shown | None


class Pbbo(Touch):
    midpoint: Shown | None

    @classmethod
    def of(cls, quotes: Quotes) -> Self:
        return cls(bid=quotes.pbb, ask=quotes.pbo, midpoint=quotes.midpoint)


class MarketQuote(Touch):
    bid_size: int
    ask_size: int


class Away(Touch):
    markets: dict[str, MarketQuote]


class BookEntry(BaseModel):
    order_id: int
    cl_ord_id: str
    session: str
    part: Part
    quantity: int
    open_quantity: int
    working_price: Shown | None
    display_price: Shown | None
    priority: int
    step: int


class BookAnswer(BaseModel):
    pbbo: Pbbo
    away: Away
    bids: list[BookEntry]
    asks: list[BookEntry]


class SymbolAnswer(BaseModel):
    symbol: str
    round_lot: int
    prior_close: Shown | None
    last_sale: Shown | None
    lower_band: Shown | None
    upper_band: Shown | None
    phase: str
    halted: bool
    short_sale_test: bool
    feed: bool
    pbbo: Pbbo


class TradeAnswer(BaseModel):
    id: int
    time: str
    symbol: str
    deal_id: int
    quantity: int
    price: Shown
    market: str
    taker_side: str
    taker: str
    taker_order_id: int
    taker_session: str
    provider: str | None
    provider_order_id: int | None
    provider_session: str | None
    auction: Auction | None
    busted: bool


class SessionAnswer(BaseModel):
    comp_id: str
    exchange_comp_id: str
    dialect: str
    logged_on: bool
    next_in: int
    next_out: int


class ClockAnswer(BaseModel):
    mode: str
    time: time_of_day
    phase: str


class OpenRoute(BaseModel):
    deal_id: int
    symbol: str
    order_id: int
    cl_ord_id: str
    market: str
    quantity: int
    price: Shown


class ExplanationStep(BaseModel):
    time: str
    text: str
    reason: str
    rule: str | None
    evidence: str
    quotes: str
    away: Touch
    pbbo: Pbbo


class Explanation(BaseModel):
    cl_ord_id: str
    session: str
    order_id: int
    symbol: str | None
    status: str
    filled: int
    open_quantity: int
    steps: list[ExplanationStep]
    shortened: bool
    now: list[ExplanationStep]
