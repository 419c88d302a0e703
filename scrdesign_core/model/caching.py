"""Remembering results without holding up other threads, or keeping anyone's data alive."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

_Key = TypeVar("_Key")
_Result = TypeVar("_Result")


class cached_property(Generic[_Result]):
    """As in functools, where before Python 3.12 all instances of a class wait on one lock.

    On a server that would make every user wait for one user's large habitat mask.
    """

    def __init__(self, compute: Callable[[Any], _Result]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> _Result:
        if instance is None:
            return self  # type: ignore[return-value]
        # Should two threads both compute it, both get the first result.
        return instance.__dict__.setdefault(self._compute.__name__, self._compute(instance))


def while_alive(compute: Callable[[_Key], _Result]) -> Callable[[_Key], _Result]:
    """Remember each result for as long as its argument lives. It must not refer to the argument."""
    results: WeakKeyDictionary[Any, _Result] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(key: _Key) -> _Result:
        if key not in results:
            results[key] = compute(key)
        return results[key]

    return remembered
