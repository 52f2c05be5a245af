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
        """From one run of about a tenth of a second."""
        runs = max(2, 2_000_000 // contenders)
        command = [self.program, str(contenders), str(frames), str(runs)]
        return 1 / float(subprocess.check_output(command, text=True).split()[0])

    def timer(self, contenders, frames):
        return lambda: self.seconds_per_tree(contenders, frames)
