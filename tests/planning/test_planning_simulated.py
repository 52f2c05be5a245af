"""Plans with `method="simulate"`, and what the command says of a simulated answer."""

import json
import math
import re
import subprocess
import sys
from fractions import Fraction

import pytest
from command_helpers import run, succeed
from plan_cases import CASES

import mpcta
from mpcta import Aloha, Burst, Stream, Tree, max_contenders, max_rate, min_channels
from mpcta._cli import plan_counts
from mpcta._plan import laws
from mpcta._plan.judge import Verdict, judged
from mpcta._plan.target import Sample, Target
from mpcta._scenario.tree_options import nested

SIMULATE = {"method": "simulate", "rng": 1}


@pytest.mark.parametrize("case", [name for name in CASES if "far tail" not in name])
def test_answers_are_safe_and_near_the_exact_ones(case):
    assert CASES[case].judge([1]) == (0, 0)


def test_nine_nines_in_a_lossy_cell():
    assert min_channels(60, deadline=53, miss=1e-9, packet_error=0.01, **SIMULATE) == 8


@pytest.mark.parametrize(("times", "channels"), [(1.3, 4), (1.0, 5), (0.75, 5)])
def test_a_close_call_takes_the_safe_side_and_is_said(times, channels):
    allowed = times * mpcta.analyze(Tree(20, 4)).miss(35)
    command = f"plan -N 20 -Q 2 --deadline 35 --miss {allowed} --method simulate --seed 1"
    out = succeed(command).out
    assert f"Fewest channels: {channels}\n" in out
    assert ("from 4 to 5. The others there are too close to call" in out) == (times == 1)
    assert succeed(f"{command} --json").json()["open_to"] == (4 if times == 1 else None)


def test_a_far_candidate_takes_little_effort(monkeypatch):
    tails, real = {}, laws.sample

    def spy(tree, size, *rest):
        tails[tree.contenders] = size[0]
        return real(tree, size, *rest)

    monkeypatch.setattr(laws, "sample", spy)
    target = Target(Fraction(1, 10**9), 60, sample=Sample(None, None, 1))
    verdicts = [judged(Tree(count, 8), target).verdict for count in (40, 160)]
    assert (verdicts, tails) == ([Verdict.MEETS, Verdict.FAILS], {40: 5e-10, 160: 0.1})


def test_a_small_sample_leaves_a_range_that_holds_the_exact_answer():
    command = "plan -H 8 --roots 8 --window 4 -Q 2 --deadline 40 --reliability 0.99"
    out = succeed(f"{command} --slots 20000 --seed 1").out
    low, high = map(float, re.search(r"may be from (\S+) to (\S+)\. A larger", out).groups())
    assert f"Greatest rate: {low} a slot" in out
    assert low < succeed(f"{command} --json").json()["rate"] == 1.7619 < high <= 1.92


def test_a_sample_that_has_no_answer_is_followed_by_more():
    # The rate is so low that these slots have too few contenders to show that it meets the target.
    command = "plan -H 6 -Q 2 --window 3 --max-attempts 3 --deadline 12 --miss 0.02"
    exact, done = (
        succeed(f"{command} --json").json()["rate"],
        succeed(f"{command} --slots 900 --seed 1"),
    )
    assert "too small for any answer, so --method simulate took over" in done.out
    assert 0.97 * exact < float(done.row("2")[0]) <= exact


def test_the_shortest_deadline_by_simulation():
    record = succeed("plan -N 9 -H 1 -Q 2 --miss 1e-9 --method simulate --seed 1 --json").json()
    exact = mpcta.analyze(Tree(9, 1)).delay.isf(1e-9)
    assert (record["open_to"] or record["shortest_deadline"]) <= exact
    assert exact <= record["shortest_deadline"] <= exact + 1


def test_a_limit_is_never_the_answer():
    target = {"deadline": 40, "reliability": 0.7, "slots": 100, "rng": 1}
    with pytest.raises(ValueError, match=r"even rate 10000 can meet .* simulator's limit"):
        max_rate(50000, access=Aloha(4), max_attempts=1, **target)


@pytest.mark.parametrize("method", ["", "--slots 100000", "--method simulate"])
def test_errors_alone_leave_no_rate(method):
    cell = "-H 8 --backoff 4 --max-attempts 2 --packet-error 0.1"
    done = run(f"plan {cell} --deadline 40 --reliability 99.9% {method}")
    assert (done.status, done.err) == (1, "")
    assert "Greatest rate: 0 a slot, since even the lightest load" in done.out


@pytest.mark.parametrize("method", [{"slots": 10**5, "rng": 1}, SIMULATE], ids=str)
def test_a_backoff_alone_leaves_no_rate(method):
    # One in ten needs a second attempt, and three in four of those come too late.
    cell = {"access": Aloha(40), "max_attempts": 9, "packet_error": 0.1}
    assert max_rate(8, deadline=10, reliability=0.95, **cell, **method) == 0


def test_a_burst_that_jams_fails_and_is_not_waited_for():
    target = {"access": Aloha(4), "deadline": 200, "reliability": 0.9}
    fewest = min_channels(Burst(300, 100), runs=100, rng=1, **target)
    assert abs(min_channels(Burst(300, 100), **target, **SIMULATE) - fewest) <= 1
    traffic = mpcta.Traffic(Burst(300, 100), fewest, access=Aloha(4))
    assert mpcta.simulate(traffic, 100, rng=1).miss_ci(200)[1] <= 0.1


def test_work_that_runs_out_is_a_warning(monkeypatch):
    monkeypatch.setattr(laws.Laws, "work_ran_out", True)
    case = CASES["channels"]._replace(deadline=50, allowed=mpcta.analyze(Tree(30, 3)).miss(50))
    with pytest.warns(RuntimeWarning, match="work ran out"):
        assert case.plan(**SIMULATE) > 3


@pytest.mark.parametrize("miss", [1e-5, "1e-5", "0.001%"])
def test_a_miss_stands_for_the_reliability(miss):
    assert min_channels(60, deadline=40, miss=miss) == 8
    assert max_contenders(8, deadline=40, miss=miss) == 65
    assert "99.999% of the time" in succeed(f"plan -N 60 -Q 2 --deadline 40 --miss {miss}").out


def test_a_low_reliability_is_noted():
    assert "use --miss 1e-9" in run("plan -N 9 --deadline 40 --reliability 1e-9").err
    assert run("plan -N 9 --deadline 40 --miss 0.6").err == ""


@pytest.mark.parametrize(
    ("given", "arguments", "message"),
    [
        (9, {"reliability": 0.9}, "either reliability or miss"),
        (9, {"miss": 0}, "miss=0 must be above 0"),
        (9, {"method": "paper"}, "method='paper'"),
        (9, {"method": "exact", "runs": 500}, "runs needs method='simulate'"),
        (9, {"method": "simulate", "miss": 1e-16}, "use miss=1e-15"),
        (9, {"runs": 99, "miss": 1e-9}, "use method='simulate' in place of runs"),
        (9, {"at_least": 0}, "at_least=0"),
        (9, {"at_least": 3, "order": "depth"}, "use at_least=1"),
        (Stream(1), {"access": "spare", "roots": "all"}, "spare access has no roots"),
    ],
)
def test_bad_input_is_named(given, arguments, message):
    with pytest.raises(ValueError, match=message):
        min_channels(given, **{"deadline": 20, "miss": 0.01} | arguments)


def test_the_answer_comes_before_a_slow_row():
    script = """
import sys
from mpcta._cli import main, plan_counts
real = plan_counts._search
plan_counts._search = lambda a, s, q, *rest: (q == 2 or input()) and real(a, s, q, *rest)
sys.exit(main("plan -N 60 -Q 2,3 --deadline 40 --miss 1e-5".split()))"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        assert [process.stdout.readline() for _ in range(4)][-1] == "Fewest channels: 8\n"
        assert re.search(r"\n3 +7 ", process.communicate("go\n", timeout=60)[0])


def test_a_row_that_breaks_spoils_no_other(monkeypatch):
    real = plan_counts._search

    def search(args, sought, branching, *rest):
        if branching == 3:
            raise MemoryError
        return real(args, sought, branching, *rest)

    monkeypatch.setattr(plan_counts, "_search", search)
    record = json.loads(succeed("plan -N 60 --deadline 40 --miss 1e-5 --json").out)
    assert [option["channels"] for option in record["options"]] == [8, None, 7, 8]


@pytest.mark.parametrize(
    ("given", "rules"),
    [
        (20, {"deadline": 100, "grants": 1, "max_attempts": 14}),
        (50, {"deadline": 45, "grants": 2, "feedback_delay": 1}),
    ],
)
def test_fewer_channels_can_do_what_unlimited_ones_cannot_with_grants(given, rules):
    options = nested({name: value for name, value in rules.items() if name != "deadline"})

    def passes(channels):
        sample = mpcta.simulate(Tree(given, channels, **options), 2000, rng=1)
        return sample.miss_ci(rules["deadline"])[1] <= 0.01

    assert not passes(math.inf)
    fewest = min_channels(given, reliability=0.99, runs=2000, rng=1, **rules)
    assert fewest == next(filter(passes, range(1, 40)))


def test_a_lone_contender_is_certain_to_succeed():
    assert max_contenders(4, deadline=5, miss=1e-9, max_attempts=1, **SIMULATE) == 1
