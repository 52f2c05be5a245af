"""Whatever a plan advises works when it is followed, and no verdict hides a row or an outage."""

import math
import re
from fractions import Fraction

import pytest
from command_helpers import follow_flags, run, succeed
from plan_cases import as_command, random_plan, ways_out

import mpcta
from mpcta import Stream, Tree, Window, max_contenders, max_rate, min_channels
from mpcta._plan import proofs
from mpcta._scenario import RULES


@pytest.fixture(autouse=True)
def quick_seeded_plans(monkeypatch):
    """Advice names no seed. How near a rate is to the best is tested with the simulated plans."""
    monkeypatch.setattr("mpcta._plan.target.seed_of", lambda rng: 1 if rng is None else rng)
    monkeypatch.setattr("mpcta._plan.rate._PROMISED", 1.3)


def advice_of(question, *given, **arguments):
    with pytest.raises(ValueError, match=": ") as refusal:
        question(*given, **arguments)
    return ways_out(refusal.value)


def follow(question, *given, **arguments):
    """The names in each change, after checking that it gets an answer."""
    ways = advice_of(question, *given, **arguments)
    assert all(question(*given, **arguments | way) > 0 for way in ways)
    return [sorted(way) for way in ways]


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ({"deadline": 10}, [["deadline"], ["roots"]]),
        ({"deadline": 0, "roots": 3}, [["deadline"], ["roots"]]),
        ({"deadline": 10, "burst": True}, [["deadline"], ["roots"]]),
        ({"deadline": 99, "max_attempts": 11}, [["max_attempts"], ["roots"]]),
        ({"deadline": 9, "max_attempts": 3}, [["deadline", "max_attempts"], ["roots"]]),
        ({"deadline": 40, "order": "depth"}, [["deadline"]]),
    ],
    ids=str,
)
def test_each_way_to_an_unreachable_target_works(arguments, names):
    assert follow(min_channels, 30, reliability=0.99999, **arguments) == names


def test_the_advised_roots_are_near_the_fewest():
    fewest = math.ceil(2**-10 / -math.expm1(math.log1p(-1e-5) / 59))
    ways = advice_of(min_channels, 60, deadline=10, reliability=0.99999)
    assert fewest <= ways[1]["roots"] <= 1.2 * fewest


def test_the_reliability_advised_for_an_undecided_target_works():
    edge = 1 - Fraction(mpcta.analyze(Tree(300, 8), tolerance=1e-13).miss(130))
    for reliability in ("0." + "9" * 15, edge):
        target = {"deadline": 130, "reliability": reliability}
        assert follow(min_channels, 300, **target) == [["reliability"]]
    assert follow(max_contenders, 8, **target) == [["reliability"]]


@pytest.mark.parametrize("options", [{}, {"max_attempts": 20}, {"burst": True, "max_attempts": 20}])
@pytest.mark.parametrize("load", [20, mpcta.Poisson(0.5)], ids=str)
def test_the_advised_runs_are_enough(load, options):
    target = {"deadline": 30, "reliability": 0.99, "runs": 50, "rng": 1}
    assert follow(min_channels, load, **target, **options) == [["runs"]]


def test_a_verdict_agrees_with_the_rows_below_it():
    command = "plan -N 60 --deadline 10 --reliability 99.999%"
    done = run(command)
    assert "No number" not in done.out
    assert "Branching 8 meets it with 64 channels" in done.out
    assert (done.status, done.row("8")[0]) == (1, "64")
    assert "No number of channels is enough" in run(f"{command} -Q 2,3").out


@pytest.mark.parametrize(
    ("given", "count"),
    [
        ("--deadline 10", 2),
        ("--deadline 30 --max-attempts 11", 2),
        ("-H 8 --deadline 37", 2),
        ("-H 8 --deadline 37 --max-attempts 15", 1),
        ("-H 8 --max-attempts 22", 2),
    ],
)
def test_the_flags_that_plan_advises_work(given, count):
    command = f"plan -N 60 -Q 2 --reliability 99.999% {given}"
    done = run(command)
    ways = re.search(r"use (--.*)\.$", done.out, re.MULTILINE)[1].split(" or ")
    assert (done.status, len(ways)) == (1, count)
    for way in ways:
        follow_flags(command, way.replace(" with ", " "))


@pytest.mark.parametrize("given", ["-H 8", "-H 8 --deadline 40", "--deadline 40"])
def test_outage_stands_beside_each_delay(given):
    outage = 1 - (1 - 2**-14) ** 59
    command = f"plan -N 60 -Q 2 --max-attempts 15 --reliability 0.99 {given}"
    lines = succeed(command).out.splitlines()
    delays = [line for line in lines if re.match(r"Shortest|Best|\d trees? |2  ", line)]
    assert f"{outage:.3g}" in delays[0]
    assert len(delays) == 1 or all("outage" in line for line in delays)
    assert succeed(f"{command} --json").json()["options"][0]["outage"] == pytest.approx(outage)


def test_an_option_that_the_planner_has_not_heard_of_is_refused(monkeypatch):
    assert set(RULES) == proofs.SUPPORTED
    monkeypatch.setattr(proofs, "SUPPORTED", proofs.SUPPORTED - {"roots"})
    for question in (min_channels, max_contenders, mpcta.max_rate):
        with pytest.raises(ValueError, match="the planner does not model roots=2"):
            question(8, deadline=40, reliability=0.9, roots=2)
    assert "does not model --roots 2" in run("plan -N 9 -H 8 --roots 2 --reliability 0.9").err


def is_out_of_reach(text):
    """That is an answer too, and only a simulation may be able to find it."""
    return "no number of channels meets" in text.lower()


@pytest.mark.parametrize("seed", range(60))
def test_any_advice_gives_an_answer_in_one_step(seed):
    question, given, words = random_plan(seed)
    try:
        answers = [question(given, **words)]
    except ValueError as error:
        first, answers = error, []
        for way in ways_out(first):
            try:
                answers.append(question(given, **words | way))
            except ValueError as second:
                assert is_out_of_reach(str(second)), way  # noqa: PT017
                assert not is_out_of_reach(str(first)), way
                answers.append(0)
        assert answers or is_out_of_reach(str(first))
    assert all(answer >= 0 for answer in answers)


@pytest.mark.parametrize("seed", range(60, 100))
def test_any_advice_of_the_command_gives_an_answer_in_one_step(seed):
    command = as_command(*random_plan(seed))
    done = run(command)
    advice = re.search(r"use (--.*?)\.?$", done.err + done.out, re.MULTILINE)
    assert advice or done.status != 2, done.err
    for way in advice[1].split(" or ") if advice else []:
        second = run(f"{command} {re.sub(' (with|and) ', ' ', way)}")
        assert second.status <= (done.status == 2), second.err + second.out


def test_advice_names_arguments_and_never_what_is_sought():
    lossy = {"deadline": 20, "reliability": 0.99, "packet_error": 0.1}
    assert follow(max_rate, 4, **lossy) == [["method"]]
    target = {"deadline": 200, "reliability": 0.99999, "access": Window(2)}
    assert follow(min_channels, Stream(10), **target) == [["access"], ["roots"]]
    command = (
        "plan -H 54 --roots all --window 4 --packet-error 0.01 --deadline 40 --reliability 99%"
    )
    assert run(command).err.endswith(": use --method simulate\n")
    assert follow(min_channels, 300, deadline=130, miss=1e-15) == [["miss"]]
    lossy |= {"deadline": 5}
    assert follow(min_channels, 20, **lossy) == [["deadline", "method"], ["method", "roots"]]


def test_a_window_that_needs_a_later_deadline_is_advised_with_it():
    cell = {"access": Window(2), "feedback_delay": 2}
    assert follow(min_channels, Stream(0.5), deadline=25, miss=0.5, **cell) == [
        ["access", "deadline"]
    ]
