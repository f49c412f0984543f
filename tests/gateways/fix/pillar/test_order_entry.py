"""Orders and their reports in the pillar dialect."""

import re

import pytest

from tests.support.exchange import pillar_session

SESSIONS = [pillar_session(), pillar_session("PILLAR2"), {"comp_id": "CLIENT2"}]


@pytest.fixture
def exchange(start, request):
    running = start(sessions=SESSIONS, **getattr(request, "param", {}))
    running.quote("10.00", "10.05")
    return running


@pytest.fixture
def wire(exchange):
    return exchange.logged_on("PILLAR1")


def rest(wire, *orders, header=""):
    for changes in orders:
        wire.order(changes, header)
        ack = wire.expect("150=0")
    return ack


def test_an_ack_returns_the_order_with_its_working_price(wire):
    wire.order("1=ACCT|44=10.07|9303=N|9416=A|58=note", header="50=MM1|116=DESK")
    ack = wire.expect(
        "35=8|50=PILLAR1|57=MM1|128=ABCD|116=DESK|115|150=0|39=0|20=0|11=A|1=ACCT|38=100|40=2|"
        "44=10.07|54=1|55=IBM|59=0|386=1|336=2|528=A|9303=N|9416=A|14=0|151=100|31=0|32=0|"
        "20004=10.05|20006=1|20005=0|9730=5|58|6"
    )
    assert re.fullmatch(r"\d{8}-\d\d:\d\d:\d\d\.\d{9}", ack[20009])
    assert ack[20009].startswith(ack[52])
    assert ack[20010].startswith(ack[60])
    assert ack[37].isdigit()


def test_an_ack_says_what_best_price_the_order_may_make(wire):
    prices = ("9.99", "9.98", "10.00", "10.01", "10.02|18=N")
    assert [rest(wire, f"11={n}|44={p}")[9730] for n, p in enumerate(prices)] == list("10450")


def test_a_later_reprice_is_not_reported(exchange, wire):
    rest(wire, "44=10.07|18=M")
    exchange.quote("10.00", "10.06")
    wire.expect_nothing()


@pytest.mark.parametrize(
    ("resting", "arriving", "added", "removed"),
    [
        ("44=10.01", "44=10.01", "A", "R"),
        ("44=10.01|18=N", "44=10.01|59=3", "AND", "RI"),
        ("44=10.01", "44=10.01|18=N", "A", "RND"),
        ("44=10.04|18=M", "44=10.01|18=M|40=P", "AML", "RML"),
        ("55=PENNY|44=0.85|18=N", "55=PENNY|44=0.85", "ANZ", "RZ"),
    ],
)
def test_both_sides_of_a_fill_share_a_deal(exchange, wire, resting, arriving, added, removed):
    other = exchange.logged_on("PILLAR2")
    rest(wire, resting)
    rest(other, f"54=2|{arriving}")
    taker = other.expect(f"150=2|39=2|32=100|30=XCIS|9730={removed}|20008=1")
    provider = wire.expect(f"150=2|9730={added}|9483={taker[9483]}")
    assert int(taker[9483]) >> 32 == 1
    assert taker[17] != provider[17]


def test_a_routed_fill_names_our_own_market(wire):
    rest(wire, "44=10.05")
    wire.expect("150=2|30=XCIS|9730=X")


def test_a_cancel_is_pending_first(wire):
    order_id = rest(wire, "")[37]
    wire.cancel("11=B|41=A")
    wire.expect("150=6|39=6|11=B|41=A|151=100")
    wire.expect(f"150=4|39=4|11=B|41=A|151=0|37={order_id}")


def test_a_modify_keeps_the_order_id_and_a_replace_does_not(exchange, wire):
    order_id = rest(wire, "54=2|38=300|44=10.04")[37]
    wire.replace("11=B|41=A|54=5|114=N|38=200|44=10.04")
    wire.expect("150=M|39=M|11=B|41=A")
    wire.expect(f"150=5|39=5|11=B|41=A|37={order_id}|54=5|38=200|151=200")
    wire.replace("11=C|41=B|54=2|38=200|44=10.03")
    wire.expect(f"150=E|39=E|37={order_id}")
    assert wire.expect("150=5|39=5|11=C|41=B|20004=10.03")[37] != order_id
    wire.replace("11=D|41=C|54=2|38=0|44=10.03")
    wire.expect("150=M")
    wire.expect("150=4|11=D|41=C|151=0")


@pytest.mark.parametrize(
    "exchange",
    [{"pillar": {"pending_reports": False, "liquidity_codes": {"routed": ["XU", "XUZ"]}}}],
    indirect=True,
)
def test_what_is_inferred_can_be_set_otherwise(wire):
    rest(wire, "38=200|44=10.05")
    wire.expect("150=1|9730=XU")
    wire.cancel("11=B|41=A")
    wire.expect("150=4")


@pytest.mark.parametrize("exchange", [{"routing": {"manual": True}}], indirect=True)
@pytest.mark.parametrize(
    ("kind", "changes", "code"),
    [
        ("cancel", "", "R109"),
        ("replace", "38=400|44=10.05", "R114"),
        ("replace", "38=200|44=10.05", "R115"),
    ],
)
def test_a_second_request_meets_the_pending_one(wire, kind, changes, code):
    order_id = rest(wire, "38=300|44=10.05")[37]
    getattr(wire, kind)(f"11=B|41=A|{changes}")
    wire.expect("35=8")
    wire.cancel("11=C|41=A")
    assert wire.expect(f"35=9|11=C|41=A|39=8|434=1|37={order_id}|102")[58].startswith(code)


def test_an_unknown_order_is_too_late(wire):
    wire.cancel("11=B|41=A")
    wire.expect("35=9|37=0|39=8|434=1|128=ABCD|58=R107: Too Late to Cancel")
    wire.replace("11=C|41=A")
    wire.expect("35=9|434=2|58=R263: Too Late to Replace")


@pytest.mark.parametrize(
    ("changes", "header", "code"),
    [
        ("", "115=NOPE", 6),
        ("", "57=OTHER", 5),
        ("18=L", "", 12),
        ("38=0", "", 14),
        ("38=5000001", "", 14),
        ("40=9", "", 15),
        ("44=10.001", "", 16),
        ("44", "", 16),
        ("54=2|44=2147.49", "", 16),
        ("528=Q", "", 17),
        ("54=8", "", 19),
        ("55=NOPE", "", 20),
        ("59=1", "", 22),
        ("63=0", "", 23),
        ("110=101|59=3", "", 29),
        ("111=99", "", 30),
        ("54=5", "", 31),
        ("54=6|114=Y", "", 31),
        ("336=1", "", 42),
        ("9303=E", "", 57),
        ("40=P|18=P|9403=0.005", "", 58),
        ("9416=4", "", 59),
        ("44=11.06", "", 81),
        ("18=d", "", 98),
        ("111=100|9416=A", "", 98),
        ("55=KO|44=62|40=P|18=R", "", 101),
        ("55=KO|40=1|44", "", 102),
    ],
)
def test_a_well_formed_order_that_is_not_allowed_gets_its_r_code(wire, changes, header, code):
    wire.order(changes, header)
    text = wire.expect("35=8|150=8|39=8|151=0")[58]
    assert text.startswith(f"R{code:03}: ")
    assert len(text) <= 40


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ("59=3", "R106: Cancel Remaining IOC"),
        ("44=10.05|9303=N|20003=3", "R241: Cancel - avoid reprice inst"),
        ("44=10.04|20003=1", "R085: LULD Cancel Instruction"),
    ],
)
def test_an_unsolicited_cancel_gives_its_cause(exchange, wire, changes, text):
    exchange.patch(upper_band="10.03")
    rest(wire, changes)
    wire.expect(f"150=4|39=4|11=A|41|58={text}")


@pytest.mark.parametrize("exchange", [{"clock": "manual"}], indirect=True)
def test_expiry(exchange, wire):
    rest(wire, "")
    exchange.call("PUT", "/api/clock", time="16:00:00")
    wire.expect("150=3|39=3|151=0|58=R104: Done for Day")


def test_a_cl_ord_id_is_unique_only_among_an_mpids_open_orders(exchange, wire):
    rest(wire, "59=3")
    wire.expect("150=4")
    rest(wire, "")
    rest(wire, "44=10.02", header="115=WXYZ")
    wire.order()
    wire.expect("150=8|58=R011: Invalid ClOrdID")
    wire.cancel("11=B|41=A", header="115=WXYZ")
    wire.expect("150=6|44=10.02|128=WXYZ")


@pytest.mark.parametrize(("subscribed", "acks"), [("95=3|96=01T", 1), ("", 0)])
def test_a_replenishment_is_acknowledged_if_asked_for(exchange, subscribed, acks):
    wire = exchange.logged_on("PILLAR1", changes=subscribed)
    order_id = rest(wire, "38=500|111=100")[37]
    exchange.enter("sell 100 IBM @ 10.01")
    wire.expect(f"150=1|37={order_id}")
    for _ in range(acks):
        assert wire.expect("150=0|39=0|20007=2|20004=10.01|20006=0|9730=1")[37] != order_id
    wire.expect_nothing()


@pytest.mark.parametrize(
    ("modifier", "reports"),
    [
        ("N", ["11=B|150=4"]),
        ("O", ["11=A|150=4"]),
        ("C", ["11=B|150=C|39=C|32=100|31=10.01|151=0", "11=A|150=C|151=200", "11=A|150=4"]),
        ("D", ["11=B|150=C|151=0", "11=A|150=C|32=100|31=10.01|151=200|14=0"]),
    ],
)
def test_self_trade_reports(wire, modifier, reports):
    rest(wire, "38=300|7928=N", f"11=B|54=2|7928={modifier}")
    for report in reports:
        wire.expect(f"{report}|58=R133: STP Cancel")
    wire.expect_nothing()


@pytest.mark.parametrize(
    ("changes", "header", "exec_type"),
    [
        ("", "116=TWO", "2"),
        ("20013=1", "116=TWO", "4"),
        ("", "115=WXYZ|116=ONE", "2"),
        ("7928=T", "116=ONE", "2"),
    ],
)
def test_who_counts_as_self(exchange, changes, header, exec_type):
    wire = exchange.logged_on("PILLAR1", changes="95=3|96=00N")
    rest(wire, "", header="116=ONE")
    rest(wire, f"11=B|54=2|{changes}", header=header)
    wire.expect(f"11=B|150={exec_type}")


@pytest.mark.parametrize(
    ("bulk", "left"),
    [
        ("37=2", ["OTHER"]),
        ("37=1|54=1", ["OTHER", "SELL"]),
        ("37=1|54=2", ["BUY", "OTHER", "WXYZ"]),
        ("37=2|55=KO", ["BUY", "OTHER", "SELL", "WXYZ"]),
        ("37=8", ["WXYZ"]),
        ("37=7", ["BUY", "OTHER", "SELL", "WXYZ"]),
    ],
)
def test_a_bulk_cancels_scope(exchange, wire, bulk, left):
    rest(wire, "11=BUY", "11=SELL|54=5|114=N|44=10.04")
    rest(wire, "11=WXYZ", header="115=WXYZ")
    rest(exchange.logged_on("PILLAR2"), "11=OTHER")
    wire.send("F", f"11=BULK|{bulk}")
    for name in ("BUY", "SELL", "WXYZ"):
        if name not in left:
            wire.expect(f"150=4|11=BULK|41={name}|58=R111: Firm Bulk Cancel")
    wire.expect_nothing()
    assert sorted(exchange.names("bids") + exchange.names("asks")) == left


def test_an_mpid_is_blocked_on_every_session_until_the_block_is_lifted(exchange, wire):
    other = exchange.logged_on("PILLAR2")
    wire.send("F", "11=BLOCK|37=10")
    wire.expect_nothing()
    other.order()
    other.expect("150=8|58=R164: MPID Blocked")
    rest(other, "", header="115=WXYZ")
    wire.send("F", "11=LIFT|37=11")
    rest(wire, "")


@pytest.mark.parametrize("code", [0, 6, 13])
def test_an_invalid_bulk_code(wire, code):
    wire.send("F", f"11=BULK|37={code}")
    wire.expect("35=9|11=BULK|41|58=R136: Invalid Bulk Cancel")


def test_a_bust_repeats_the_deal(exchange, wire):
    rest(wire, "44=10.05")
    fill = wire.expect("150=2")
    exchange.call("POST", "/api/trades/1/bust")
    assert wire.expect(f"20=1|19={fill[17]}|9483={fill[9483]}|32=100|14=0")[17] != fill[17]


def test_the_log_says_what_to_change(serve):
    served = serve()
    wire = served.logged_on("PILLAR1")
    wire.order("21=1")
    wire.order("54=5")
    wire.order("59=1")
    wire.send("1", "112=X")
    assert [wire.receive()[35] for _ in range(4)] == ["3", "8", "8", "0"]
    assert "tag 21 is not defined for NewOrderSingle: leave it out" in served.errors()
    locate, time_in_force = (line["why"] for line in served.logged("order rejected"))
    assert "LocateReqd(114)=N" in locate
    assert "TimeInForce(59)=1, so use one of 0 2 3 7" in time_in_force


@pytest.mark.parametrize(("changes", "header"), [("1=Y", ""), ("528=P", ""), ("", "116=DESK")])
def test_any_other_change_makes_a_lower_quantity_a_full_replace(exchange, wire, changes, header):
    rest(wire, "38=500", "11=OTHER")
    wire.replace(f"11=B|41=A|38=400|{changes}", header)
    wire.expect("150=E")
    assert exchange.names("bids") == ["OTHER", "B"]


@pytest.mark.parametrize(("header", "code"), [("50=MM2|128=ALGO", "R002"), ("50=MM1", "R008")])
def test_a_replace_repeats_the_orders_header(wire, header, code):
    rest(wire, "", header="50=MM1|128=ALGO")
    wire.replace("11=B|41=A|38=200", header)
    assert wire.expect("35=9")[58].startswith(code)


def test_a_report_has_its_trading_session_even_if_the_order_had_none(wire):
    wire.order("386=0|336")
    wire.expect("150=8|386=1|336=2|58=R043: Invalid NoTradingSessions")


def test_an_unsolicited_cancel_is_not_flagged_as_throttled(wire):
    rest(wire, "7928=O")
    burst = [wire.build("0") for _ in range(3000)]
    wire.socket.sendall(b"".join([*burst, wire.build("D", wire.order_fields("11=B|54=2|7928=O"))]))
    wire.expect("11=B|150=0|20005=1")
    wire.expect("11=A|150=4|20005=0")


def test_a_reset_of_the_numbers_keeps_the_orders(exchange):
    wire = exchange.logged_on("PILLAR1", changes="95=3|96=10T")
    rest(wire, "")
    exchange.call("POST", "/api/sessions/PILLAR1/reset")
    wire.expect("35=5|1409=4")
    wire.expect_closed()
    assert exchange.names("bids") == ["A"]
