"""A scenario, as read from its file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from exchange.commands import AwayQuote, SetBands, SetLastSale
from exchange.orders import Listing, Terms
from exchange.rules.rulebooks import DEFAULT_RULEBOOK, Rulebook

SYMBOL = "IBM"


class Enter(NamedTuple):
    name: str
    terms: Terms


class CancelOrder(NamedTuple):
    name: str


class ReplaceOrder(NamedTuple):
    name: str
    terms: Terms


MarketChange = AwayQuote | SetBands | SetLastSale
Action = Enter | CancelOrder | ReplaceOrder | MarketChange


@dataclass
class Step:
    line: int
    """Counted from 0."""
    action: Action
    expected: dict[int, str] = field(default_factory=dict)
    """By line."""


@dataclass
class Scenario:
    path: Path
    lines: list[str]
    rulebook: Rulebook = DEFAULT_RULEBOOK
    listing: Listing = field(default_factory=lambda: Listing(SYMBOL))
    steps: list[Step] = field(default_factory=list)
