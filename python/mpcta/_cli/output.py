"""Where results go: a table, JSON or CSV on stdout, and files."""

from __future__ import annotations

import json
import os
import sys
import textwrap
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO, TypeAlias

from .._support import checks
from .._support.files import export_path, open_descriptor, replacing, try_replacing

Writer: TypeAlias = Callable[[TextIO], None]

STDOUT = "-"
_TITLE_WIDTH = 72
_PICTURES = (".png", ".svg", ".pdf")


def add_flags(
    parser: ArgumentParser, *, json: str, csv: str | None = None, plot: str | None = None
) -> Any:
    """Each argument says what that flag gives; ``None`` leaves the flag out. Returns the group."""
    group = parser.add_argument_group("output")
    add = group.add_argument
    for flag, what in (("--json", json), ("--csv", csv)):
        if what is not None:
            text = f"{what}, to FILE or else to stdout"
            add(flag, nargs="?", const=STDOUT, metavar="FILE", help=text)
    if plot is not None:
        add("--plot", metavar="FILE", help=f"draw {plot} in a PNG, SVG or PDF file")
    return group


def check(args: Namespace) -> None:
    """Refuses, before the work starts, any output that could not be written after it."""
    given = {name: getattr(args, name, None) for name in ("json", "csv", "plot")}
    if given["json"] == given["csv"] == STDOUT:
        raise ValueError("--json and --csv cannot both go to stdout: give one of them a file")
    if (picture := given["plot"]) is not None:
        if not picture.lower().endswith(_PICTURES):
            raise ValueError(f"--plot {picture} must end in .png, .svg or .pdf")
        checks.optional_module("matplotlib", "mpcta[plot]")
    read = [("times", getattr(args, "times", None))]
    read += [("counts", one) for one in getattr(args, "counts", None) or ()]
    seen = {
        os.path.realpath(os.path.expanduser(path)): name
        for name, path in read
        if isinstance(path, str) and os.path.isfile(os.path.expanduser(path))
    }
    for name, path in given.items():
        if path is not None and path != STDOUT:
            require_writable(name, path)
            is_file = open_descriptor(path) is None
            if is_file and (other := seen.setdefault(str(export_path(name, path)), name)) != name:
                raise ValueError(f"--{other} and --{name} name the same file")


def require_writable(name: str, path: str) -> None:
    try:
        target = export_path(name, path)
        if open_descriptor(path) is not None:
            return
        if os.path.exists(path) and not os.access(path, os.W_OK):
            raise ValueError(f"--{name} {path} cannot be written: it is read-only")
        if os.path.isfile(path) or not os.path.exists(path):
            try_replacing(target)
    except OSError as error:
        raise ValueError(f"--{name} {path} cannot be written: {error.strerror}") from None


@contextmanager
def opened(path: str) -> Iterator[TextIO]:
    """Stdout, or a file that appears whole or not at all."""
    if path == STDOUT:
        yield sys.stdout
    else:
        with replacing(path) as file:
            yield file


def emit(
    args: Namespace,
    *,
    text: Callable[[], str],
    record: Callable[[], Any],
    csv: Writer | None = None,
    plot: Callable[[Any], object] | None = None,
) -> None:
    """Writes each form that was asked for. ``plot`` draws on the given axes."""
    if plot is not None:
        draw(args, plot)
    write(args, text, lambda file: print(json.dumps(record(), allow_nan=False), file=file), csv)


def entitle(ax: Any, words: str) -> None:
    ax.set_title(textwrap.fill(words, _TITLE_WIDTH), fontsize="medium")


def draw(args: Namespace, plot: Callable[[Any], object]) -> None:
    if args.plot is not None:
        from . import pictures

        pictures.save(args.plot, plot)


def write(args: Namespace, text: Callable[[], str], json: Writer, csv: Writer | None) -> None:
    """Streams the forms that were asked for, and the text unless one of them has stdout.

    Files come first, so that a closed pipe does not cost them.
    """
    forms = [(args.json, json)] + ([] if csv is None else [(args.csv, csv)])
    for path, writer in sorted(forms, key=lambda form: form[0] == STDOUT):
        if path is not None:
            with opened(path) as file:
                writer(file)
    if prints_text(args):
        print(text())


def prints_text(args: Namespace) -> bool:
    paths = (getattr(args, name, None) for name in ("json", "csv"))
    return not any(path == STDOUT or (path and open_descriptor(path) == 1) for path in paths)
