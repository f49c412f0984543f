"""What a release has made public keeps working, and all that is public is in the list."""

from pathlib import Path

import pytest

from tests.support.surface import surface

LISTED = Path(__file__).with_name("public_surface.txt").read_text().splitlines()


@pytest.fixture(scope="module")
def actual():
    return surface().splitlines()


def test_nothing_listed_is_removed_or_changed(actual):
    gone = [line for line in LISTED if line not in actual]
    assert gone == [], "users rely on these: keep them working"


def test_everything_public_is_listed(actual):
    new = [line for line in actual if line not in LISTED]
    assert new == [], "if these are to stay for good, add them to tests/public_surface.txt"
