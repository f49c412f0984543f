import pytest

from tests.support.exchange import Exchange


def enter(exchange, order, **more):
    return exchange.call("POST", "/api/orders", order=order, **more)


def test_an_order_in_words_rests_trades_with_a_client_and_is_cancelled(exchange):
    order = enter(exchange, "sell 300 IBM @ 10.03 hidden", cl_ord_id="S1")
    assert (order["session"], order["status"], order["open_quantity"]) == (
        "control API",
        "new",
        300,
    )
    assert exchange.enter("buy 100 IBM @ 10.03")[-1][32] == "100"
    cancelled = exchange.call("DELETE", "/api/orders/S1")
    assert (cancelled["status"], cancelled["filled"]) == ("cancelled", 100)
    assert exchange.names("asks") == []
    for route in ("/api/orders/S1/explanation", f"/api/explanations/{order['order_id']}"):
        assert exchange.call("GET", route) == cancelled
    assert exchange.api.delete("/api/orders/S1").status_code == 409


def test_an_order_that_the_rules_refuse_says_why(exchange):
    order = enter(exchange, "buy 100 IBM @ 10.005")
    assert order["status"] == "rejected"
    assert "not a multiple of 0.01" in order["steps"][-1]["text"]
    assert enter(exchange, "buy 100 NOPE @ 10")["status"] == "rejected"


def test_a_made_up_name_avoids_one_that_a_user_took(exchange):
    taken = f"API-{enter(exchange, 'buy 100 IBM @ 10')['order_id'] + 2}"
    enter(exchange, "buy 100 IBM @ 10", cl_ord_id=taken)
    enter(exchange, "buy 100 IBM @ 10")
    assert len(set(exchange.names("bids"))) == 3


def test_a_cancel_waits_for_routed_shares(start):
    exchange = start(routing={"manual": True})
    exchange.quote("10.00", "10.05")
    enter(exchange, "buy 300 IBM @ 10.05", cl_ord_id="B1")
    for _ in range(2):
        assert exchange.call("DELETE", "/api/orders/B1")["open_quantity"] > 0
    [route] = exchange.call("GET", "/api/routes")
    exchange.call("POST", f"/api/routes/{route['deal_id']}", filled=40)
    order = exchange.call("GET", "/api/orders/B1/explanation")
    assert (order["status"], order["filled"]) == ("cancelled", 40)


def test_an_order_outlives_a_restart(serve):
    first = serve()
    enter(first, "buy 100 IBM @ 10", cl_ord_id="B1")
    first.kill()
    assert serve().call("DELETE", "/api/orders/B1")["status"] == "cancelled"


def test_positions_count_both_parties_and_no_busted_trade(exchange):
    enter(exchange, "sell 300 IBM @ 10.03")
    exchange.enter("buy 100 IBM @ 10.03", "buy 200 IBM @ 10.03")
    exchange.call("POST", "/api/trades/1/bust")
    keys = ("session", "net", "bought", "sold", "paid", "received")
    assert [tuple(map(each.get, keys)) for each in exchange.call("GET", "/api/positions")] == [
        ("CLIENT2", 200, 200, 0, "2006.00", "0.00"),
        ("control API", -200, 0, 200, "0.00", "2006.00"),
    ]
    assert len(exchange.call("GET", "/api/positions?session=control API&symbol=ibm")) == 1
    assert exchange.call("GET", "/api/positions?symbol=KO") == []


@pytest.mark.parametrize(
    ("method", "route", "body", "status", "why"),
    [
        ("POST", "/api/orders", {"order": "buy 100 IBM @ 10 aol"}, 422, "nearest is 'alo'"),
        ("POST", "/api/orders", {"order": ""}, 422, "is written like"),
        ("POST", "/api/orders", {"order": "buy 1 IBM @ 10", "cl_ord_id": "a/b"}, 422, "cl_ord_id"),
        ("POST", "/api/orders", {"order": "buy 1 IBM @ 10", "cl_ord_id": "B1"}, 409, "used today"),
        ("DELETE", "/api/orders/THEIRS", None, 404, "through this API"),
        ("GET", "/api/explanations/999", None, 404, "no order"),
        ("GET", "/api/positions?session=CLIENT", None, 404, "unknown session"),
    ],
)
def test_a_bad_request_names_its_cause(exchange, method, route, body, status, why):
    enter(exchange, "buy 100 IBM @ 10", cl_ord_id="B1")
    client = exchange.client()
    client.order("buy 100 IBM @ 10", {11: "THEIRS"})
    client.drain()
    answer = exchange.api.request(method, route, json=body)
    assert answer.status_code == status
    assert why in answer.json()["detail"]
    assert exchange.names("bids") == ["B1", "THEIRS"]


def test_a_position_may_outgrow_64_bits(start, tmp_path):
    with Exchange.started({"data_dir": tmp_path}) as first:
        for side in ("buy", "sell") * 6:
            first.call("POST", "/api/orders", order=f"{side} 5000000 IBM @ 999999")
    [position] = start(data_dir=tmp_path).call("GET", "/api/positions")
    assert position["bought"] >= 20_000_000
    assert position["paid"] == f"{position['bought'] * 999_999}.00"
