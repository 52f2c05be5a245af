"""What ``curves`` tells apart, and what it may not hide."""

import pytest
from command_helpers import succeed
from matplotlib.figure import Figure

import mpcta
from mpcta import Aloha, Binomial, Burst, Poisson, Stream, Traffic, Tree, Window, plot


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    "loads",
    [
        [Poisson(1000001), Poisson(1000002)],
        [Binomial(20, 0.5000001), Binomial(20, 0.5000002)],
        [Binomial(20, 0.5), Binomial(40, 0.25), Poisson(10), 10],
    ],
)
def test_loads_that_differ_get_a_curve_each(ax, loads):
    plot.curves(
        mpcta.sweep(mpcta.grid(contenders=loads, channels=1000, max_attempts=1, roots=1000)),
        x="channels",
        y="throughput",
        ax=ax,
    )
    assert len(set(legend(ax))) == len(ax.lines) == len(loads)


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ({"tolerance": 1e-6}, {"tolerance": 1e-9}, ["tolerance 1e-06", "tolerance 1e-09"]),
        ({"runs": 10, "rng": 1}, {"runs": 20, "rng": 1}, ["10 runs", "20 runs"]),
        ({"runs": 10, "rng": 1}, {"runs": 10, "rng": 2}, ["sample 1", "sample 2"]),
    ],
)
def test_settings_that_differ_get_a_curve_each(ax, first, second, names):
    trees, method = (
        mpcta.grid(contenders=[5, 9, 12], channels=2),
        "simulate" if "runs" in first else "exact",
    )
    plot.curves(
        [one for how in (first, second) for one in mpcta.sweep(trees, method=method, **how)], ax=ax
    )
    assert legend(ax) == names
    assert [list(line.get_xdata()) for line in ax.lines] == [[5, 9, 12]] * 2


def test_seeds_are_named_where_nothing_else_differs(ax):
    samples = [mpcta.simulate(Tree(n, 2), 10, rng=seed) for seed in (1, 2) for n in (5, 9)]
    assert legend(plot.curves(samples, ax=ax)) == ["seed 1", "seed 2"]
    assert legend(plot.tail(samples[::2], ax=Figure().add_subplot())) == ["seed 1", "seed 2"]
    assert legend(plot.tail(samples[1:3], ax=Figure().add_subplot())) == ["N = 9", "N = 5"]


def test_all_roots_are_one_curve(ax):
    plot.curves(mpcta.sweep(mpcta.grid(contenders=9, channels=[2, 4, 6], roots=[1, "all"])), ax=ax)
    assert legend(ax) == ["1 root", "a root on each channel"]


def test_outage_is_in_the_legend_and_on_the_points(ax):
    trees = mpcta.grid(contenders=[1000, 30_000], channels=64, branching=[2, 6], max_attempts=12)
    plot.curves(mpcta.sweep(trees), y="99.9%", ax=ax)
    assert legend(ax) == [
        "Q = 2, outage 0.386 to 0.99999957",
        "Q = 6, outage 2.75e-06 to 8.27e-05",
        "under 99.9% succeed",
    ]
    assert "successes only" in ax.get_ylabel()
    assert ax.collections[0].get_offsets().tolist() == ax.lines[0].get_xydata().tolist()


@pytest.mark.parametrize("draw", [plot.pmf, plot.cdf])
def test_a_law_of_successes_gives_the_outage(ax, draw):
    assert legend(draw(mpcta.analyze(Tree(2, 2, max_attempts=3)), ax=ax)) == ["outage 0.25"]


@pytest.mark.parametrize(
    ("sizes", "scale"), [([2, 20, 200, 2000], "log"), (range(1, 200, 33), "linear")]
)
def test_decades_get_log_axes(ax, sizes, scale):
    plot.curves(mpcta.sweep(mpcta.grid(contenders=sizes, channels=2)), quantity="length", ax=ax)
    assert (ax.get_xscale(), ax.get_yscale()) == (scale, scale)


def test_the_stable_limit_is_marked(ax):
    points = mpcta.grid(arrivals=map(Stream, [0.5, 1]), channels=8, roots=8, access=Window(4))
    plot.curves(mpcta.sweep(points), slot="1ms", ax=ax)
    curve, limit = ax.lines
    assert (list(curve.get_xdata()), ax.get_xlabel()) == ([500, 1000], "arrivals per second")
    assert limit.get_xdata()[0] == pytest.approx(1916.6373230)


def test_a_backlog_over_time(ax):
    rules = [{"access": "gated"}, {"access": Aloha(2)}]
    bursts = [mpcta.simulate(Traffic(Burst(20, 9), 8, **one), 20, rng=1) for one in rules]
    plot.backlog(bursts, slot="5ms", ax=ax)
    assert legend(ax) == ["gated access", "ALOHA, backoff 2"]
    assert list(ax.lines[0].get_ydata()) == list(bursts[0].backlog)
    assert (ax.lines[0].get_xdata()[1], ax.get_xlabel()) == (5, "time (ms)")
    with pytest.raises(ValueError, match="Burst or Recorded"):
        plot.backlog(mpcta.analyze(Tree(2, 2)), ax=ax)


@pytest.mark.parametrize(
    ("flags", "title"),
    [
        ("analyze -N 9 -H 4", "9 contenders on 4 channels, branching 2"),
        ("trace -N 9 -H 4 --seed 1", "9 contenders on 4 channels, branching 2"),
        ("sweep -N 5,9 -H 4 --roots 2", "H = 4, Q = 2, 2 roots, breadth first"),
        ("sweep -N 9 -H 2,4 --roots all", "N = 9, Q = 2, a root on each channel, breadth first"),
    ],
)
def test_the_commands_pictures_name_the_tree(flags, title, monkeypatch, tmp_path):
    titles = []
    monkeypatch.setattr(
        Figure, "savefig", lambda figure, *_, **__: titles.append(figure.axes[0].get_title())
    )
    succeed(f"{flags} --plot {tmp_path / 'a.png'}")
    assert titles == [title]


def test_points_with_no_place_on_the_axis_are_named(ax):
    points = mpcta.grid(
        arrivals=Burst(20, 9), channels=8, access=["gated", Aloha(2)], branching=[2, 3]
    )
    plot.curves(mpcta.sweep(points, method="simulate", runs=5, rng=1), ax=ax)
    assert (
        ax.texts[0].get_text() == "Not drawn: 1 point with no finite branching (ALOHA, backoff 2)"
    )


@pytest.mark.parametrize(("y", "deadline"), [("miss", 200), ("outage", None)])
def test_a_chance_that_was_never_seen_is_drawn_as_its_upper_bound(y, deadline):
    streams = [mpcta.Stream(rate) for rate in (1, 2, 16)]
    points = mpcta.grid(arrivals=streams, channels=54, access=mpcta.Aloha(4), max_attempts=20)
    results = mpcta.sweep(points, method="simulate", slots=2000, rng=1)
    highs = [(one.miss_ci(200) if deadline else one.outage_ci())[1] for one in results]
    for shown in results, results[:2]:
        ax = mpcta.plot.curves(shown, y=y, deadline=deadline, ax=Figure().subplots())
        marks = {one.get_label(): one.get_offsets().tolist() for one in ax.collections}
        assert marks["upper bound"] == [[1, highs[0]], [2, highs[1]]]
        assert [at for at, _ in marks.get("jammed", [])] == [16] * (len(shown) - 2)
        assert ax.get_ylim()[0] < min(highs)
