"""Runs the benchmarks, and rewrites the table and the plot of docs/performance.md.

python bench/report.py            run everything, in about ten minutes on a quiet machine
python bench/report.py RUN.json   use the --benchmark-json file of an earlier run
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from mpcta._support.execution import kernel

BENCH = Path(__file__).parent
DOCS = BENCH.parent / "docs"

# For each benchmark, in the table's order: what it measures, filled in with its parameters.
LABELS = {
    "simulate one_thread": "Simulator, one thread, {kernel}, N = {contenders:,}, G = {frames}",
    "simulate two_threads": "Simulator, two threads, N = {contenders:,}",
    "simulate wide_branching": "Simulator, one thread, N = 1,000, Q = {branching}",
    "simulate no_cliff": "Simulator over N, H = {channels}, Q = {branching}",
    "simulate a_tiny_call": "Simulator, ten trees of N = 60",
    "simulate memory_does_not_grow_with_the_runs": "Simulator, five million runs",
    "simulate ten_million_contenders_on_one_channel": "Simulator, N = 10,000,000, H = 1",
    "exact exact": "Exact laws, N = {contenders:,}, G = {frames}",
    "exact ten_times_the_contenders": "Exact laws, N = 1,000,000, G = {frames}",
    "exact distance_from_the_output_size": "Exact laws, N = 1,000,000, G = 1",
    "exact no_cliff": "Exact laws over N, H = {channels}, Q = {branching}",
    "paper paper_model": "Paper's model, {transitions}, N = {contenders:,}, G = {frames}",
    "sweep two_threads": "Sweep of 800 exact points",
    "sweep store": "Sweep of 800 exact points",
    "resolver a_resolution": "C++ `Resolver`, N = 1,000, G = {frames}",
    "resolver time_per_slot_does_not_grow": "C++ `Resolver`, one slot, {order} first",
    "process import": "`import mpcta`",
    "process slowest_refusal": "The slowest refusal past a limit",
    "process ctrl_c": "Ctrl-C during: {work}",
}


def key_of(benchmark):
    return " ".join(re.search(r"test_(\w+)\.py::test_(\w+)", benchmark["fullname"]).groups())


def figure(ratio):
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"


def table(run):
    machine = run["machine_info"]
    lines = [
        f"{machine['cpu']['brand_raw']}, {machine['cpu']['count']} cores, kernel `{kernel()}`, "
        f"{machine['system']}, Python {machine['python_version']}.",
        "",
        "| Case | Measured | Target |",
        "|---|---|---|",
    ]
    for benchmark in sorted(run["benchmarks"], key=lambda each: [*LABELS].index(key_of(each))):
        label = LABELS[key_of(benchmark)].format(**benchmark["params"] or {})
        ratios = {what: it for what, it in benchmark["extra_info"].items() if "ratio" in it}
        measured = "; ".join(f"{figure(it['ratio'])} {what}" for what, it in ratios.items())
        if key_of(benchmark).startswith(("exact exact", "paper")):
            measured += f" ({figure(1000 * benchmark['stats']['min'])} ms)"
        targets = (it["target"] + ("" if it["met"] else " **missed**") for it in ratios.values())
        lines.append(f"| {label} | {measured} | {'; '.join(filter(None, targets))} |")
    return "\n".join(lines)


def plot(run):
    picture = Figure(figsize=(9, 3.4), layout="constrained")
    titles = {"exact": "Exact laws, all threads", "simulate": "One simulated tree, one thread"}
    for axes, (name, title) in zip(picture.subplots(1, 2), titles.items(), strict=True):
        curves = [each for each in run["benchmarks"] if key_of(each) == f"{name} no_cliff"]
        for curve, marker in zip(curves, "os^d", strict=True):
            seconds = curve["extra_info"]["seconds"]
            label = "H = {channels}, Q = {branching}".format(**curve["params"])
            axes.loglog([*map(int, seconds)], [*seconds.values()], marker=marker, ms=3, label=label)
        axes.set(title=title, xlabel="Contenders N", ylabel="Time (s)")
        axes.grid(alpha=0.3)
        axes.legend()
    return picture


def measure():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "run.json"
        subprocess.run([sys.executable, "-m", "pytest", BENCH, f"--benchmark-json={path}"])
        return path.read_text()


if __name__ == "__main__":
    run = json.loads(Path(sys.argv[1]).read_text() if sys.argv[1:] else measure())
    page = DOCS / "performance.md"
    before, _, after = page.read_text(encoding="utf-8").split("<!-- measured -->")
    page.write_text(
        "<!-- measured -->".join([before, f"\n{table(run)}\n", after]), encoding="utf-8"
    )
    plot(run).savefig(DOCS / "images" / "scaling.png", dpi=110)
