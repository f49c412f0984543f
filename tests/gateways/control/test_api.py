import pytest

from tests.support.exchange import wait_until

QUOTE = "/api/symbols/IBM/quotes/ARCA"


def send(exchange, *orders):
    with exchange.client() as client:
        for order in orders:
            name, _, words = order.partition(" ")
            client.order(words, {11: name})
        return client.drain()


def test_health(exchange):
    assert exchange.call("GET", "/health")["status"] == "ok"


def test_the_book_is_in_rank_order_with_a_place_an_entry(exchange):
    send(exchange, "H buy 100 IBM @ 10.01 hidden", "R buy 500 IBM @ 10.01 show 100")
    send(exchange, "M buy 100 IBM @ 10.04 mpl", "S sell 50 IBM @ 10.04")
    book = exchange.book()
    assert book["pbbo"] == {"bid": "10.01", "ask": "10.05", "midpoint": "10.03"}
    assert (book["away"]["bid"], book["away"]["ask"]) == ("10.00", "10.05")
    keys = ("cl_ord_id", "quantity", "working_price", "display_price", "priority")
    assert [tuple(entry[key] for key in keys) for entry in book["bids"]] == [
        ("M", 100, "10.03", None, 3),
        ("R", 100, "10.01", "10.01", 2),
        ("H", 100, "10.01", None, 3),
        ("R", 400, "10.01", None, 3),
    ]
    exchange.quote("10.00", None)
    assert [(e["cl_ord_id"], e["working_price"]) for e in exchange.book()["bids"]][-1] == (
        "M",
        None,
    )


def test_the_pbbo_is_the_best_of_several_markets(exchange):
    exchange.quote("10.01", "10.06", market="BZX")
    exchange.quote("10.03", "10.04", size=99, market="IEX")
    assert exchange.book()["pbbo"] == {"bid": "10.01", "ask": "10.05", "midpoint": "10.03"}


def test_each_symbol_has_its_own_book(exchange):
    send(exchange, "A buy 100 IBM @ 10.01", "B sell 100 KO @ 62")
    assert exchange.names("bids") == ["A"]
    assert [entry["cl_ord_id"] for entry in exchange.book("KO")["asks"]] == ["B"]


def test_trades_come_oldest_first_after_an_id(exchange):
    send(exchange, "S sell 100 IBM @ 10.03", "B buy 200 IBM @ 10.05")
    send(exchange, "KS sell 100 KO @ 62", "KB buy 100 KO @ 62")
    trades = exchange.call("GET", "/api/trades?symbol=IBM")
    assert [(t["quantity"], t["price"], t["taker"], t["provider"]) for t in trades] == [
        (100, "10.03", "B", "S"),
        (100, "10.05", "B", None),
    ]
    later = exchange.call("GET", f"/api/trades?after={trades[0]['id']}")
    assert [t["symbol"] for t in later] == ["IBM", "KO"]
    assert exchange.call("GET", "/api/symbols/IBM")["last_sale"] == "10.05"


def test_a_band_is_set_and_removed_on_its_own(exchange):
    send(exchange, "B buy 100 IBM @ 10.04")
    exchange.patch(lower_band="9.50")
    assert exchange.patch(upper_band="10.02")["lower_band"] == "9.50"
    assert exchange.book()["bids"][0]["display_price"] == "10.02"
    exchange.patch(upper_band=None)
    assert exchange.book()["bids"][0]["display_price"] == "10.04"


def test_a_quote_takes_the_symbol_off_its_feed_until_it_is_put_back(start):
    exchange = start(feed={"source": "synthetic"})
    assert len(exchange.book()["away"]["markets"]) > 1
    assert exchange.quote("20.00", "20.05", market="MINE")["feed"] is False
    other = exchange.book("AAPL")["away"]
    wait_until(lambda: exchange.book("AAPL")["away"] != other)
    assert list(exchange.book()["away"]["markets"]) == ["MINE"]
    exchange.patch(feed=True)
    markets = exchange.book()["away"]["markets"]
    assert markets
    assert "MINE" not in markets


def test_a_reset_starts_an_empty_day(exchange):
    wire = exchange.logged_on()
    wire.order("44=10.05|38=200")
    first = wire.expect("150=0")
    wire.expect("150=1")
    exchange.patch(upper_band="11.00")
    exchange.call("POST", "/api/reset")
    wire.expect("35=5")
    wire.expect_closed()
    book = exchange.book()
    assert (book["bids"], book["away"]["markets"]) == ([], {})
    assert exchange.call("GET", "/api/symbols/IBM")["upper_band"] is None
    assert exchange.call("GET", "/api/trades") == []
    wire = exchange.logged_on()
    wire.order()
    assert wire.expect("34=2|150=0")[17] != first[17]


@pytest.mark.parametrize(
    ("method", "route", "body", "status", "why"),
    [
        ("GET", "/api/symbols/IMB/book", None, 404, "nearest is 'IBM'"),
        ("GET", "/api/trades?symbol=NOPE", None, 404, "unknown symbol"),
        ("GET", "/api/trades?after=x", None, 422, "after"),
        ("POST", "/api/sessions/CLIENT/reset", None, 404, "unknown session"),
        ("PUT", QUOTE, {"bid": "10.001"}, 422, "multiple of 0.01"),
        ("PUT", QUOTE, {"bid": "0"}, 422, "above 0"),
        ("PUT", QUOTE, {"bid": "ten"}, 422, "not a price"),
        ("PUT", QUOTE, {"bid": "10.00", "bid_size": -1}, 422, "bid_size"),
        ("PUT", QUOTE, {"offer": "10.00"}, 422, "offer"),
        ("PUT", QUOTE, {"bid": "1" * 70_000}, 413, "at most"),
        ("PUT", "/api/symbols/IBM/quotes/arca", {}, 422, "capital"),
        ("PATCH", "/api/symbols/IBM", {}, 422, "at least one"),
        ("PATCH", "/api/symbols/IBM", {"lower_band": "11", "upper_band": "9"}, 422, "above"),
    ],
)
def test_a_bad_request_names_its_cause_and_changes_nothing(
    exchange, method, route, body, status, why
):
    before = exchange.book()
    answer = exchange.api.request(method, route, json=body)
    assert answer.status_code == status
    assert why in answer.json()["detail"]
    assert exchange.book() == before


@pytest.mark.parametrize("headers", [{"Origin": "http://elsewhere.test"}, {"Host": "rebound.test"}])
def test_another_site_cannot_drive_the_api(exchange, headers):
    assert exchange.api.post("/api/reset", headers=headers).status_code == 403
    assert exchange.book()["away"]["bid"] == "10.00"


def test_a_token_guards_all_but_health(start):
    api = start(http={"token": "sesame"}).api
    assert api.get("/health").status_code == 200
    assert api.get("/api/trades").status_code == 401
    assert api.get("/api/trades", headers={"Authorization": "Bearer wrong"}).status_code == 401
    assert api.get("/api/trades", headers={"Authorization": "Bearer sesame"}).status_code == 200
