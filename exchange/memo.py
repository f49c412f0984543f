"""A cache for the order path, which compiled code can read without a call into the interpreter."""

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")


class Memo(Generic[K, V]):
    """Remembers a pure function's results, apart from None. When full, it starts again."""

    __slots__ = ("_function", "_most", "_results")

    def __init__(self, function: Callable[[K], V], most: int) -> None:
        self._function = function
        self._most = most
        self._results: dict[K, V] = {}

    def of(self, key: K) -> V:
        result = self._results.get(key)
        if result is None:
            if len(self._results) >= self._most:
                self._results.clear()
            result = self._results[key] = self._function(key)
        return result
