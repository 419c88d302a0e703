"""The kinds of field. ``key`` must be unique on the page; ``help`` is one sentence."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from scrdesign_core import InputError
from scrdesign_core.model import checks

Act = Callable[[Any], Any]
File = tuple[str, bytes]


@dataclass(frozen=True)
class Field:
    spec: dict[str, Any]
    act: Act | None = None
    children: tuple["Field", ...] = ()


# Views may list None or False for a field that does not apply.
Fields = Iterable[Field | bool | None]


def present(fields: Fields) -> tuple[Field, ...]:
    return tuple(field for field in fields if isinstance(field, Field))


def _field(
    kind: str, key: str, act: Act | None = None, children: Fields = (), **spec: Any
) -> Field:
    return Field({"kind": kind, "key": key, **spec}, act, present(children))


def slider(
    key: str,
    label: str,
    value: float,
    act: Act,
    *,
    low: float,
    high: float,
    help: str,
    step: float | None = None,
    unit: str | Field = "",
    disabled: bool = False,
) -> Field:
    """A slider with a box to type in, which may go past its ends. No ``step`` means a log scale.

    ``unit`` is text, or a `select` of units.
    """

    def checked(given: Any) -> None:
        act(_number(label, given, whole=step == 1))

    chooser = [unit] if isinstance(unit, Field) else []
    spec = {"low": low, "high": high, "step": step, "unit": "" if chooser else unit}
    return _field(
        "slider", key, checked, chooser, label=label, value=value, help=help, off=disabled, **spec
    )


def number(
    key: str,
    label: str,
    value: float | None,
    act: Act,
    *,
    help: str,
    unit: str = "",
    blank: str | None = None,
    whole: bool = False,
) -> Field:
    """A box for a number. With ``blank``, the text shown when empty, it may give None."""

    def checked(given: Any) -> None:
        act(None if given == "" and blank is not None else _number(label, given, whole))

    return _field(
        "number", key, checked, label=label, value=value, help=help, unit=unit, blank=blank
    )


def text(key: str, label: str, value: str, act: Act, *, help: str, blank: str = "") -> Field:
    def checked(given: Any) -> None:
        act(str(given).strip()[:200])

    return _field("text", key, checked, label=label, value=value, help=help, blank=blank)


def select(
    key: str,
    label: str,
    value: str | None,
    options: Mapping[str, str],
    act: Act,
    *,
    help: str,
    kind: str = "select",
) -> Field:
    """A choice among ``options`` (value → label). ``kind`` is also "buttons" or "tabs"."""

    def checked(given: Any) -> None:
        act(checks.choice(label, given, options))

    listed = list(options.items())
    return _field(kind, key, checked, label=label, value=value, help=help, options=listed)


def toggle(key: str, label: str, value: bool, act: Act, *, help: str) -> Field:
    return _field(
        "toggle", key, lambda given: act(bool(given)), label=label, value=value, help=help
    )


def button(
    key: str,
    label: str,
    act: Callable[[], None],
    *,
    help: str,
    primary: bool = False,
    disabled: bool = False,
) -> Field:
    return _field(
        "button", key, lambda _: act(), label=label, help=help, primary=primary, off=disabled
    )


def upload(key: str, label: str, act: Act, *, help: str) -> Field:
    """A button that opens files. ``act`` gets one `Upload`; a shapefile's parts are bundled."""
    return _field("upload", key, act, label=label, help=help)


def download(
    key: str,
    label: str,
    make: Callable[[], File | Iterator[File | None]],
    *,
    help: str,
    primary: bool = False,
    disabled: bool = False,
) -> Field:
    """A button that saves a file. ``make`` gives its name and content, on a worker thread.

    For a slow file, ``make`` is a generator that yields None until it has the file.
    """

    def steps(_: Any) -> Any:
        made = make()
        return [made] if isinstance(made, tuple) else made

    return _field("download", key, steps, label=label, help=help, primary=primary, off=disabled)


def html(key: str, markup: str, *, live: bool = False) -> Field:
    """Our own markup. Escape any of the user's text that goes into it."""
    return _field("html", key, markup=markup, live=live)


def note(key: str, words: str, tone: str = "plain") -> Field:
    """Plain text. ``tone`` is also "heading", "warning" or "stale"."""
    tag = "h2" if tone == "heading" else "p"
    return html(key, f'<{tag} class="{tone}">{escape(words)}</{tag}>')


def progress(key: str, label: str, share: float) -> Field:
    return _field("progress", key, label=label, value=round(share, 2))


def table(
    key: str, label: str, columns: Sequence[str], rows: Iterable[Sequence[str | tuple[str, Any]]]
) -> Field:
    """A sortable table. A cell is text, or text and the number (or None) that it sorts by."""
    return _field("table", key, label=label, columns=list(columns), rows=[list(r) for r in rows])


def row(key: str, *children: Field | bool | None, style: str = "") -> Field:
    """Fields side by side, wrapping as needed. ``style`` names a class in form.css."""
    return _field("row", key, children=children, style=style)


def fold(key: str, label: str, children: Fields) -> Field:
    """A section that starts folded away."""
    return _field("fold", key, children=children, label=label)


def menu(key: str, label: str, children: Fields) -> Field:
    return _field("menu", key, children=children, label=label)


def dialog(key: str, label: str, children: Fields, close: Callable[[], None]) -> Field:
    """A panel over the page, open while it has ``children``. Escape or a click outside closes."""
    return _field("dialog", key, lambda _: close(), children, label=label)


def _number(label: str, given: Any, whole: bool) -> float:
    if isinstance(given, str):
        try:
            given = float(_with_decimal_point(given.strip().replace(" ", "").replace("−", "-")))
        except ValueError:
            raise InputError(
                f"{label} is {given[:20]!r}, which is not a plain number. Type one such as 1500 "
                "or 0.25."
            ) from None
    value = checks.number(label, given)
    return checks.whole(label, value, 0) if whole else value


def _with_decimal_point(typed: str) -> str:
    """0,25 is a quarter, but 1,500 could be either of two numbers, so it stays unreadable."""
    before, comma, after = typed.partition(",")
    ambiguous = len(after) == 3 and before.lstrip("-") not in ("", "0")
    return f"{before}.{after}" if comma and not ambiguous else typed


def share(label: str, percentage: float) -> float:
    """A typed percentage as a fraction from 0 up to 1."""
    if not 0 <= percentage < 100:
        raise InputError(f"{label} is {percentage:g}%. Give 0% or more, and less than 100%.")
    return percentage / 100
