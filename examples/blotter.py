"""A client's own record of its orders, kept from ExecutionReports."""

from dataclasses import dataclass, field
from decimal import Decimal

Fields = dict[int, str]


@dataclass
class Order:
    cl_ord_id: str
    """The current one: that of the order, or of its last replace that was accepted."""
    fields: Fields
    leaves: int
    fills: dict[str, tuple[int, Decimal]] = field(default_factory=dict)
    """By ExecID, so that a duplicate counts once and a bust can find its fill."""

    @property
    def held(self) -> int:
        return sum(quantity for quantity, _ in self.fills.values())

    @property
    def cost(self) -> Decimal:
        return sum((quantity * price for quantity, price in self.fills.values()), Decimal(0))


class Blotter:
    def __init__(self) -> None:
        self.orders: dict[str, Order] = {}
        """By every ClOrdID that has been used for them."""

    def on_report(self, report: Fields) -> None:
        # An OrderCancelReject changes nothing, whatever its OrdStatus says.
        order = self.orders.get(report.get(41, "")) or self.orders.get(report[11])
        if report[35] != "8" or order is None:
            return
        order.leaves = int(report[151])
        if report.get(20) == "1" or report[150] == "H":
            self.on_bust(order, report)
        elif report[150] in ("1", "2", "F") and report.get(20) != "3":
            self.on_fill(order, report)
        elif report[150] == "5":
            self.on_replaced(order, report)

    def on_fill(self, order: Order, report: Fields) -> None:
        order.fills[report[17]] = int(report[32]), Decimal(report[31])

    def on_bust(self, order: Order, report: Fields) -> None:
        order.fills.pop(report[19], None)

    def on_replaced(self, order: Order, report: Fields) -> None:
        order.cl_ord_id = report[11]
