"""Print where the C++ library is installed.

example: cmake -B build -Dmpcta_DIR="$(mpcta config --cmakedir)"
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._support.config import cmake_dir, include_dir


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--cmakedir", action="store_true", help="the folder with mpctaConfig.cmake")
    add("--includedir", action="store_true", help="the folder with mpcta/mpcta.hpp")


def run(args: Namespace) -> None:
    print(cmake_dir() if args.cmakedir else include_dir())
