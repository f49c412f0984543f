"""Connects a source of quotes to the venue, for the symbols that are on the feed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import structlog

from exchange.commands import AwayQuote, SetAwayQuotes
from exchange.orders import Listing
from gateways.feed.files import read_quotes, recognise_format
from gateways.feed.player import play
from gateways.feed.settings import FeedSettings
from gateways.feed.synthetic import synthetic_ticks
from gateways.feed.ticks import Tick
from gateways.textfiles import UnreadableFileError
from gateways.venue import Venue

MAX_MARKETS = 64
"""For one symbol."""

log = structlog.get_logger()


def open_source(settings: FeedSettings, listings: Sequence[Listing]) -> Iterator[Tick]:
    """A file's first row is read now, so that a wrong file stops the start."""
    if settings.source == "synthetic":
        return synthetic_ticks(listings, settings.seed)
    if settings.source == "manual" or settings.path is None:
        return iter(())
    name = settings.format or recognise_format(settings.path)
    symbol = (settings.symbol or listings[0].symbol) if name == "lean" else None
    ticks = read_quotes(settings.path, name, symbol)
    return chain([next(ticks)], ticks)


class Feed:
    def __init__(self, venue: Venue, settings: FeedSettings) -> None:
        self._venue = venue
        self._settings = settings
        self._latest: dict[str, dict[str, AwayQuote]] = defaultdict(dict)
        self._warned: set[str] = set()
        self._source = settings.model_dump_json(exclude={"speed"})
        with venue.turn():
            saved = venue.day.store.state("feed", tuple[str, set[str]])
            source, self.taken_off = saved or (self._source, set())
            if source != self._source:  # Its markets may never quote again.
                for symbol in sorted(venue.day.sequencer.books.keys() - self.taken_off):
                    venue.submit(SetAwayQuotes(symbol, ()))
            self._save()
        venue.on_new_day += (self._save, self._latest.clear)

    async def run(self, ticks: Iterator[Tick]) -> None:
        replays = self._settings.source == "replay"
        try:
            await play(ticks, self._settings.speed if replays else 1, self._publish)
        except UnreadableFileError as error:
            log.error("replay stopped", why=str(error))
        else:
            if replays:
                log.info("replay finished, and its last quotes stay")

    def take_off(self, symbol: str, *instead: AwayQuote) -> None:
        """Within a turn: drop the feed's quotes for a symbol, and publish no more."""
        if symbol not in self.taken_off:
            self.taken_off.add(symbol)
            self._save()
            self._venue.submit(SetAwayQuotes(symbol, instead))

    def take_over(self, quote: AwayQuote) -> None:
        """Within a turn: publish a quote that was set by hand, in place of the feed's."""
        if quote.symbol in self.taken_off:
            self._venue.submit(quote)
        else:
            self.take_off(quote.symbol, quote)

    def put_on(self, symbol: str) -> None:
        """Within a turn: replace the quotes that were set by hand with the feed's."""
        if symbol in self.taken_off:
            self.taken_off.remove(symbol)
            self._save()
            self._venue.submit(SetAwayQuotes(symbol, tuple(self._latest[symbol].values())))

    def _save(self) -> None:
        self._venue.day.remember("feed", (self._source, sorted(self.taken_off)))

    def _publish(self, quotes: list[AwayQuote]) -> None:
        venue = self._venue
        with venue.turn():
            for quote in quotes:
                if self._is_wanted(quote):
                    self._latest[quote.symbol][quote.market] = quote
                    if quote.symbol not in self.taken_off:
                        venue.submit(quote)

    def _is_wanted(self, quote: AwayQuote) -> bool:
        if self._settings.symbol not in (None, quote.symbol) and self._settings.source == "replay":
            return False
        if quote.symbol not in self._venue.day.sequencer.books:
            self._warn_once("skipping quotes for symbols that [[symbols]] does not list", quote)
            return False
        markets = self._latest[quote.symbol]
        if len(markets) >= MAX_MARKETS and quote.market not in markets:
            self._warn_once(f"skipping quotes from markets beyond the first {MAX_MARKETS}", quote)
            return False
        return True

    def _warn_once(self, event: str, quote: AwayQuote) -> None:
        if event not in self._warned:
            self._warned.add(event)
            log.warning(event, first=f"{quote.symbol} from {quote.market}")
