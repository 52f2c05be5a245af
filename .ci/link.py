"""Links the installed package's static library into a C++ project, and runs that."""

import subprocess
import sys
import tempfile
from pathlib import Path

CONSUMER = Path(__file__).resolve().parents[1] / "tests" / "consumer"

config = [sys.executable, "-m", "mpcta", "config", "--cmakedir"]
cmake_dir = subprocess.check_output(config, text=True).strip()
with tempfile.TemporaryDirectory() as folder:
    for command in (
        ["cmake", "-S", CONSUMER, "-B", folder, f"-Dmpcta_DIR={cmake_dir}"],
        ["cmake", "--build", folder, "--config", "Release"],
        ["ctest", "--test-dir", folder, "-C", "Release", "--output-on-failure", "--no-tests=error"],
    ):
        subprocess.run(command, check=True)
