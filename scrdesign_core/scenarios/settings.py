"""Dataclass fields that carry their own check, so that a saved file is checked like a script."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import field
from functools import partial
from typing import Any

from ..model import checks
from ..model.errors import InputError

Check = Callable[[str, Any], Any]


def setting(default: Any, check: Check, label: str) -> Any:
    """A field checked by ``check(label, value)``. A default of None lets it be left unset."""

    def checked(value: Any) -> Any:
        return None if value is None and default is None else check(label, value)

    if isinstance(default, dict):
        return field(default_factory=dict, metadata={"check": checked})
    return field(default=default, metadata={"check": checked})


def one_of(options: Collection[str]) -> Check:
    return partial(checks.choice, options=options)


def at_least(least: int) -> Check:
    return partial(checks.whole, least=least)


def of_kind(kind: type) -> Check:
    def check(name: str, value: Any) -> Any:
        checks.instance(name, value, kind)
        return value

    return check


def below_one(name: str, value: Any) -> float:
    return 0.0 if value == 0 else checks.fraction(name, value)


def one_or_more(name: str, value: Any) -> float:
    if checks.number(name, value) < 1:
        raise InputError(f"{name} is {value:g}. Give 1 or more.")
    return float(value)


def one_or_two(name: str, value: Any) -> int:
    if checks.whole(name, value) > 2:
        raise InputError(f"{name} is {value}. Give 1 or 2.")
    return int(value)


def mapping_of(check: Check) -> Check:
    def check_all(name: str, values: Any) -> dict[str, Any]:
        checks.instance(name, values, Mapping)
        return {str(key): check(f"{name} ({key})", value) for key, value in values.items()}

    return check_all


def indices(name: str, values: Any) -> tuple[int, ...]:
    checks.instance(name, values, Collection)
    return tuple(sorted({checks.whole(name, value, 0) for value in values}))


def pair(name: str, values: Any) -> tuple[float, float]:
    if not isinstance(values, Collection) or len(values) != 2:
        raise InputError(f"{name} is {values!r}. Give two numbers.")
    first, second = (checks.number(name, value) for value in values)
    return first, second


def plain(name: str, value: Any) -> Any:
    return value if value is None or isinstance(value, bool | str) else _as_number(name, value)


def _as_number(name: str, value: Any) -> float:
    return value if isinstance(value, int) else checks.number(name, value)
