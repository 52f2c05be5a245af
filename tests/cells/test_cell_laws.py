"""Late feedback, grants, power ramping, spare access and barring against independent routes."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from agreement import SURE, assert_agrees, assert_law, assert_within
from oracles.devices import observe
from oracles.slots import enumerate_slots
from random_traffic import check_against, random_cell
from random_trees import random_tree, small_cell
from reference import EXACT_CELL_ROWS, SIMULATED_CELL_ROWS

import mpcta
from mpcta import (
    Aloha,
    Burst,
    Distribution,
    Poisson,
    Receiver,
    Recorded,
    Stream,
    Traffic,
    Tree,
    Window,
    _core,
    analyze,
    simulate,
)
from mpcta._support.execution import execution


def sample_of(scenario, contenders=4_000_000):
    size = math.ceil(contenders / scenario._source._mean)
    return simulate(scenario, **{scenario._source._measure: size}, rng=1)


@pytest.mark.parametrize(("scenario", "row"), EXACT_CELL_ROWS)
def test_exact_rows(scenario, row):
    exact = analyze(scenario)
    for name in "delay", "length":
        law, truth = getattr(exact, name), row[name]
        assert law.mean() == pytest.approx(truth["mean"], rel=1e-9)
        assert {level: law.isf(float(level)) for level in truth["isf"]} == truth["isf"]
        assert {k: law.sf(int(k)) for k in truth["sf"]} == pytest.approx(truth["sf"], abs=2e-12)
    assert exact.outage == pytest.approx(row.get("outage", 0), abs=1e-9)
    assert_agrees(sample_of(scenario, 1_000_000), exact)


@pytest.mark.parametrize(("scenario", "row"), SIMULATED_CELL_ROWS)
def test_simulated_rows(scenario, row):
    sample, seen = sample_of(scenario), row["simulated"]
    for name, law in ("delay_mean", sample.delay), ("attempts_mean", sample.attempts):
        assert abs(law.mean() - seen[name][0]) < 4 * math.hypot(law.mean_se(), seen[name][1])
    low, high = sample.outage_ci(0.9999)
    assert low - 4 * seen["outage"][1] <= seen["outage"][0] <= high + 4 * seen["outage"][1]
    for name in {"attempts_to_success", "collision_probability"} & seen.keys():
        assert abs(getattr(sample, name) - seen[name][0]) < 6 * seen[name][1]


@pytest.mark.parametrize(
    ("barring", "success"), [({}, 0.31305), ({"barring": 0.5, "barring_time": 800}, 0.9744)]
)
def test_lte_is_within_half_a_point_of_the_published_figures(barring, success):
    """Tello-Oquendo et al., IEEE Transactions on Vehicular Technology 67(4), 2018."""
    receiver = Receiver(packet_error=1 / math.e, error_factor=1 / math.e, grants=15)
    rules = {"max_attempts": 10, "feedback_delay": 1, "receiver": receiver}
    lte = Traffic(Burst(30_000, 2000), 54, access=Aloha(4, **barring), **rules)
    assert 1 - simulate(lte, 100, rng=1).outage == pytest.approx(success, abs=0.005)


@pytest.mark.parametrize(
    ("options", "rate"),
    [
        ({"access": Window(2.673)}, "0.429512"),
        ({"access": Window(2.709), "order": "depth", "skip": True}, "0.462273"),
        ({"access": Window(1.944), "capacity": 2}, "0.94135"),
        ({"access": Window(1.313), "capacity": 8}, "4.5423"),
        ({"feedback_delay": 5}, "0.34657"),
        ({"packet_error": 0.5, "error_factor": 0.5}, "0.34657"),
        ({"access": "spare", "feedback_delay": 5}, "0.34657"),
    ],
)
def test_stable_rates(options, rate):
    assert f"{mpcta.max_rate(1, **options):.{len(rate) - 2}f}" == rate


@pytest.mark.parametrize(
    ("channels", "late", "width"), [(8, 1, 8), (1, 2, 30.5), (math.inf, 3, 40)]
)
def test_a_window_is_stable_while_its_tree_and_the_feedback_fit(channels, late, width):
    rules = {"feedback_delay": late, "access": Window(width)}
    rate = mpcta.max_rate(channels, **rules)
    lengths = simulate(Tree(Poisson(rate * width), channels, feedback_delay=late), 10**5, rng=1)
    assert_within(width - late, lengths.length.mean_ci(SURE))
    with pytest.raises(ValueError, match="keeps growing"):
        simulate(Traffic(Stream(1.05 * rate), channels, **rules), slots=1000)


@pytest.mark.parametrize("seed", range(60))
def test_simulated_trees_agree_with_the_enumeration(seed):
    tree = small_cell(seed)
    sample, truth = simulate(tree, 40_000, rng=seed), enumerate_slots(tree)
    assert_law(sample.length, Distribution(0, truth.length))
    if truth.delay.size:
        assert_law(sample.delay, Distribution(0, truth.delay))
    assert_within(truth.mean_attempts, sample.attempts.mean_ci(SURE))
    assert_within(truth.outage, sample.outage_ci(SURE))
    assert sample.nodes == pytest.approx(truth.nodes, rel=0.03, abs=0.02)


@pytest.mark.parametrize("seed", range(25))
def test_exact_trees_agree_with_the_enumeration(seed):
    rng = random.Random(seed)
    options = {"branching": rng.choice([2, 3]), "roots": rng.choice([1, 2, 3])}
    options |= {"max_attempts": rng.choice([None, 2, 4]), "receiver": Receiver(rng.choice([1, 2]))}
    tree = Tree(rng.randint(0, 4), rng.randint(1, 4), feedback_delay=rng.randint(1, 4), **options)
    exact, truth = analyze(tree), enumerate_slots(tree)
    for law, masses in (exact.delay, truth.delay), (exact.length, truth.length):
        assert law.pmf(np.arange(masses.size)) == pytest.approx(masses, abs=1e-12)


@pytest.mark.parametrize("seed", range(25))
def test_the_level_engines_agree(seed):
    tree = replace(random_tree(seed, 20, 90), order="breadth", feedback_delay=[1, 3, 70][seed % 3])
    with execution(1, False) as settings:
        chain, spectral = (
            _core.analyze(tree._to_core(), 1e-12, name, settings) for name in ("chain", "spectral")
        )
    for name in "delay", "length":
        assert _core.ks_distance(getattr(chain, name), getattr(spectral, name)) < 3e-13


@pytest.mark.parametrize("seed", range(30))
def test_late_feedback_adds_its_slots_to_each_level(seed):
    """It adds `late` to the delay for each attempt after the first, and changes nothing else."""
    late = [1, 5, 65, 1000][seed % 4]
    tree = replace(random_tree(seed, 100, 30_000), order="breadth", max_attempts=None)
    prompt, exact = analyze(tree), analyze(replace(tree, feedback_delay=late))
    added = late * (prompt.attempts.mean() - 1)
    assert exact.delay.mean() == pytest.approx(prompt.delay.mean() + added, rel=1e-9)
    levels = analyze(replace(tree, channels=math.inf)).length.mean()
    assert exact.length.mean() == pytest.approx(
        prompt.length.mean() + late * (levels - 1), rel=1e-9
    )
    assert_agrees(simulate(exact.tree, 300, rng=seed), exact)


def test_a_queue_with_late_feedback_is_not_breadth_first():
    breadth = Tree(6, 2, feedback_delay=1)
    queue = simulate(replace(breadth, order="queue"), 10_000, rng=1)
    assert queue.delay.mean_ci(SURE)[1] < analyze(breadth).delay.mean()


@pytest.mark.parametrize("seed", range(80))
def test_random_bursts_and_records_agree_with_the_oracle(seed):
    rng = random.Random(seed)
    channels, options = random_cell(rng)
    burst = Burst(rng.randint(5, 25), rng.randint(1, 30), shape=rng.choice([(3, 4), (0.5, 1)]))
    record = Recorded([rng.choice([0, 0, 1, 2, 6]) for _ in range(10)] + [2, 0, 0])
    traffic = Traffic(rng.choice([burst, record]), channels, **options)
    check_against(simulate(traffic, 20_000, rng=seed), observe(traffic, 400, seed=seed))


@pytest.mark.parametrize("seed", range(100, 130))
def test_random_streams_agree_with_the_oracle(seed):
    channels, options = random_cell(random.Random(seed))
    traffic = Traffic(Stream(0.04 * min(channels, 5)), channels, **options)
    sample = simulate(traffic, slots=600_000, rng=seed)
    check_against(sample, observe(traffic, slots=12_000, seed=seed))


@pytest.mark.parametrize("width", [1.5, 2.673])
def test_a_fraction_of_a_slot_takes_its_share_of_a_crowd(width):
    traffic = Traffic(Recorded([6, 5, 9, 0, 7, 8]), 3, roots=3, access=Window(width))
    check_against(simulate(traffic, 20_000, rng=1), observe(traffic, 1000, seed=1))


@pytest.mark.parametrize("channels", [10, 1000])
def test_grants_favour_neither_retries_nor_larger_nodes(channels):
    receiver = Receiver(2, grants=3, capture=0.5)
    traffic = Traffic(
        Recorded([20, 20, 20]), channels, access=Aloha(1), max_attempts=3, receiver=receiver
    )
    check_against(simulate(traffic, 20_000, rng=1), observe(traffic, 300, seed=1))


@pytest.mark.parametrize("seed", range(12))
def test_exact_streams_agree_with_the_simulator(seed):
    rng = random.Random(seed)
    late, channels = rng.choice([1, 2, 9]), rng.choice([1, 2, 3, 8, math.inf])
    rules = {"feedback_delay": late, "branching": rng.choice([2, 4]), "roots": rng.choice([1, 3])}
    rules |= {"max_attempts": rng.choice([None, 4])}
    rules["access"] = rng.choice(["gated", Window(6 * late + 6)])
    rate = 0.5 * min(mpcta.max_rate(channels, **rules), 0.3 * min(channels, 4))
    traffic = Traffic(Stream(rate), channels, **rules)
    assert_agrees(simulate(traffic, slots=10**6, rng=seed), analyze(traffic))
