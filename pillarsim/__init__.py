"""The public Python API. Nothing in `exchange` or `gateways` is part of it."""

from gateways.fix.client import Client

__all__ = ["Client"]
