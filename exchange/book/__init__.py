"""Ranking, the own quote, and the state of one symbol."""
