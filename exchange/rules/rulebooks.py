"""The versions of the rule. Rule code reads a switch, and never a rulebook's name."""

from msgspec import Struct
from msgspec.structs import replace


class Rulebook(Struct, frozen=True, kw_only=True):
    name: str
    mic: str
    filing: str

    mpl_alo_needs_a_full_mpv: bool
    """An MPL-ALO takes only with one MPV of price improvement, rather than with any."""
    mpl_ioc_needs_round_lot: bool
    cancel_if_repriced: bool
    non_displayed_alo: bool
    alo_needs_round_lot: bool
    mpl_works_at_its_limit: bool
    """Otherwise an MPL Order waits while the midpoint is beyond its limit."""
    no_midpoint_modifier: bool
    ndr_removes_any_alo: bool
    """Otherwise an MPL's Non-Display Remove is for other MPLs, and no other order's is."""
    alo_cancels_on_lock: bool
    """An ALO that locks displayed interest is cancelled, rather than stepping back."""


NATIONAL_2024 = Rulebook(
    name="national-2024",
    mic="XCIS",
    filing="SR-NYSENAT-2024-22",
    mpl_alo_needs_a_full_mpv=True,
    mpl_ioc_needs_round_lot=False,
    cancel_if_repriced=True,
    non_displayed_alo=True,
    alo_needs_round_lot=False,
    mpl_works_at_its_limit=True,
    no_midpoint_modifier=False,
    ndr_removes_any_alo=True,
    alo_cancels_on_lock=False,
)
NATIONAL_2022 = replace(
    NATIONAL_2024,
    name="national-2022",
    filing="SR-NYSENAT-2022-09",
    mpl_alo_needs_a_full_mpv=False,
    mpl_ioc_needs_round_lot=True,
)
NATIONAL_2020 = replace(
    NATIONAL_2022,
    name="national-2020",
    filing="the text that SR-NYSENAT-2022-09 replaced",
    cancel_if_repriced=False,
    non_displayed_alo=False,
    alo_needs_round_lot=True,
    mpl_works_at_its_limit=False,
    no_midpoint_modifier=True,
    ndr_removes_any_alo=False,
)
NATIONAL_2020_PROPOSAL = replace(
    NATIONAL_2020,
    name="national-2020-proposal",
    filing="SR-NYSENAT-2020-34",
    alo_cancels_on_lock=True,
)

DEFAULT_RULEBOOK = NATIONAL_2024
RULEBOOKS = {
    rulebook.name: rulebook
    for rulebook in (NATIONAL_2024, NATIONAL_2022, NATIONAL_2020, NATIONAL_2020_PROPOSAL)
}
