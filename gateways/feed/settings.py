"""The `[feed]` settings."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gateways.feed.files import FORMATS
from gateways.models import Choice, Model, Symbol
from gateways.spelling import unknown


class FeedSettings(Model):
    source: Annotated[Literal["synthetic", "replay", "manual"], Choice] = "synthetic"
    seed: int = 1
    path: Path | None = None
    format: Annotated[str | None, Choice] = None
    symbol: Symbol | None = None
    speed: float = Field(default=1, ge=0, allow_inf_nan=False)

    @field_validator("format")
    @classmethod
    def _known_format(cls, name: str | None) -> str | None:
        if name is not None and name not in FORMATS:
            raise ValueError(unknown("format", name, FORMATS))
        return name

    @model_validator(mode="after")
    def _path_is_for_replay(self) -> Self:
        if self.source == "replay" and self.path is None:
            raise ValueError('source = "replay" needs the path of a quote file')
        if self.path is not None and "source" not in self.model_fields_set:
            raise ValueError('a path is played only with source = "replay"')
        return self
