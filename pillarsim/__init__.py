"""The public Python API. Nothing in `exchange` or `gateways` is part of it."""

from typing import TYPE_CHECKING

__all__ = ["Client"]

if TYPE_CHECKING:
    from gateways.fix.client import Client
else:
    # pytest imports this package in every project, and one may have an `exchange` of its own.
    def __getattr__(name: str) -> object:
        if name != "Client":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        try:
            from gateways.fix.client import Client
        except ModuleNotFoundError as error:
            package = (error.name or "").partition(".")[0]
            if package not in ("exchange", "gateways"):
                raise
            raise ImportError(
                f"pillarsim.Client needs pillarsim's own `{package}` package, which another "
                "module of that name hides: rename that one"
            ) from error
        return Client
