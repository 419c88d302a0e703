"""The one error that bad input raises."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the value, the cause and the fix.

    Where one option would settle it (an ambiguous file, say), ``option`` is that keyword's name
    and ``choices`` lists its possible values, so that the dashboard can offer them.
    """

    def __init__(self, message: str, *, option: str | None = None, choices: Iterable[str] = ()):
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)
