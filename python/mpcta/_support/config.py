"""Where the installed package keeps the C++ library."""

from __future__ import annotations

from importlib import resources
from pathlib import Path


def _installed(*parts: str) -> Path:
    # An editable install spreads the package over two folders, so look for a file, not a folder.
    file = resources.files("mpcta")
    for part in parts:
        file = file / part
    if not file.is_file():
        raise FileNotFoundError(f"this copy of mpcta has no {'/'.join(parts)}: install it again")
    return Path(str(file))


def cmake_dir() -> Path:
    """The folder with ``mpctaConfig.cmake``: the value for CMake's ``mpcta_DIR``."""
    return _installed("lib", "cmake", "mpcta", "mpctaConfig.cmake").parent


def include_dir() -> Path:
    """The folder that holds ``mpcta/mpcta.hpp``."""
    return _installed("include", "mpcta", "mpcta.hpp").parents[1]
