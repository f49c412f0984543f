"""A trading day in memory: restored from its store, and saved to it after every turn."""

from collections.abc import Mapping, Sequence, Set

from exchange import events as e
from exchange.commands import Bust, Command, Configure, NewOrder, RefusedOrder, SetPhase
from exchange.orders import Listing
from exchange.sequencer import Sequencer
from exchange.snapshots import (
    BookState,
    OrderState,
    book_state,
    order_state,
    restore,
    sequencer_state,
)
from gateways.errors import UserError
from gateways.fix.chains import BACKGROUND, CONTROL_API, Blotter, Ticket
from gateways.fix.dispatch import Dispatcher
from gateways.fix.mishaps import Mishaps
from gateways.fix.pillar.protections import LockOut
from gateways.fix.reporter import Reporter
from gateways.fix.session import Session, SessionState
from gateways.journal.positions import Position, Positions, book_trade
from gateways.journal.pruning import SNAPSHOTS
from gateways.journal.records import DayState, Snapshot, Step, Trade
from gateways.journal.store import Commit, Store


class Day:
    def __init__(
        self,
        number: int,
        store: Store,
        listings: tuple[Listing, ...],
        dispatcher: Dispatcher,
        background_history: int,
    ) -> None:
        """Take up what the store holds. No rule runs, so it is what clients were told."""
        sessions = dispatcher.sessions
        self._dispatcher = dispatcher
        self.number = number
        self.store = store
        self._next = Commit(0)
        self._symbols: set[str] = set()
        self._snapshot_every = -(-background_history // SNAPSHOTS)

        saved = store.state("day", DayState)
        self.is_new = saved is None
        orders = list(store.open_orders())
        _check_still_configured(orders, listings, sessions)
        if saved is None:
            self.sequencer = Sequencer(dispatcher.rulebook, listings)
        else:
            books = store.states("book:", BookState)
            self.sequencer = restore(saved.sequencer, books, (state for _, state in orders))
        self.blotter = Blotter(store, (ticket for ticket, _ in orders))
        self._reporter = Reporter(self.blotter, dispatcher)
        dispatcher.day, dispatcher.count = number, saved.reports if saved else 0
        self.trade_count = saved.trades if saved else 0
        self._since_snapshot = saved.since_snapshot if saved else 0
        self.positions: Positions = {
            (each.session, each.symbol): each for each in store.states("position:", Position)
        }
        self.blocked = set(saved.blocked if saved else ())
        """The MPIDs that may not enter orders."""
        for comp_id, session in sessions.items():
            session.state = store.state(f"session:{comp_id}", SessionState) or SessionState()
            session.unsaved, session.lock_out, session.mishaps = [], LockOut(), Mishaps()

    def apply(self, command: Command, now: int) -> list[e.Event]:
        if isinstance(command, SetPhase):
            self._symbols.update(self.sequencer.books)
        elif isinstance(command, Configure):
            self._symbols.update(self.sequencer.books, (each.symbol for each in command.listings))
        elif isinstance(command, NewOrder):
            if command.terms.symbol in self.sequencer.books:
                self._symbols.add(command.terms.symbol)
        elif not isinstance(command, RefusedOrder | Bust):
            self._symbols.add(command.symbol)
        events = self.sequencer.apply(command)
        self._next.steps.append(Step(command, events))
        self._reporter.follow(events, now)
        for event in events:
            self._index(event, now)
        return events

    @property
    def changes(self) -> tuple[Set[str], Sequence[Trade]]:
        """Since the last commit: the symbols that had a command, and the trades and busts."""
        return self._symbols, self._next.trades

    def block(self, mpid: str, blocked: bool) -> None:
        (self.blocked.add if blocked else self.blocked.discard)(mpid)

    def bust(self, trade: Trade, now: int) -> None:
        taker, provider = map(self.blotter.latest, (trade.taker_order_id, trade.provider_order_id))
        assert taker is not None
        for ticket in filter(None, (taker, provider)):
            self.blotter.add(ticket)
        self._record(trade._replace(busted=True))
        self._symbols.add(trade.symbol)
        deal = trade.symbol, trade.deal_id, trade.quantity, trade.price
        if provider is None:
            self.apply(Bust(*deal, taker.order_id, None, trade.market), now)
        else:
            self.apply(Bust(*deal, taker.order_id, provider.order_id, None, trade.auction), now)

    def rewind(self, session: Session) -> None:
        session.rewind()
        self._next.rewinds.append(
            (session.comp_id, session.state.resets, session.state.last_report)
        )

    def remember(self, name: str, value: object) -> None:
        """Keep a gateway's own state with the day, for `store.state` to give back."""
        self._next.state[name] = value

    def commit(self, sessions: list[Session], now: int) -> None:
        commit, sequencer = self._next, self.sequencer
        if not (commit.steps or commit.state or sessions):
            return
        commit.time = now
        commit.first_number = sequencer.number - len(commit.steps) + 1
        self._mark_expendable(commit)
        commit.state["day"] = DayState(
            sequencer_state(sequencer),
            self._dispatcher.count,
            sorted(self.blocked),
            self.trade_count,
            self._since_snapshot,
        )
        for symbol in self._symbols:
            book = sequencer.books.get(symbol)
            commit.state[f"book:{symbol}"] = book and book_state(book)
        tickets, commit.names = self.blotter.take_changes()
        commit.orders = [(ticket, self._open_state(ticket)) for ticket in tickets]
        for session in sessions:
            commit.state[f"session:{session.comp_id}"] = session.state
            if session.unsaved:
                commit.traffic.append((session, session.unsaved))
                session.unsaved = []
        self.store.commit(commit)
        self._next, self._symbols = Commit(0), set()

    def _mark_expendable(self, commit: Commit) -> None:
        tickets, sequencer = self.blotter.tickets, self.sequencer
        commit.expendable = all(
            isinstance(subject, str) or tickets[subject].expendable for subject in commit.subjects
        )
        self._since_snapshot += len(commit.steps) if commit.expendable else 0
        if self._since_snapshot >= self._snapshot_every > 0:
            self._since_snapshot = 0
            books = sequencer.books.values()
            commit.snapshot = Snapshot(
                sequencer_state(sequencer),
                [book_state(book) for book in books],
                [order_state(order) for book in books for order in book.orders.values()],
            )

    def _open_state(self, ticket: Ticket) -> OrderState | None:
        if not ticket.is_open or ticket.terms is None:
            return None
        return order_state(self.sequencer.books[ticket.terms.symbol].orders[ticket.order_id])

    def _index(self, event: e.Event, now: int) -> None:
        subjects = self._next.subjects
        if isinstance(event, e.MidpointMoved):
            subjects.add(event.symbol)
            return
        subjects.add(event.order_id)
        if isinstance(event, e.Traded):
            subjects.add(event.provider_id)
            self._add_trade(event, self.sequencer.rulebook.mic, event.provider_id, now)
        elif isinstance(event, e.AwayFilled):
            self._add_trade(event, event.market, None, now)
        elif isinstance(event, e.PassedOver | e.Allocated) and event.contra_id is not None:
            subjects.add(event.contra_id)
        elif isinstance(event, e.Accepted) and event.replaces is not None:
            subjects.add(event.replaces)

    def _add_trade(
        self, event: e.Traded | e.AwayFilled, market: str, provider_id: int | None, now: int
    ) -> None:
        taker = self.blotter.tickets[event.order_id]
        provider = None if provider_id is None else self.blotter.tickets[provider_id]
        assert taker.terms is not None
        if provider is not None and taker.session != provider.session:
            taker.expendable = provider.expendable = False  # A bust will need both.
        self.trade_count += 1
        self._record(
            Trade(
                self.trade_count,
                now,
                taker.terms.symbol,
                event.deal_id,
                event.quantity,
                event.price,
                market,
                taker.terms.side.value,
                taker.order_id,
                taker.session,
                taker.cl_ord_id,
                provider_id,
                provider.session if provider else None,
                provider.cl_ord_id if provider else None,
                event.auction if isinstance(event, e.Traded) else None,
            )
        )

    def _record(self, trade: Trade) -> None:
        self._next.trades.append(trade)
        for position in book_trade(self.positions, trade):
            self._next.state[f"position:{position.session}:{position.symbol}"] = position


def _check_still_configured(
    orders: list[tuple[Ticket, OrderState]],
    listings: tuple[Listing, ...],
    sessions: Mapping[str, Session],
) -> None:
    symbols = {listing.symbol for listing in listings}
    for ticket, order in orders:
        if ticket.session == BACKGROUND:
            continue
        if order.terms.symbol not in symbols:
            missing = f"the symbol {order.terms.symbol}"
        elif ticket.session == CONTROL_API:
            continue
        elif ticket.session not in sessions:
            missing = f"the session {ticket.session}"
        elif sessions[ticket.session].is_pillar != bool(ticket.scope):
            missing = (
                f"{ticket.session} in {'the pillar' if ticket.scope else 'a standard'} dialect"
            )
        else:
            continue
        raise UserError(
            f"the stored day has open orders for {missing}, which the settings no longer list: "
            "put it back, or start with --new-day"
        )
