"""The `[feed]` settings."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from gateways.feed.files import FORMATS
from gateways.feed.formats.times import read_time_of_day
from gateways.feed.profiles import PROFILES
from gateways.models import Choice, Model, Symbol
from gateways.spelling import unknown

MAX_SPEED = 1_000_000_000

Speed = Annotated[float, Field(ge=0, le=MAX_SPEED, allow_inf_nan=False)]
TimeOfDay = Annotated[int, BeforeValidator(lambda value: read_time_of_day(str(value).strip()))]
"""Nanoseconds since midnight."""


class FeedSettings(Model):
    source: Annotated[Literal["synthetic", "replay", "manual"], Choice] = "synthetic"
    seed: int = 1
    profile: Annotated[str, Choice] = "normal"
    traders: bool | None = None
    """Unless set, on for the synthetic feed only."""
    path: Path | None = None
    format: Annotated[str | None, Choice] = None
    symbol: Symbol | None = None
    speed: Speed = 1
    start: TimeOfDay | None = None
    loop: bool = False
    sizes_in_lots: bool = False

    @property
    def has_traders(self) -> bool:
        return self.source == "synthetic" if self.traders is None else self.traders

    @field_validator("profile")
    @classmethod
    def _known_profile(cls, name: str) -> str:
        if name not in PROFILES:
            raise ValueError(unknown("profile", name, PROFILES))
        return name

    @field_validator("format")
    @classmethod
    def _known_format(cls, name: str | None) -> str | None:
        if name is not None and name not in FORMATS:
            raise ValueError(unknown("format", name, FORMATS))
        return name

    @model_validator(mode="after")
    def _keys_fit_the_source(self) -> Self:
        if self.source == "replay" and self.path is None:
            raise ValueError('source = "replay" needs the path of a quote file')
        if self.path is not None and "source" not in self.model_fields_set:
            raise ValueError('a path is played only with source = "replay"')
        if self.profile != "normal" and self.source != "synthetic":
            raise ValueError('a profile is for source = "synthetic"')
        return self
