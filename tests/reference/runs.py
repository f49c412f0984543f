"""One seeded run of the comparison, and a command that makes many."""

import argparse
import itertools
import random
import sys
import time
from collections import Counter
from functools import partial

from tests.reference.book import RULEBOOKS
from tests.reference.comparison import Comparison, replay
from tests.reference.flows import FLAVOURS, Flow
from tests.reference.report import describe
from tests.reference.shrinking import shrink

COMMANDS_PER_RUN = 200


class MismatchError(AssertionError):
    pass


def run(seed, flavour, rulebook):
    """Return how often each rule came into play, or raise `MismatchError`."""
    flow = Flow(seed, flavour, rulebook)
    comparison = Comparison(rulebook, flow.round_lot)
    book, script = comparison.model.book, []
    for _ in range(COMMANDS_PER_RUN):
        command = flow.command(book.orders(), comparison.next_number - 1)
        script.append((comparison.next_number, command))
        if comparison.apply(command):
            shrunk = shrink(script, flow.round_lot, partial(replay, rulebook, flow.round_lot))
            heading = f"Seed {seed}, {flavour} flow, {rulebook}, round lot {flow.round_lot}:"
            raise MismatchError(describe(heading, *shrunk))
    return book.seen + Counter(command=len(script))


def main():
    parser = argparse.ArgumentParser(
        prog="scripts/compare_with_model",
        description="Compare the matching engine with the naive model on random commands.",
    )
    parser.add_argument("--minutes", type=float, default=5, help="how long to run (default: 5)")
    parser.add_argument("--seed", type=int, help="the first seed (default: a random one)")
    arguments = parser.parse_args()
    first = random.randrange(10**9) if arguments.seed is None else arguments.seed
    deadline = time.monotonic() + 60 * arguments.minutes
    print(f"Starting at seed {first}", flush=True)
    seen = Counter()
    for seed in itertools.count(first):
        for flavour, rulebook in itertools.product(FLAVOURS, RULEBOOKS):
            try:
                seen += run(seed, flavour, rulebook)
            except MismatchError as mismatch:
                sys.exit(str(mismatch))
        if time.monotonic() >= deadline:
            break
    print(f"The model and the product agree on seeds {first} to {seed}.")
    for name, count in seen.most_common():
        print(f"{count:12,}  {name}")


if __name__ == "__main__":
    main()
