"""The settings: a TOML file, then PILLARSIM_ variables, then flags."""

import os
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, Field, SecretStr, ValidationError, field_validator

from exchange.rules.rulebooks import DEFAULT_RULEBOOK, RULEBOOKS
from exchange.terms import Listing
from gateways.clock import Mode
from gateways.control.settings import HttpSettings
from gateways.errors import UserError
from gateways.feed.away_markets import RoutingSettings
from gateways.feed.settings import FeedSettings
from gateways.fix.pillar.settings import PillarSettings
from gateways.fix.settings import FixSettings, SessionSettings
from gateways.models import Choice, Given, Model, Symbol
from gateways.spelling import unknown
from gateways.textfiles import UnreadableFileError, read_text

ENVIRONMENT_PREFIX = "PILLARSIM_"

ORDER_SESSION = SessionSettings(
    comp_id="CLI", dialect="fix44", reset_on_logon=True, report_reprices=True, loopback_only=True
)
"""The session of `pillarsim order`. It has no password, so only this machine may use it."""

EXAMPLE_PILLAR_SESSION = SessionSettings(
    comp_id="PILLAR1", dialect="pillar", password=SecretStr("secret"), mpids=("ABCD",)
)
"""The dialect demands a password, so this one has the one that the manual gives."""


class SymbolSettings(Model):
    name: Symbol
    round_lot: int = Field(default=100, ge=1, le=10_000)
    prior_close: Given | None = None
    tape: Annotated[Literal["a", "b", "c"], Choice] = "a"

    @property
    def listing(self) -> Listing:
        return Listing(self.name, self.round_lot, self.prior_close, self.tape == "a")


class Settings(Model):
    rulebook: Annotated[str, Choice] = DEFAULT_RULEBOOK.name
    data_dir: Path = Path("pillarsim-data")
    fsync: bool = False
    background_history: int = Field(default=500_000, ge=0)
    clock: Annotated[Mode, Choice] = "always-open"
    fix: FixSettings = FixSettings()
    http: HttpSettings = HttpSettings()
    feed: FeedSettings = FeedSettings()
    routing: RoutingSettings = RoutingSettings()
    pillar: PillarSettings = PillarSettings()
    symbols: tuple[SymbolSettings, ...] = Field(
        default=tuple(
            SymbolSettings.model_validate({"name": name, "prior_close": close})
            for name, close in (("IBM", "10"), ("AAPL", "230"), ("KO", "62"), ("PENNY", "0.85"))
        ),
        max_length=20_000,
    )
    sessions: tuple[SessionSettings, ...] = Field(
        default=(
            SessionSettings(comp_id="CLIENT1"),
            SessionSettings(comp_id="CLIENT2"),
            SessionSettings(comp_id="CLIENT44", dialect="fix44"),
            EXAMPLE_PILLAR_SESSION,
        ),
        max_length=1000,
    )

    @field_validator("rulebook")
    @classmethod
    def _known_rulebook(cls, name: str) -> str:
        if name not in RULEBOOKS:
            raise ValueError(unknown("rulebook", name, RULEBOOKS))
        return name

    @field_validator("symbols", "sessions")
    @classmethod
    def _each_once(cls, entries: tuple[Any, ...]) -> tuple[Any, ...]:
        names = Counter(e.name if isinstance(e, SymbolSettings) else e.comp_id for e in entries)
        if not names:
            raise ValueError("list at least one")
        name, count = names.most_common(1)[0]
        if count > 1:
            raise ValueError(f"{name} is listed more than once")
        return entries

    @field_validator("sessions")
    @classmethod
    def _copies_exist(cls, sessions: tuple[SessionSettings, ...]) -> tuple[SessionSettings, ...]:
        known = [each.comp_id for each in (*sessions, ORDER_SESSION)]
        for copied in (name for each in sessions for name in each.copy_sessions):
            if copied not in known:
                raise ValueError(f"copy_sessions has an {unknown('session', copied, known)}")
        return sessions

    @property
    def listings(self) -> list[Listing]:
        return [each.listing for each in self.symbols]

    @property
    def order_session(self) -> SessionSettings:
        own = (each for each in self.sessions if each.comp_id == ORDER_SESSION.comp_id)
        return next(own, ORDER_SESSION)

    @property
    def all_sessions(self) -> list[SessionSettings]:
        return list({s.comp_id: s for s in (*self.sessions, self.order_session)}.values())


def load_settings(path: Path | None, flags: Mapping[str, object] | None = None) -> Settings:
    """`flags` are keyed like `fix.port`, and those that are None were not given."""
    table = {} if path is None else _read(path)
    sources = {}
    for name, text in sorted(os.environ.items()):
        if name.startswith(ENVIRONMENT_PREFIX):
            keys = name.removeprefix(ENVIRONMENT_PREFIX).lower().split("__")
            _override(table, keys, _from_environment(text), name)
            sources[".".join(keys)] = name
    for key, value in (flags or {}).items():
        if value is not None:
            _override(table, key.split("."), value, key)
            sources[key] = "the command line"
    try:
        return Settings.model_validate(table)
    except ValidationError as error:
        raise UserError(_describe(error, sources, path)) from None


def _read(path: Path) -> dict[str, Any]:
    try:
        table: dict[str, Any] = _lower_keys(tomllib.loads(read_text(path)))
    except tomllib.TOMLDecodeError as error:
        hint = "put text in straight quotes, and a Windows path in single ones"
        raise UnreadableFileError(path, f"not valid TOML ({hint}): {error}") from None
    # A path in the file means the same wherever the command is run.
    for holder, key in ((table, "data_dir"), (table.get("feed"), "path")):
        if isinstance(holder, dict) and isinstance(holder.get(key), str):
            holder[key] = path.parent / Path(holder[key]).expanduser()
    return table


def _lower_keys(value: Any) -> Any:
    if isinstance(value, dict):
        return {key.lower(): _lower_keys(item) for key, item in value.items()}
    return [_lower_keys(item) for item in value] if isinstance(value, list) else value


def _from_environment(text: str) -> object:
    """A list is written as in TOML. Anything else is text, which pydantic converts."""
    if re.fullmatch(r"\[.*\]", text, re.DOTALL):
        try:
            return _lower_keys(tomllib.loads(f"value = {text}")["value"])
        except tomllib.TOMLDecodeError:
            pass
    return text


def _override(table: Any, keys: list[str], value: object, source: str) -> None:
    key, *rest = keys
    if isinstance(table, list) and key.isdecimal() and int(key) < len(table) and rest:
        _override(table[int(key)], rest, value, source)
    elif not isinstance(table, dict):
        raise UserError(f"{source} does not name a setting: see the table in docs/settings.md")
    elif rest:
        _override(table.setdefault(key, {}), rest, value, source)
    else:
        table[key] = value


def _describe(error: ValidationError, sources: Mapping[str, str], path: Path | None) -> str:
    # A misspelt key also makes a required one missing, and the spelling is the cause.
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    location = problem["loc"]
    key = ".".join(map(str, location))
    related = (
        s for k, s in sources.items() if f"{key}.".startswith(f"{k}.") or k.startswith(f"{key}.")
    )
    source = sources.get(key) or next(related, str(path))
    if problem["type"] == "extra_forbidden":
        parent = "".join(f"{part}." for part in location[:-1])
        known = [f"{parent}{name}" for name in _model_at(location[:-1]).model_fields]
        return f"{source}: {unknown('setting', key, known)}"
    if problem["type"] == "tuple_type" and len(location) == 1:
        return f"{source}: {key} must be a list of tables, each headed [[{key}]]"
    if problem["type"] == "tuple_type":
        return f"{source}: {key} must be a list, in square brackets"
    return f"{source}: {key}: {problem['msg'].removeprefix('Value error, ')}"


def _model_at(location: tuple[int | str, ...]) -> type[BaseModel]:
    model: Any = Settings
    for part in location:
        model = get_args(model)[0] if isinstance(part, int) else model.model_fields[part].annotation
    found: type[BaseModel] = model
    return found
