"""Configures, builds and runs CMake projects outside the checkout."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
COMPILER = os.environ.get("CXX", "c++")
WARNINGS = "-Wall -Wextra -Wpedantic -Wshadow -Werror"

# The test extra puts cmake and ninja beside Python, which need not be on the PATH.
_PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])


def require(found, what):
    """Skips the test if `what` is missing, but fails it in CI, which installs everything."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return found


def program(name):
    return require(shutil.which(name, path=_PATH), f"the program {name}")


def attempt(*command):
    environment = {**os.environ, "PATH": _PATH}
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)


def run(*command):
    """The output of a command that must succeed with nothing on stderr, such as a warning."""
    done = attempt(*command)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    return done.stdout


def cmake(*arguments):
    return run(program("cmake"), *arguments)


def configure(source, folder, **variables):
    generator = ["-GNinja", f"-DCMAKE_MAKE_PROGRAM={program('ninja')}"]
    defines = (f"-D{name}={value}" for name, value in variables.items())
    cmake("-S", source, "-B", folder, *generator, *defines)
    return folder


def build(source, folder, **variables):
    output = cmake("--build", configure(source, folder, **variables))
    assert "warning:" not in output, output
    return folder
