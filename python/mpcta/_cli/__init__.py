"""The ``mpcta`` command.

Each subcommand is a module whose docstring is its help, with ``add_flags(parser)`` and
``run(args)``. ``run`` prints results to stdout and raises ValueError for bad input. It may return
an exit status.
"""

from __future__ import annotations

import argparse
import errno
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from .. import __version__
from .._support.messages import Message
from . import analyze, compare, config, plan, reproduce, simulate, sweep, trace
from .actions import Last
from .messages import in_flags

_COMMANDS = (analyze, simulate, compare, trace, plan, sweep, reproduce, config)

_FAILED = 1
_BAD_INPUT = 2
_INTERRUPTED = 130  # As a shell reports SIGINT and SIGPIPE.
_PIPE_CLOSED = 141


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.register("action", None, Last)

    def error(self, message: str) -> NoReturn:
        if re.match(r"unrecognized arguments: [\d.,]+( |$)", message):
            message += " (that flag takes one value; sweep takes lists for the scenario)"
        self.exit(_BAD_INPUT, _error_line(self.prog, message))


def _error_line(program: str, message: str) -> str:
    return f"{program}: error: {' '.join(message.splitlines())}\n"


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mpcta",
        description="Delay and length of multichannel contention trees.",
        epilog="Start with: mpcta analyze -N 60 -G 4",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mpcta {__version__}")
    commands = parser.add_subparsers(dest="command", title="commands")
    for module in _COMMANDS:
        text = module.__doc__ or ""
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=text.partition("\n")[0],
            description=text,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_flags(command)
        command.set_defaults(run=module.run)
    return parser


def _run(argv: Sequence[str] | None) -> int:
    try:
        parser = _parser()
        args = parser.parse_args(argv)
        if args.command is None:
            parser.print_help(sys.stderr)
            parser.error("the following arguments are required: command")
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        return int(args.run(args) or 0)
    except (ValueError, TypeError, ImportError, RuntimeError) as error:
        sys.stderr.write(_error_line(f"mpcta {args.command}", in_flags(Message.of(error), args)))
        return _FAILED if isinstance(error, RuntimeError) else _BAD_INPUT


def _drop_unwritten_output() -> None:
    """Keeps Python from failing on it once more at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _is_closed_pipe(error: Exception) -> bool:
    """Windows calls a write to one an invalid argument. The error of a file names that file."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    return isinstance(error, BrokenPipeError) or (os.name == "nt" and is_invalid)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command, and returns its exit status."""
    try:
        status = _run(argv)
        print(end="", flush=True)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (OSError, MemoryError) as error:
        _drop_unwritten_output()
        if _is_closed_pipe(error):
            return _PIPE_CLOSED
        sys.stderr.write(_error_line("mpcta", str(error) or "out of memory"))
        return _FAILED
    return status
