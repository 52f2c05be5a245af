"""Runs the benchmarks, and rewrites the figures and the plot of docs/reference/performance.md.

python bench/report.py            time everything, in about half an hour on a quiet machine
python bench/report.py RUN.json   use the --benchmark-json file of an earlier run

Each benchmark holds its own target, and the run ends with every ratio and whether it was met.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

BENCH = Path(__file__).parent
DOCS = BENCH.parent / "docs"
AVX2 = {"MPCTA_KERNEL": "avx2"}  # The targets are for it.

# The manual's figures: what is measured, and the benchmark that measures it.
FIGURES = {
    "Exact laws, N = 60, H = 8": "exact.py::test_exact[60-4-",
    "Exact laws, N = 1,000, H = 8": "exact.py::test_exact[1000-4-",
    "Exact laws, N = 10^6, H = 54": "exact.py::test_exact[1000000-27-",
    "Exact laws, N = 10^6, depth first": "exact.py::test_depth_first",
    "Exact laws, N = 1,000, depth first with `skip`": "subtrees.py::test_one_rule[{'skip",
    "Exact sweep of every N to 2,000, H = 8": "exact.py::test_sweep_of_every_size",
    "Exact stream, `Window(4)` at rate 1.5, H = 8": "steady_state.py::test_window",
    "Exact stream, gated at rate 0.3, H = 1": "steady_state.py::test_gated[breadth]",
    "Simulated trees, N = 60, H = 8": "simulate.py::test_one_thread[avx2-60-4]",
    "Simulated trees, N = 1,000, H = 8": "simulate.py::test_one_thread[avx2-1000-4]",
    "The same on AVX-512": "simulate.py::test_one_thread[avx512-1000-4]",
    "The same on the portable kernel": "simulate.py::test_one_thread[portable-1000-4]",
    "The same on AVX2, with 10% packet errors": "simulate.py::test_rules[packet_error]",
    "Simulated trees, N = 1,000, Q = 3": "simulate.py::test_wide_branching[3]",
    "Simulated trees, N = 1,000, Q = 6": "simulate.py::test_wide_branching[6]",
    "Simulated trees, N = 1,000, depth first": "simulate.py::test_rules[depth]",
    "One call for ten trees, N = 60": "simulate.py::test_a_tiny_call",
    "Simulated 3GPP burst, gated trees": "traffic_simulate.py::test_the_3gpp_burst[gated]",
    "The same under ALOHA with ten attempts": "traffic_simulate.py::test_the_3gpp_burst[aloha]",
    "Simulated stream, rate 2, H = 8, 1% errors": "traffic_simulate.py::test_a_lossy_stream",
    "Simulated stream, rate 0.3, H = 1": "traffic_simulate.py::test_a_stream_on_one_channel[b",
    "A tail of 10^-9, N = 60, H = 8, 10% errors": "rare.py::test_one_in_a_billion[60]",
    "The same at N = 1,000": "rare.py::test_one_in_a_billion[1000]",
    "The same for a spare stream with late feedback": "rare.py::test_one_in_a_billion[spare]",
    "A tail of 10^-9, 3GPP burst, gated trees": "rare.py::test_one_in_a_billion[3gpp]",
    "A tail of 10^-15, N = 60": "rare.py::test_growth_with_the_tail[60-1e-15]",
    "The same for the spare stream": "rare.py::test_growth_with_the_tail[spare-1e-15]",
    "Plan: channels for a stream of 15, exact": "plan.py::test_cost[stream]",
    "Plan: a rate at 99.3% of the stable one, exact": "plan.py::test_cost[rate]",
    "Plan: channels for an ALOHA burst, 100 runs": "plan.py::test_cost[aloha]",
    "Plan: channels for a lossy tree, at 10^-9": "plan.py::test_cost[lossy]",
    "A sweep on two threads": "sweep.py::test_two_threads",
}


def key_of(benchmark):
    return " ".join(re.search(r"test_(\w+)\.py::test_(\w+)", benchmark["fullname"]).groups())


def figure(ratio):
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"


def ratios_of(benchmark):
    return {what: one for what, one in benchmark["extra_info"].items() if what != "seconds"}


def table(run):
    machine = run["machine_info"]
    lines = [
        f"{machine['cpu']['brand_raw']}, {machine['cpu']['count']} cores, "
        f"{machine['system']}, Python {machine['python_version']}.",
        "",
        "| Work | Measured | Target |",
        "|---|---|---|",
    ]
    rows = {}
    for label, name in FIGURES.items():
        found = [each for each in run["benchmarks"] if f"test_{name}" in each["fullname"]]
        if not found and "avx512" in name:  # Not every processor has it.
            continue
        [benchmark] = found
        rows[benchmark["fullname"]] = label, benchmark
    for each in run["benchmarks"]:  # No target is missed in silence.
        if not all(one["met"] for one in ratios_of(each).values()):
            rows.setdefault(each["fullname"], (f"`{each['fullname']}`", each))
    for label, benchmark in rows.values():
        what, measured = min(ratios_of(benchmark).items(), key=lambda one: one[1]["met"])
        time = f" ({figure(1000 * benchmark['stats']['min'])} ms)" * label.startswith("Exact")
        target = measured["target"] + ("" if measured["met"] else ": **missed**")
        lines.append(f"| {label} | {figure(measured['ratio'])} {what}{time} | {target} |")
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
        options = [f"--benchmark-json={path}", "-k", "not coverage and not simulated_answers"]
        subprocess.run([sys.executable, "-m", "pytest", BENCH, *options], env=os.environ | AVX2)
        return path.read_text()


if __name__ == "__main__":
    run = json.loads(Path(sys.argv[1]).read_text() if sys.argv[1:] else measure())
    page = DOCS / "reference" / "performance.md"
    before, _, after = page.read_text(encoding="utf-8").split("<!-- measured -->")
    page.write_text(
        "<!-- measured -->".join([before, f"\n{table(run)}\n", after]), encoding="utf-8"
    )
    plot(run).savefig(DOCS / "images" / "scaling.png", dpi=110)
