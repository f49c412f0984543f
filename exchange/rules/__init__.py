"""The rulebook, a part to a file.

Every rule is written once, for a buy. A sell's prices are negated (see `exchange.prices`), so the
same lines are its mirror image: read "offer", "above" and "upper band" the other way round.
"""
