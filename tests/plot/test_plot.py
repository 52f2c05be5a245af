"""What the pictures draw, read back from their axes."""

import itertools
import math
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from command_helpers import run, succeed
from matplotlib.figure import Figure
from random_trees import random_tree

import mpcta
from mpcta import Distribution, Failure, Tree, plot

PAIR = mpcta.analyze(Tree(2, 2))  # Its delay is d with probability 2^-d.


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_matplotlib_is_loaded_only_to_draw():
    code = "import mpcta, sys; mpcta.plot.tail; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "matplotlib.axes", None)
    with pytest.raises(ImportError, match=r"mpcta\[plot\]"):
        plot.pmf(PAIR)
    assert "mpcta[plot]" in run("analyze -N 2 -H 2 --plot a.png").err


def test_a_new_figure_is_made_without_axes():
    matplotlib.use("agg")
    from matplotlib import pyplot

    ax = plot.cdf(PAIR.delay)
    assert ax.figure is pyplot.gcf()
    pyplot.close(ax.figure)


@pytest.mark.parametrize(
    ("draw", "truth"),
    [
        (plot.pmf, lambda d: 0.5**d * (d > 0)),
        (plot.cdf, lambda d: 1 - 0.5**d),
        (plot.tail, lambda d: 0.5**d),
    ],
)
def test_lines_hold_the_law_in_real_time(draw, truth, ax):
    assert draw(PAIR, slot="2ms", ax=ax) is ax
    times, heights = ax.lines[0].get_data()
    assert times.size > 8
    assert heights == pytest.approx(truth(times / 2), abs=1e-13)
    assert ax.get_xlabel().endswith("(ms)")


def test_a_tail_ends_at_the_error_and_marks_the_deadline(ax):
    plot.tail(PAIR, deadline="11ms", slot="2ms", ax=ax)
    curve, deadline = ax.lines
    assert ax.get_yscale() == "log"
    assert PAIR.delay.error <= curve.get_ydata().min() < 2 * PAIR.delay.error
    assert deadline.get_xdata()[0] == 10


def test_a_tail_levels_off_at_the_outage(ax):
    plot.tail(mpcta.analyze(Tree(2, 2, max_attempts=4)), deadline=9, ax=ax)
    assert ax.lines[0].get_xydata()[-1] == pytest.approx([10, 1 / 8])
    assert "outage" in ax.get_ylabel()


def test_a_simulation_has_its_band_over_the_analysis(ax):
    sample = mpcta.simulate(PAIR.tree, 1000, rng=1)
    plot.tail([sample, PAIR], ax=ax)
    line, markers = ax.lines
    assert legend(ax) == ["exact", "simulation"]
    assert markers.get_color() == line.get_color()
    assert markers.get_ydata().min() >= 1 / 1000
    outline = ax.collections[0].get_paths()[0].vertices
    assert sorted(set(outline[outline[:, 0] == 3, 1])) == list(sample.delay.sf_ci(3))


def test_a_band_does_not_stretch_the_axis_below_what_was_sampled(ax):
    plot.tail(mpcta.simulate(Tree(60, 8), 2000, rng=1), quantity="length", ax=ax)
    assert 1 / 2000 <= ax.get_ylim()[0] <= ax.lines[0].get_ydata().min()


def test_lines_differ_in_grey_and_keep_one_unit_across_calls(ax):
    for contenders in range(2, 10):
        plot.cdf(mpcta.analyze(Tree(contenders, 2)), slot="200us", labels=f"{contenders}", ax=ax)
    assert len({str(line._unscaled_dash_pattern) for line in ax.lines}) == 8
    assert {line.get_xdata()[1] % 200 for line in ax.lines} == {0}
    assert legend(ax) == list("23456789")


def test_a_long_law_is_thinned_without_losing_its_peak_or_its_fall(ax):
    masses = np.ones(2_000_000)
    masses[1_234_567], masses[-30:] = 5, 0.5 ** np.arange(30)
    law = Distribution(1, masses / masses.sum(), 1e-13)
    plot.pmf(law, ax=ax)
    plot.tail(law, ax=ax)
    peak, fall = ax.lines
    assert max(len(peak.get_xdata()), len(fall.get_xdata())) < 5000
    assert peak.get_xdata()[peak.get_ydata().argmax()] == 1_234_568
    assert np.diff(np.log10(fall.get_ydata())).min() > -0.5
    assert fall.get_ydata().min() < 2e-13


def test_curves_take_any_iterable_and_name_what_differs(ax):
    results = [*mpcta.sweep(mpcta.grid(contenders=[60, 2, 20], channels=[8, math.inf]))]
    failed = Failure(Tree(5, 8), "for the test")
    plot.curves(iter([failed, *results]), y="99.999%", ax=ax)
    assert legend(ax) == ["H = 8", "H = \N{INFINITY}"]
    assert ax.lines[0].get_xydata()[[0, 2]].tolist() == [[2, 17], [60, 39]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("contenders N", "99.999% delay (slots)")


def test_curves_leave_a_gap_below_the_error(ax):
    results = mpcta.sweep(mpcta.grid(contenders=[2, 30], channels=1, branching=4))
    plot.curves(results, y="miss", deadline=120, ax=ax)
    assert np.isnan(ax.lines[0].get_ydata()).tolist() == [True, False]


def test_curves_over_branching_are_grouped_by_frames(ax):
    trees = mpcta.grid(contenders=9, branching=[2, 3, 4], frames=[1, 2])
    plot.curves(mpcta.sweep(trees, method="simulate", runs=50, rng=1), ax=ax)
    assert (legend(ax), len(ax.collections)) == (["G = 1", "G = 2"], 2)


@pytest.mark.parametrize("tree", [Tree(9, 3, roots=2), Tree(9, 2, order="depth"), Tree(0, 1)])
def test_a_trace_has_a_box_round_each_slot(tree, ax):
    resolution = mpcta.trace(tree, rng=1)
    assert plot.trace(resolution, ax=ax) is ax
    points = np.concatenate([line.get_xydata() for line in ax.lines])
    inside = [sum(box.get_bbox().contains(*point) for point in points) for box in ax.patches]
    assert inside == np.bincount([node.slot for node in resolution.nodes]).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_any_tree_can_be_drawn(seed):
    tree = Tree(seed, 1) if seed < 2 else random_tree(seed, 2, 3000)
    results = [mpcta.analyze(tree), mpcta.simulate(tree, 1 + seed % 2 * 50, rng=seed)]
    figure, quantity = Figure(), ("delay", "length", "attempts")[seed % 3]
    for draw, ax in zip((plot.pmf, plot.cdf, plot.tail), figure.subplots(3), strict=True):
        draw(results, quantity=quantity, ax=ax)
        assert quantity in ax.get_xlabel()
        assert all(((y >= 0) & (y <= 1)).all() for y in (line.get_ydata() for line in ax.lines))
    figure.draw_without_rendering()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ax: plot.pmf([], ax=ax), "results"),
        (lambda ax: plot.pmf(PAIR.tree, ax=ax), "results"),
        (lambda ax: plot.pmf(PAIR, ax="left"), "ax"),
        (lambda ax: plot.pmf(PAIR, labels=3, ax=ax), "labels"),
        (lambda ax: plot.pmf(itertools.repeat(PAIR), ax=ax), "over 100 laws"),
        (lambda ax: plot.cdf(PAIR, quantity="speed", ax=ax), "quantity"),
        (lambda ax: plot.cdf(PAIR, labels=["a", "b"], ax=ax), "labels"),
        (lambda ax: plot.tail(PAIR, deadline="1ms", ax=ax), "slot"),
        (lambda ax: plot.curves([PAIR], x="colour", ax=ax), "x="),
        (lambda ax: plot.curves([PAIR], y="miss", ax=ax), "deadline"),
        (lambda ax: plot.curves([PAIR], y="outage", ax=ax), "nothing to draw"),
        (lambda ax: plot.curves([1], ax=ax), "results"),
        (lambda ax: plot.trace(mpcta.trace(Tree(500, 8), rng=1), ax=ax), "fewer contenders"),
    ],
)
def test_bad_input_is_named(call, message, ax):
    with pytest.raises((ValueError, TypeError), match=message):
        call(ax)


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        ("analyze -N 9 -H 2 --deadline 9", "a.png", b"\x89PNG"),
        ("compare -N 9 -H 2 --plot-kind cdf", "a.PDF", b"%PDF"),
        ("trace -N 9 -H 2", "a.svg", b"<?xml"),
        ("sweep -N 2:9 -H 1,2 --plot-y 99%", "a.svg", b"<?xml"),
    ],
)
def test_the_command_writes_each_format(command, name, start, tmp_path):
    assert succeed(f"{command} --plot {tmp_path / name}").out
    assert (tmp_path / name).read_bytes().startswith(start)
