"""Builds and times baseline.cpp, the textbook simulator that every speed is a ratio to."""

import os
import subprocess
from pathlib import Path


class Baseline:
    def __init__(self, folder):
        self.program = Path(folder) / "baseline"
        source = Path(__file__).with_name("baseline.cpp")
        flags = ["-O3", "-march=native", "-std=c++17"]
        compiler = os.environ.get("CXX", "c++")
        subprocess.run([compiler, *flags, source, "-o", self.program], check=True)

    def seconds_per_tree(self, contenders, frames):
        """The best of five runs of about a tenth of a second each."""
        runs = max(2, 2_000_000 // contenders)
        command = [self.program, str(contenders), str(frames), str(runs)]
        outputs = (subprocess.check_output(command, text=True) for _ in range(5))
        return 1 / max(float(output.split()[0]) for output in outputs)
