"""The `[fix]` and `[[sessions]]` settings."""

from typing import Annotated, Literal

from pydantic import Field, SecretStr

from exchange.orders import SelfTrade
from gateways.models import Choice, Host, Model, Port, Word

CompId = Annotated[str, Word(r"[!-~]{1,32}", "1 to 32 ASCII characters with no space")]
Mpid = Annotated[str, Word(r"[A-Z0-9]{1,4}", "1 to 4 capital letters or digits")]


class FixSettings(Model):
    host: Host = "127.0.0.1"
    port: Port = 9878
    max_connections: int = Field(default=256, ge=1)
    max_unsent_bytes: int = Field(default=32 * 2**20, ge=2**16)
    logon_timeout: float = Field(default=10, gt=0)


class SessionSettings(Model):
    comp_id: CompId
    dialect: Annotated[Literal["fix42", "fix44"], Choice] = "fix42"
    password: SecretStr | None = None
    mpids: tuple[Mpid, ...] = ()
    exchange_comp_id: CompId | None = None
    reset_on_logon: bool = False
    report_reprices: bool = False
    self_trade_prevention: Annotated[SelfTrade | None, Choice] = None
    loopback_only: bool = False
