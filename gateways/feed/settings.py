"""The `[feed]` settings."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from gateways.feed.files import FORMATS
from gateways.feed.profiles import PROFILES
from gateways.models import Choice, Model, OneOf, Symbol
from gateways.moments import parse_time_of_day

MAX_SPEED = 1_000_000_000

Speed = Annotated[float, Field(ge=0, le=MAX_SPEED, allow_inf_nan=False)]
TimeOfDay = Annotated[
    int,
    BeforeValidator(lambda value: parse_time_of_day(str(value).strip())),
    WithJsonSchema({"type": "string"}),
]
"""Nanoseconds since midnight."""


class FeedSettings(Model):
    source: Annotated[Literal["synthetic", "replay", "manual"], Choice] = "synthetic"
    seed: int = 1
    profile: Annotated[str, OneOf("profile", PROFILES)] = "normal"
    traders: bool | None = None
    """Unless set, on for the synthetic feed only."""
    path: Path | None = None
    format: Annotated[str, OneOf("format", FORMATS)] | None = None
    symbol: Symbol | None = None
    speed: Speed = 1
    start: TimeOfDay | None = None
    loop: bool = False
    sizes_in_lots: bool = False

    @property
    def has_traders(self) -> bool:
        return self.source == "synthetic" if self.traders is None else self.traders

    @model_validator(mode="after")
    def _keys_fit_the_source(self) -> Self:
        if self.source == "replay" and self.path is None:
            raise ValueError('source = "replay" needs the path of a quote file')
        if self.path is not None and "source" not in self.model_fields_set:
            raise ValueError('a path is played only with source = "replay"')
        if self.profile != "normal" and self.source != "synthetic":
            raise ValueError('a profile is for source = "synthetic"')
        return self
