"""The options of real cells in each layer: checks, the command, sweeps, the store and plots."""

import math
import pickle
from pathlib import Path

import pytest
from command_helpers import run, succeed
from matplotlib.figure import Figure

import mpcta
from mpcta import Aloha, Burst, Receiver, Stream, Traffic, Tree, Window, analyze, plot, simulate

FIGURES = ("collision_probability", "attempts_to_success", "offered_load")
RAMPED = Receiver(packet_error=0.3, error_factor=0.5, grants=3)
BURST = Burst(40, 20)
CELLS = [
    Traffic(
        BURST, 6, access=Aloha(4, barring=0.5, barring_time=7.5), feedback_delay=1, receiver=RAMPED
    ),
    Traffic(BURST, 6, access="spare", feedback_delay=3),
    Traffic(BURST, 6, access=Window(2.673), roots=6),
]


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 1e30])
@pytest.mark.parametrize(
    ("name", "build"),
    [
        ("feedback_delay", lambda value: Tree(5, 2, feedback_delay=value)),
        ("grants", lambda value: Receiver(grants=-value if value == math.inf else value)),
        ("error_factor", lambda value: Receiver(error_factor=value)),
        ("slots|window", Window),
        ("barring_time", lambda value: Aloha(4, barring_time=value)),
    ],
)
def test_bad_values_are_refused_by_name(name, build, value):
    with pytest.raises(ValueError, match=name):
        build(value)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("Tree(5, 2, feedback_delay=0.5)", "feedback_delay=0.5"),
        ("Receiver(grants=1.5)", "grants=1.5"),
        ("Receiver(grants=0)", "grants=0 must be at least 1"),
        ("Window(0.99)", "at least 1"),
        ("Aloha(4, barring_time=0)", "above 0"),
        ("Tree(5, 1, order='depth', feedback_delay=1)", "would wait.*longer slot"),
        ("Receiver(cancellation=True, grants=1)", "cancellation.*grants=1"),
        ("Traffic(BURST, 4, access='spare', roots=4)", "leave out roots"),
        ("Traffic(BURST, 1, access='free', order='depth', feedback_delay=1)", 'use access="spare"'),
        ("Traffic(BURST, 8, access='spare', order='depth')", "keeps one queue"),
        ("Traffic(BURST, math.inf, access='spare', receiver=Receiver(false_alarm=0.1))", "endless"),
        ("simulate(Traffic(BURST, 10**7, access='spare'), 1)", "use channels=1000000 or fewer"),
        ("simulate(Tree(10**8, 99, receiver=Receiver(grants=9)), 1)", "this tree.*contenders"),
        ("simulate(Traffic(Stream(3), 99, receiver=Receiver(grants=2)), slots=99)", "more grants"),
        (
            "simulate(Traffic(Stream(0.1), 4, access=Window(2), feedback_delay=1), slots=9)",
            "longer",
        ),
    ],
)
def test_what_is_excluded_says_why(call, words):
    with pytest.raises(ValueError, match=words):
        eval(call)


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (Tree(9, 2, feedback_delay=1, order="queue"), "feedback_delay=1 with order"),
        (Tree(9, 1, feedback_delay=1, receiver=Receiver(capture=0.1)), "with capture"),
        (Tree(9, 2, receiver=Receiver(grants=1)), "grants"),
        (Tree(9, 1, receiver=Receiver(packet_error=0.1, error_factor=0.5)), "error_factor"),
        (Traffic(Stream(0.1), 2, feedback_delay=1, order="queue"), "feedback_delay"),
        (Traffic(Stream(0.1), 2, receiver=Receiver(grants=1)), "grants"),
        (Traffic(Stream(0.1), 2, access="spare"), "spare"),
        (Traffic(Stream(0.1), 2, access=Window(2.5)), "window=2.5"),
    ],
    ids=str,
)
def test_analyze_names_the_call_that_answers(scenario, cause):
    with pytest.raises(ValueError, match=f"{cause}.*estimate it with simulate") as refused:
        analyze(scenario)
    call = str(refused.value).split("estimate it with ")[1]
    assert eval(call, {"simulate": simulate, "tree": scenario, "traffic": scenario}).outage == 0


def test_equal_spellings_are_one_scenario():
    assert Traffic(BURST, 4, access="spare") == Traffic(BURST, 4, access="spare", order="queue")
    assert repr(Window(3.0)) == "Window(slots=3)"
    assert Receiver(grants=math.inf) == Receiver()


def test_the_command_takes_real_time():
    flags = "-N 40 --span 100ms --slot 5ms -H 6 --backoff 20ms --barring 50% --barring-time 37.5ms"
    flags += " --feedback-delay 5ms --grants 3 --packet-error 0.3 --error-factor 0.5 --seed 1"
    sample, record = (
        simulate(CELLS[0], 50, rng=1),
        succeed(f"simulate {flags} --runs 50 --json").json(),
    )
    assert [record[name] for name in FIGURES] == [getattr(sample, name) for name in FIGURES]
    assert record["collisions"] == sample.collisions.tolist()
    assert f"Collision probability: {sample.collision_probability:.4g}" in str(sample)
    assert "30.423" in succeed("analyze -N 60 -H 8 --slot 1ms --feedback-delay 2ms").row("mean")
    assert "2.5 slots" in succeed("simulate --rate 0.1 -H 1 --window 5ms --slot 2ms --slots 99").out
    assert "multiple of --slot" in run("analyze -N 6 -H 2 --slot 2ms --feedback-delay 3ms").err
    assert "needs --packet-error" in run("simulate -N 6 -H 2 --error-factor 0.5").err
    assert "add --slot" in run("analyze -N 6 -H 2 --feedback-delay 3ms").err


def test_a_grid_gives_each_access_rule_the_options_that_it_takes():
    points = mpcta.grid(
        arrivals=BURST, channels=4, access=["gated", "spare", Aloha(2)], roots=[1, 4], branching=3
    )
    assert [(one.roots, one.branching) for one in points] == [(1, 3), (4, 3), (1, 3), (1, 2)]
    with pytest.raises(ValueError, match="leave out roots"):
        mpcta.grid(arrivals=BURST, channels=4, access=["spare", Aloha(2)], roots=4)


def test_the_store_and_pickles_keep_the_figures(tmp_path):
    fresh = mpcta.sweep(CELLS, method="simulate", runs=20, rng=1)
    stored = mpcta.sweep(CELLS, method="simulate", runs=20, rng=1, store=tmp_path / "cells.db")
    for one, other in zip(fresh, stored, strict=True):
        for copy in other, pickle.loads(pickle.dumps(one)):
            assert copy == one
            assert [getattr(copy, name) for name in FIGURES] == [
                getattr(one, name) for name in FIGURES
            ]
            assert copy.collisions.tolist() == one.collisions.tolist()
    frame = mpcta.load(tmp_path / "cells.db").to_pandas()
    assert sorted(frame["offered_load"]) == sorted(one.offered_load for one in fresh)
    assert set(frame["feedback_delay"]) == {0, 1, 3}


def test_results_stored_without_the_figures_have_none():
    stored = list(mpcta.load(Path(__file__).parents[1] / "data" / "format-1-traffic.db"))
    bursts = [one for one in stored if getattr(one, "backlog", None) is not None]
    assert {getattr(one, name) for one in bursts for name in (*FIGURES, "collisions")} == {None}


def test_figures_where_nobody_succeeds_and_of_a_tree():
    deaf = Traffic(mpcta.Recorded([2]), 1, access=Aloha(1), max_attempts=3)
    sample = simulate(deaf, 5)
    assert [getattr(sample, name) for name in FIGURES] == [1, None, 2]
    assert simulate(Tree(5, 2, receiver=RAMPED), 5).offered_load is None


@pytest.mark.parametrize("figure", FIGURES)
def test_curves_draw_each_figure(figure):
    points = mpcta.grid(arrivals=BURST, channels=6, access="spare", feedback_delay=[0, 2, 4])
    results = mpcta.sweep(points, method="simulate", runs=20, rng=1)
    ax = plot.curves(results, y=figure, ax=Figure().subplots())
    assert ax.get_xlabel() == "feedback delay (slots)"
    assert ax.lines[0].get_ydata().tolist() == [getattr(one, figure) for one in results]


def test_plans_take_the_options():
    target = {"deadline": 84, "reliability": 0.99999, "feedback_delay": 2}
    assert mpcta.min_channels(60, **target) == 8
    assert mpcta.max_contenders(8, **target) >= 60
    few = mpcta.min_channels(20, deadline=20, reliability=0.9, grants=2, runs=2000, rng=1)
    assert simulate(Tree(20, few, receiver=Receiver(grants=2)), 10**4, rng=2).miss(20) < 0.1
