"""Plays a scenario through a driver, and compares what happened with what is written."""

from collections.abc import Iterable, Iterator
from typing import Protocol

from gateways.scenarios.outcomes import Effects, Queued, outcome, resting_orders, same_outcome
from gateways.scenarios.steps import Action, Scenario, Step


class Driver(Protocol):
    def perform(self, action: Action) -> Effects: ...

    def places(self) -> Iterable[Queued]: ...


def play(scenario: Scenario, driver: Driver) -> Iterator[list[str]]:
    """Each step's outcome."""
    before: dict[str, Queued] = {}
    for step in scenario.steps:
        effects = driver.perform(step.action)
        after = resting_orders(driver.places())
        yield outcome(effects, before, after)
        before = after


def transcript(scenario: Scenario, outcomes: Iterable[list[str]]) -> list[str]:
    """The file's lines with these outcomes in it. A step that agrees stays as it was written."""
    rewritten = [[line] for line in scenario.lines]
    for step, actual in zip(scenario.steps, outcomes, strict=True):
        expected = list(step.expected.values())
        if len(expected) != len(actual) or not all(map(same_outcome, expected, actual)):
            rewritten[step.line] += [_as_written(scenario, step, line) for line in actual]
            for number in step.expected:
                rewritten[number] = []
    return [line for lines in rewritten for line in lines]


def _as_written(scenario: Scenario, step: Step, actual: str) -> str:
    """A line that was already there keeps its comment."""
    for number, expected in step.expected.items():
        if same_outcome(expected, actual):
            return scenario.lines[number]
    line = scenario.lines[step.line]
    return f"{line[: len(line) - len(line.lstrip())]}  {actual}"
