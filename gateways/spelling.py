"""Suggests the word that a user meant."""

from collections.abc import Iterable
from difflib import get_close_matches

from gateways.textfiles import quoted


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    choices = {choice.lower(): choice for choice in known}
    nearest = get_close_matches(word.lower()[:64], choices, n=1, cutoff=0)
    hint = f": the nearest is '{choices[nearest[0]]}'" if nearest else ""
    return f"unknown {kind} {quoted(word)}{hint}"
