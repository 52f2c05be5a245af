"""Runs the command in this process."""

import contextlib
import io
import json
import os
import shlex
from typing import NamedTuple

from mpcta._cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)

    def row(self, name):
        """The cells of the first line that starts with ``name``."""
        line = next(line for line in self.out.splitlines() if line.startswith(f"{name}  "))
        return line.removeprefix(name).split()


def words(line):
    """As a shell splits it. On Windows a backslash parts folders, and escapes nothing."""
    return shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)


def run(arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(words(arguments) if isinstance(arguments, str) else arguments)
    return Run(status, out.getvalue(), err.getvalue())


def succeed(arguments):
    done = run(arguments)
    assert (done.status, done.err) == (0, "")
    return done


def follow_flags(command, advice):
    """Adds the advised flags. They may repeat some, which brings a note."""
    done = run(f"{command} {advice}")
    assert done.status == 0, done.err
    assert all(": note: " in line or ": read " in line for line in done.err.splitlines())
    return done
