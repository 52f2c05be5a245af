"""Planning for arrivals over time, and planning by simulation."""

import math
import re
from fractions import Fraction

import pytest
from command_helpers import run, succeed

import mpcta
from mpcta import (
    Aloha,
    Burst,
    Receiver,
    Recorded,
    Stream,
    Traffic,
    Tree,
    Window,
    max_contenders,
    max_rate,
    min_channels,
)
from mpcta._plan import laws
from mpcta._plan.target import Target
from mpcta._support.messages import Kind, refusal

LOSSY = {"receiver": Receiver(packet_error=0.1)}
FREE = {"access": "free", "order": "depth"}
ALOHA = {"access": Aloha(4), "max_attempts": 8}
STABLE = {"deadline": None, "reliability": None}


def passes(scenario, deadline, allowed, **sample):
    """An unstable stream is refused by both methods."""
    try:
        if not sample:
            return mpcta.analyze(scenario, tolerance=1e-10, threads=1).miss(deadline) <= allowed
        return mpcta.simulate(scenario, **sample).miss_ci(deadline)[1] <= allowed
    except ValueError:
        assert isinstance(scenario.arrivals, Stream)
        return False


def first(holds):
    return next(filter(holds, range(1, 99)))


def advised(question, *given, **arguments):
    """The runs or slots that a refusal names, or else the planner's own effort."""
    with pytest.raises(ValueError, match=": use ") as refusal:
        question(*given, **arguments)
    name, value = re.search(r"use (runs|slots|method)='?(\w+)", str(refusal.value)).groups()
    return {name: value if name == "method" else int(value), "rng": 1}


@pytest.fixture
def analyzed_rates(monkeypatch):
    """The rate of each analysis. Those above `analyzed_rates.most` are refused."""

    class Rates(list):
        most = math.inf

    def analyze(traffic, *rest):
        rates.append(traffic.arrivals.rate)
        if rates[-1] > rates.most:
            raise refusal("too near", kind=Kind.PAST_LIMIT)
        return real(traffic, *rest)

    rates, real = Rates(), laws.analyze_stream
    monkeypatch.setattr(laws, "analyze_stream", analyze)
    return rates


@pytest.mark.parametrize(
    ("channels", "options", "rate"),
    [
        (1, {}, 0.346574),
        (1, FREE, 0.360177),
        (1, FREE | {"branching": 3, "skip": True}, 0.406970),
        (1, {"access": Window(3)}, 0.428465),
        (8, {"access": Window(4), "roots": "all"}, 1.916637),
        (8, {"max_attempts": 5}, math.inf),
    ],
)
def test_stable_rates(channels, options, rate):
    assert max_rate(channels, **options) == pytest.approx(rate, abs=1e-6)


@pytest.mark.parametrize(
    ("channels", "deadline", "allowed", "options"),
    [
        (8, 40, 1e-5, {"access": Window(4), "roots": 8}),
        (1, 20, 1e-2, {}),
        (4, 0, 1e-4, {"roots": "all"}),
        (2, 30, 1e-2, {"max_attempts": 6}),
    ],
)
def test_the_greatest_rate_for_a_deadline(channels, deadline, allowed, options, analyzed_rates):
    rate = max_rate(channels, deadline=deadline, reliability=f"{1 - allowed:.9f}", **options)
    fits, more = (Traffic(Stream(rate * share), channels, **options) for share in (1, 1.0001))
    assert passes(fits, deadline, allowed)
    assert not passes(more, deadline, allowed)
    assert rate == float(f"{rate:.5g}")
    assert len(set(analyzed_rates)) <= 12


def test_a_loose_deadline_has_all_five_digits():
    rate = max_rate(1, deadline=90, reliability=0.99, threads=1)
    assert rate > 0.9 * math.log(2) / 2
    assert passes(Traffic(Stream(rate), 1), 90, 0.01)
    assert not passes(Traffic(Stream(rate + 1e-5), 1), 90, 0.01)


def test_the_trees_of_other_rates_change_no_bit():
    analysis, target = laws.analysis_of_rates(), Target(Fraction(1, 10))
    for rate in (0.25, 0.2, 0.28):
        stream = Traffic(Stream(rate), 1)
        assert analysis(stream, 1e-9, target) == mpcta.analyze(stream, tolerance=1e-9)


def test_a_rate_past_the_limits_is_refused_or_is_near_the_stable_one(analyzed_rates):
    analyzed_rates.most = 0.25
    with pytest.raises(ValueError, match=r"even rate 0.24\d* can meet .* safe, or use method="):
        max_rate(1, deadline=10**6, reliability=0.99, threads=1)
    analyzed_rates.most = math.inf
    rate = max_rate(1, access=Window(3), deadline=10**9, reliability=0.99, threads=1)
    assert 0.99 * 0.428465 < rate < 0.428465


@pytest.mark.parametrize(
    ("channels", "options"),
    [(1, {"access": Window(3)}), (8, {"access": Window(4), "roots": "all", "capacity": 1})],
)
def test_a_simulated_stable_rate_is_just_below_the_exact_one(channels, options):
    exact, simulated = (
        max_rate(channels, **options),
        max_rate(channels, runs=10**4, rng=1, **options),
    )
    assert 0.95 * exact < simulated < exact
    assert max_rate(channels, slots=10**4 * options["access"].slots, rng=1, **options) == simulated


def test_a_stable_rate_that_only_simulation_gives():
    rules = {"order": "queue", "access": Window(10)}
    rate = max_rate(8, **rules, **advised(max_rate, 8, **rules))
    assert passes(Traffic(Stream(0.9 * rate), 8, **rules), 999, 0.5, slots=10**5, rng=1)
    assert not passes(Traffic(Stream(1.1 * rate), 8, **rules), 999, 0.5, slots=10**5, rng=1)
    command = "plan -H 8 -Q 2 --order queue --window 10"
    assert "use --runs 10000" in run(command).err
    record = succeed(f"{command} --runs 10000 --seed 1 --json").json()
    assert (record["rate"], record["method"], record["runs"]) == (rate, "simulate", 10_000)
    assert max_rate(8, max_attempts=2, runs=99, **rules) == math.inf
    assert max_rate(8, order="queue", access=Window(1), runs=99) == 0


@pytest.mark.parametrize("target", ["", "--reliability 0.9", "--deadline 9"])
@pytest.mark.parametrize("flag", ["--burst", "--poisson", "--binomial 0.5"])
def test_plan_blames_the_flag_that_no_rate_takes(flag, target):
    error = run(f"plan -H 1 --access gated {flag} {target}").err
    assert re.findall(r"--\w+", error) == flag.split()[:1]
    assert error.endswith("leave it out\n")


def test_the_fields_of_a_receiver_stand_for_it():
    target = {"deadline": 40, "reliability": 0.99}
    for question, given, rest in (
        (max_rate, 8, {}),
        (min_channels, 9, target),
        (max_contenders, 1, target),
    ):
        assert question(given, capacity=2, **rest) == question(given, receiver=Receiver(2), **rest)
        with pytest.raises(TypeError, match=r"capcity is not an option.*roots.*capacity"):
            question(given, capcity=2, **rest)


def test_traffic_that_jams_fails_the_target(monkeypatch):
    def jamming(traffic, *rest):
        if traffic._source._mean > traffic.channels / 40:
            raise refusal("its backlog keeps growing", kind=Kind.UNSTABLE)
        return real(traffic, *rest)

    real = laws.sample
    monkeypatch.setattr(laws, "sample", jamming)
    target = {"deadline": 99, "reliability": 0.9, "slots": 9999, "rng": 1}
    assert min_channels(Stream(0.5), **target, **ALOHA) == 20
    assert min_channels(Stream(0.04), order="depth", **target) == 2
    assert max_contenders(20, load=lambda count: Stream(count / 10), **target, **ALOHA) == 5
    assert 0.495 <= max_rate(20, **target, **ALOHA) <= 0.5
    assert max_contenders(20, load=Stream, **target, **ALOHA) == 0


def test_no_rate_meets_what_a_lone_contender_misses():
    done = run("plan -H 1 -Q 2 --window 3 --deadline 0 --reliability .95 --packet-error .1 --json")
    assert (done.status, done.json()["rate"]) == (1, 0)


@pytest.mark.parametrize(("source", "size"), [(Burst(0, 5), "runs"), (Stream(0), "slots")])
def test_nobody_misses_where_nobody_arrives(source, size):
    assert min_channels(source, deadline=0, reliability=0.9, rng=1, **{size: 100}) == 1


@pytest.mark.parametrize("options", [{}, {"roots": "all", "access": Window(3)}], ids=str)
def test_the_fewest_channels_for_a_stream(options):
    expected = first(lambda count: passes(Traffic(Stream(0.8), count, **options), 20, 1e-3))
    assert min_channels(Stream(0.8), deadline=20, reliability=0.999, **options) == expected > 2


def test_a_stream_that_no_channels_make_stable():
    target = {"deadline": 50, "reliability": 0.99, "access": Window(1)}
    with pytest.raises(ValueError, match=r"even on unlimited channels .* unstable") as refusal:
        min_channels(Stream(0.2), **target)
    assert str(refusal.value).endswith("use access=Window(2)")  # No roots win back a slot.
    target["access"] = Window(2)
    assert min_channels(Stream(0.2), **target) == 1
    with pytest.raises(ValueError, match=r"unstable.* roots=") as refusal:
        min_channels(Stream(2), **target)
    roots = int(str(refusal.value).rpartition("=")[2])
    assert min_channels(Stream(2), roots=roots, **target) >= roots


@pytest.mark.parametrize(
    ("source", "options", "sample"),
    [
        (40, LOSSY, {"runs": 2000}),
        (40, {"roots": "all", "order": "queue"}, {"runs": 2000}),
        (Burst(150, 40), {"roots": "all"}, {"runs": 1100}),
        (Burst(150, 40), ALOHA, {"runs": 1100}),
        (Recorded([30, 0, 0, 9]), {"access": Window(2), "roots": "all"}, {"runs": 500}),
        (Stream(1.5), ALOHA, {"slots": 20_000}),
    ],
    ids=str,
)
def test_the_fewest_channels_by_simulation(source, options, sample):
    kind, sample = Tree if isinstance(source, int) else Traffic, sample | {"rng": 7}
    fewest = min_channels(source, deadline=15, reliability=0.99, **options, **sample)
    fits, fewer = (kind(source, count, **options) for count in (fewest, fewest - 1))
    assert (passes(fits, 15, 0.01, **sample), passes(fewer, 15, 0.01, **sample)) == (True, False)


@pytest.mark.parametrize("heard", [{"capture": 0.3}, {"false_alarm": 0.1}], ids=str)
def test_the_most_contenders_by_simulation(heard):
    rules, sample = {"receiver": Receiver(**heard)}, {"runs": 1000, "rng": 7}
    failing = first(lambda count: not passes(Tree(count, 4, **rules), 20, 0.01, **sample))
    assert max_contenders(4, deadline=20, reliability=0.99, **rules, **sample) == failing - 1 > 9


def test_the_most_devices_in_a_burst():
    sample = {"runs": 500, "rng": 7}
    most = max_contenders(4, deadline=20, reliability=0.99, load=lambda n: Burst(n, 50), **sample)
    fits, more = (Traffic(Burst(count, 50), 4) for count in (most, most + 1))
    assert (passes(fits, 20, 0.01, **sample), passes(more, 20, 0.01, **sample)) == (True, False)
    command = "plan -H 4 -Q 2 --span 50 --deadline 20 --reliability 0.99 --runs 500 --seed 7"
    assert f"Most contenders: {most} devices over 50 slots" in succeed(command).out


def test_simulated_answers_are_safe_and_near_the_exact_ones():
    target = {"deadline": 20, "reliability": 0.99}
    exact = max_rate(4, **target)
    assert 0.9 * exact < max_rate(4, slots=200_000, rng=1, **target) <= exact
    for burst in (False, True):
        exact = max_contenders(4, burst=burst, **target)
        assert exact - 2 <= max_contenders(4, burst=burst, runs=5000, rng=1, **target) <= exact


@pytest.mark.parametrize(
    ("question", "given", "options"),
    [
        (min_channels, 60, LOSSY),
        (min_channels, Burst(100, 30), {}),
        (min_channels, Stream(0.1), FREE),
        (min_channels, Stream(1), ALOHA),
        (min_channels, Stream(1), {"slots": 50}),
        (min_channels, Stream(1), LOSSY),
        (max_contenders, 4, LOSSY),
        (max_rate, 1, FREE),
        (max_rate, 4, ALOHA),
        (max_rate, 4, {"slots": 50}),
    ],
    ids=lambda value: getattr(value, "__name__", None) or str(value),
)
def test_the_advised_sample_gives_an_answer(question, given, options):
    target = {"deadline": 25, "reliability": 0.95} | options
    assert question(given, **target | advised(question, given, **target)) > 0


@pytest.mark.parametrize(
    ("question", "given", "arguments", "message"),
    [
        (min_channels, 9, {"slots": 10**4}, "slots=10000 does not apply"),
        (min_channels, 9, {"rng": 1}, "rng needs runs or slots"),
        (min_channels, 9, {"access": "gated"}, "access needs arrivals"),
        (min_channels, 9, {"runs": 0}, "runs=0 must be at least 1"),
        (min_channels, 10**9, {}, "past the simulator's limit"),
        (min_channels, Stream(1), {"runs": 10**4}, "runs=10000 does not apply"),
        (min_channels, Stream(1), {"burst": True}, "burst asks about everyone in one tree"),
        (min_channels, Stream(1), {"access": Aloha(4)}, "max_attempts"),
        (min_channels, Stream(1), {"access": Aloha(4), "slots": 10**4}, "max_attempts"),
        (min_channels, Stream(1), ALOHA | {"roots": "all"}, "ALOHA has no tree"),
        (max_contenders, 9, {"access": Window(2)}, "access needs arrivals"),
        (max_rate, 9, {"runs": 10**4}, "runs=10000 does not apply"),
        (max_rate, 9, {"reliability": None}, "deadline needs a reliability"),
        (max_rate, 9, {"deadline": None}, "reliability needs a deadline"),
        (
            max_rate,
            9,
            {"deadline": None, "reliability": None, "slots": 9},
            "slots needs a deadline",
        ),
        (max_rate, 9, STABLE | {"access": Window(4), "slots": 99}, "use slots=40000"),
        (max_rate, 9, STABLE | {"access": Window(4), "slots": 999, "runs": 99}, "not both"),
        (max_rate, 9, STABLE | {"access": Window(4), "rng": 1}, "rng needs runs or slots"),
        (max_rate, 9, STABLE | {"access": Aloha(4)}, "deadline=100 .* max_attempts=10 and method"),
        (max_rate, 1, STABLE | FREE | {"split": (0.9999, 0.0001)}, "such as deadline=100"),
        (max_rate, 9, STABLE | ALOHA, "reliability='99%', with method"),
    ],
)
def test_nothing_is_ignored(question, given, arguments, message):
    with pytest.raises(ValueError, match=message):
        question(given, **{"deadline": 20, "reliability": 0.99} | arguments)


def test_plan_says_how_a_simulation_decided():
    command = "plan -N 150 --span 40 --backoff 4 --max-attempts 8 --deadline 15 --reliability 0.99"
    assert "use --method simulate" in run(command).err
    command += " --runs 1100 --seed 7"
    count = min_channels(Burst(150, 40), deadline=15, reliability=0.99, runs=1100, rng=7, **ALOHA)
    done, record = succeed(command), succeed(f"{command} --json").json()
    assert done.row("ALOHA")[0] == str(count) == str(record["channels"])
    assert "1,100 runs, seed 7. Each chance is the cautious end" in done.out
    assert (record["method"], record["runs"], record["seed"]) == ("simulate", 1100, 7)
    (option,) = record["options"]
    sample = mpcta.simulate(Traffic(Burst(150, 40), count, **ALOHA), 1100, rng=7)
    assert option["miss_ci"] == list(sample.miss_ci(15))
    assert option["miss_ci"][1] <= 0.01 < option["neighbour"]["miss_ci"][1]


def test_plan_finds_rates_and_deadlines_for_a_stream():
    command, cell = "plan -H 8 --roots all --window 4 -Q 2,3", {"roots": 8, "access": Window(4)}
    assert "1.91663 a slot (15,333.04 a second)" in succeed(f"{command} --slot 125us").out
    options = succeed(f"{command} --deadline 9 --reliability 0.99 --json").json()["options"]
    rates = [max_rate(8, deadline=9, reliability=0.99, branching=q, **cell) for q in (2, 3)]
    assert [option["rate"] for option in options] == rates
    shortest = mpcta.analyze(Traffic(Stream(1), 8, **cell)).delay.isf(1e-3)
    assert f"deadline: {shortest} slots" in succeed(f"{command} --rate 1 --reliability 0.999").out
    done = run("plan -H 8 --roots all --window 4 -Q 2 --rate 2 --reliability 0.999")
    assert (done.status, "the stream is unstable" in done.out) == (1, True)
