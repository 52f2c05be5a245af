"""What ``analyze`` and ``simulate`` show of their result."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._result import Result
from .._summary import summary
from .._sweep.export import write_csv
from . import flags, output
from .records import result_record

FLAG = "--{} {}"


def add_flags(parser: ArgumentParser) -> None:
    flags.add_threads(parser)
    flags.add_timing(parser)
    output.add_flags(parser, json="the figures and the full pmfs", csv="the full pmfs")


def show(args: Namespace, result: Result, timing: flags.Timing) -> None:
    output.emit(
        args,
        text=lambda: summary(result, timing.slot, timing.deadline, FLAG).text(),
        record=lambda: result_record(result, timing),
        csv=lambda file: write_csv([result], file, pmfs=True),
    )
