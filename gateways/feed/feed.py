"""Connects a source of quotes to the venue, for the symbols that are on the feed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import structlog

from exchange.commands import AwayQuote, SetAwayQuotes, SetHalt
from exchange.orders import Listing
from gateways.feed.player import Player
from gateways.feed.replay import Replay
from gateways.feed.settings import FeedSettings
from gateways.feed.synthetic import synthetic_ticks
from gateways.feed.ticks import Event, Halt, Tick
from gateways.textfiles import UnreadableFileError
from gateways.venue import Venue

log = structlog.get_logger()


def open_source(
    settings: FeedSettings, listings: Sequence[Listing], mic: str
) -> Iterator[Event | None]:
    if settings.source == "synthetic":
        return synthetic_ticks(listings, settings.seed)
    if settings.source == "manual" or settings.path is None:
        return iter(())
    return Replay(settings.path, settings, listings, mic).open()


class Feed:
    def __init__(self, venue: Venue, settings: FeedSettings) -> None:
        self._venue = venue
        self.settings = settings
        self.player = Player(settings.speed if settings.source == "replay" else 1, self._publish)
        self.error: str | None = None
        self._latest: dict[str, dict[str, AwayQuote]] = defaultdict(dict)
        self._halted: set[str] = set()
        self._source = settings.model_dump_json(exclude={"speed", "loop"})
        with venue.turn():
            saved = venue.day.store.state("feed", tuple[str, set[str]])
            source, self.taken_off = saved or (self._source, set())
            if source != self._source:  # Its markets may never quote again.
                for symbol in sorted(venue.day.sequencer.books.keys() - self.taken_off):
                    venue.submit(SetAwayQuotes(symbol, ()))
            self._save()
        venue.on_new_day += (self._save, self._latest.clear, self._halted.clear)

    async def run(self, events: Iterator[Event | None]) -> None:
        try:
            await self.player.play(events)
        except UnreadableFileError as error:
            self.error = str(error)
            log.error("replay stopped", why=self.error)
        else:
            if self.settings.source == "replay":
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

    def _publish(self, events: list[Event]) -> None:
        with self._venue.turn():
            for event in events:
                if isinstance(event, Tick):
                    self._latest[event.quote.symbol][event.quote.market] = event.quote
                    self._submit(event.quote)
                elif isinstance(event, Halt):
                    halt = event.command
                    (self._halted.add if halt.halted else self._halted.discard)(halt.symbol)
                    self._submit(halt)
                else:
                    self._rewind()

    def _rewind(self) -> None:
        """The last quotes of a file would cross its first, and its last halt would never end."""
        for symbol in self._latest:
            self._submit(SetAwayQuotes(symbol, ()))
        for symbol in sorted(self._halted):
            self._submit(SetHalt(symbol, False))
        self._latest.clear()
        self._halted.clear()

    def _submit(self, command: AwayQuote | SetAwayQuotes | SetHalt) -> None:
        if command.symbol not in self.taken_off:
            self._venue.submit(command)
