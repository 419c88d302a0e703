"""Running the command line in this process."""

import io
import json
import shlex
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import pytest

from scrdesign_app.cli import main


class Result(NamedTuple):
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(arguments, expect=0):
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["scrdesign", *shlex.split(arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        main()
    assert (stop.value.code or 0) == expect, err.getvalue()
    return Result(out.getvalue(), err.getvalue())
