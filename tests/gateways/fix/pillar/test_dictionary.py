"""QuickFIX, with the dictionary that we write and validation on, rejects nothing and is not."""

import pytest

from tests.support.exchange import pillar_session
from tests.support.process import pillarsim
from tests.support.quickfix_client import quickfix_client
from tests.support.wire import edited

ORDER = "115=ABCD|55=IBM|54=1|38=100|40=2|44=10.04|59=0|336=2|528=A"
# Those that rest are then sold to, and the others find a sell waiting.
RESTING = {
    "limit": "",
    "inside limit": "40=7",
    "non-routable": "9303=N|20002=2|20003=3",
    "non-displayed": "18=N|110=100",
    "reserve": "111=100|20002=1",
    "mpl": "18=M",
    "mpl as a peg": "18=M|40=P|9303=N",
    "mpl-alo": "18=M|9416=A",
    "alo": "9416=A|9303=N|1=ACCOUNT|116=DESK|7928=N|20013=1|20001=1",
    "non-displayed alo": "18=N|9416=A",
    "day iso": "18=f|336=6",
    "day iso alo": "18=f|9416=A",
    "primary peg": "40=P|18=R",
    "market peg": "40=P|18=P|9403=0.01",
}
TAKING = {
    "ioc": "59=3",
    "routable ioc": "59=3|9303=R",
    "minimum fill": "59=3|110=100|9303=8",
    "ioc iso": "59=3|18=f",
    "mpl-ioc": "59=3|18=M",
    "market": "40=1|44",
}


@pytest.fixture(scope="module")
def dictionary(tmp_path_factory):
    path = tmp_path_factory.mktemp("dictionary") / "pillar.xml"
    assert pillarsim("dictionary", "--output", path).returncode == 0
    return path


@pytest.fixture
def exchange(start):
    session = pillar_session(priority_update_acks=True)
    running = start(sessions=[session, {"comp_id": "CLIENT2"}], clock="manual")
    running.quote("10.00", "10.05")
    return running


@pytest.fixture
def client(exchange, dictionary, tmp_path):
    logon = {553: "PILLAR1", 554: "secret"}
    with quickfix_client(tmp_path, exchange.fix_port, "PILLAR1", "FIX.4.2", dictionary, logon) as c:
        yield c


def test_every_order_type_trades(exchange, client):
    for name, changes in (RESTING | TAKING).items():
        if name in TAKING:
            exchange.enter("sell 100 IBM @ 10.02 hidden")
        client.send("D", edited(ORDER, f"11={name}|{changes}"))
        client.expect(f"11={name}|150=0")
        if name in RESTING:
            exchange.enter("sell 100 IBM @ 10.00 ioc")
        client.expect(f"11={name}|150=2")


def test_every_other_report_is_valid(exchange, client):
    def answers(msg_type, changes, *exec_types):
        client.send(msg_type, edited("115=ABCD" if msg_type == "F" else ORDER, changes))
        assert [client.reports.get(timeout=10).get(150, "9") for _ in exec_types] == [*exec_types]

    answers("D", "11=A|38=900|111=100|7928=D", "0")
    exchange.enter("sell 100 IBM @ 10.04")
    client.expect("150=1")
    client.expect("20007=2")
    exchange.call("POST", "/api/trades/1/bust")
    client.expect("20=1")
    answers("D", "11=S|54=5|114=N|5700=LEND|7928=D", "0", "C", "C")
    answers("G", "11=B|41=A|38=600|111=100|7928=D", "M", "5")
    answers("G", "11=C|41=B|38=700", "E", "5")
    answers("F", "11=D|41=C|55=IBM|54=1", "6", "4")
    answers("F", "11=E|41=C|55=IBM|54=1", "9")
    for refused in ("59=1", "54=8", "63=0", "18=L", "20046=VWAP", "55=NOPE"):
        answers("D", f"11=F|{refused}", "8")
    answers("D", "11=G", "0")
    answers("F", "11=H|37=2", "4")
    answers("D", "11=I", "0")
    exchange.call("PUT", "/api/clock", time="16:00")
    client.expect("150=3")
