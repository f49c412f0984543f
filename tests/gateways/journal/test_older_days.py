"""A day that an earlier release wrote still opens."""

import gzip
from pathlib import Path

import pytest

from tests.support.process import MANUAL_FEED


@pytest.mark.xfail(strict=True, reason="the records' fields for NYSE have no defaults")
def test_a_day_from_before_parity_and_auctions(serve, tmp_path):
    """At 08:00 a buy of 300 had traded 100, and then 50 that were busted."""
    stored = Path(__file__).with_name("day-before-auctions.sqlite.gz").read_bytes()
    (tmp_path / "pillarsim-data").mkdir()
    (tmp_path / "pillarsim-data" / "day-0001.sqlite").write_bytes(gzip.decompress(stored))
    served = serve(f'clock = "manual"\n{MANUAL_FEED}')
    assert served.call("GET", "/api/symbols/IBM")["phase"] == "early"
    assert [(bid["cl_ord_id"], bid["quantity"]) for bid in served.book()["bids"]] == [("B", 150)]
    trades = [(t["quantity"], t["busted"], t["auction"]) for t in served.call("GET", "/api/trades")]
    assert trades == [(100, False, None), (50, True, None)]
