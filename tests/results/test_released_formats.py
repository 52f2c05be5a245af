"""What each release pickled and stored still opens, whole."""

import pickle
import pickletools
import shutil
from pathlib import Path

import numpy as np
import pytest
from sweep_helpers import Inline

import mpcta
from mpcta import Aloha, Binomial, Burst, Poisson, Receiver, Recorded, Stream, Traffic, Tree, Window

DATA = Path(__file__).parents[1] / "data"
NOISY = Receiver(2, packet_error=0.1, false_alarm=0.01, capture=0.2)
SCENARIOS = [
    Tree(9, 3, branching=3, split=(0.5, 0.25, 0.25), receiver=NOISY),
    Tree(Poisson(3), 1, order="depth", skip=True),
    Tree(Binomial(8, 0.5), 1, order="depth", receiver=Receiver(cancellation=True)),
    Traffic(Stream(0.5), 4, roots=4, access=Window(4)),
    Traffic(Stream(0.1), 1, order="depth", access="free"),
    Traffic(Burst(12, 5, shape=(1, 1)), 2, order="queue", receiver=NOISY),
    Traffic(Recorded([3, 0, 2]), 2, access=Aloha(3, barring=0.25), max_attempts=4),
]
RAMPING = Receiver(packet_error=0.3, grants=2, error_factor=0.5)
CELLS = [
    Tree(5, 4, feedback_delay=2),
    Tree(5, 4, order="queue", feedback_delay=1, receiver=RAMPING),
    Traffic(Stream(0.3), 4, access="spare", feedback_delay=1),
    Traffic(Stream(0.3), 4, roots=4, access=Window(2.5)),
    Traffic(
        Burst(12, 5),
        4,
        access=Aloha(3, barring=0.25, barring_time=4.5),
        max_attempts=4,
        receiver=RAMPING,
    ),
]


class Unpickler(pickle.Unpickler):
    """The fixtures hold arrays of NumPy 2, whose module NumPy 1.25 has under another name."""

    def find_class(self, module, name):
        is_old = np.lib.NumpyVersion(np.__version__) < "2.0.0"
        return super().find_class(
            module.replace("numpy._core", "numpy.core") if is_old else module, name
        )


def pickles_of(release):
    with (DATA / f"pickles-{release}.pickle").open("rb") as file:
        return Unpickler(file).load()


def test_pickles_of_the_first_release_load():
    old = pickles_of("0.1.0")
    inf = float("inf")
    trees = [
        Tree(60, 8),
        Tree(Poisson(2.5), inf, max_attempts=3),
        Tree(Binomial(10, 0.3), 3, branching=3, order="depth"),
        Tree(9, 4, roots=2),
    ]
    assert old["trees"] == trees
    assert list(map(hash, old["trees"])) == list(map(hash, trees))
    for name, fresh in (
        ("exact", mpcta.analyze(trees[1])),
        ("paper", mpcta.analyze(Tree(6, 2), method="paper")),
    ):
        assert old[name].scenario == fresh.scenario
        assert mpcta.ks_distance(old[name].delay, fresh.delay) < 1e-14
        assert old[name].throughput == pytest.approx(fresh.throughput)
    sample = old["simulation"]
    assert (sample.runs, sample.seed, sample.slots, sample.nodes) == (50, 1, None, None)
    assert sample.delay.mean_se() > 0
    assert [bool(point) for point in old["sweep"]] == [True, False]
    assert old["trace"] == mpcta.trace(Tree(3, 2), rng=1)
    assert old["feedback"] == mpcta.Feedback(0, 0, ("collision",))
    for one in old.values():
        assert repr(pickle.loads(pickle.dumps(one))) == repr(one)


def test_pickles_of_the_second_release_load():
    old = pickles_of("0.2.0")
    assert old["scenarios"] == SCENARIOS
    assert list(map(hash, old["scenarios"])) == list(map(hash, SCENARIOS))
    for name, scenario in ("exact", SCENARIOS[0]), ("steady", SCENARIOS[3]):
        fresh = mpcta.analyze(old[name].scenario, tolerance=1e-6)
        assert old[name].scenario == scenario
        assert mpcta.ks_distance(old[name].delay, fresh.delay) < 1e-14
    assert (old["stream"].slots, old["stream"].delay, old["burst"].runs) == (2000, old["law"], 20)
    assert old["burst"].successes.sum() == pytest.approx(12)
    assert not old["burst"].backlog.flags.writeable
    assert [bool(point) for point in old["sweep"]] == [True, False]
    assert old["trace"] == mpcta.trace(SCENARIOS[0], rng=1)
    with pytest.raises(ValueError, match="use slots="):
        old["law"].isf(1e-9)
    for one in old.values():
        assert repr(pickle.loads(pickle.dumps(one))) == repr(one)


def test_new_pickles_of_scenarios_name_only_the_public_module():
    operations = pickletools.genops(pickle.dumps(SCENARIOS, protocol=2))
    modules = {text.split()[0] for kind, text, _ in operations if kind.name == "GLOBAL"}
    assert modules == {"mpcta"}


def test_a_store_of_the_second_release_opens_and_resumes(tmp_path):
    store = shutil.copy(DATA / "format-1-traffic.db", tmp_path)
    means = [0.453103, 5.545934, 4.366647, 2.644599, 5.774648, 4.54878]
    means += [2.236559, 2.733333, 2.566667, 0.076923, 0.379958]
    stored = mpcta.load(store)
    assert sorted(one.delay.mean() for one in stored) == pytest.approx(sorted(means), abs=1e-6)
    stored.to_json(tmp_path / "all.json")
    executor, sizes = Inline(), {"runs": 20, "slots": 2000, "rng": 1}
    mpcta.sweep(SCENARIOS[:4], tolerance=1e-6, store=store, executor=executor)
    mpcta.sweep(SCENARIOS, method="simulate", **sizes, store=store, executor=executor)
    assert executor.trees == []


def test_pickles_of_the_third_release_load():
    old = pickles_of("0.3.0")
    assert old["scenarios"] == CELLS
    assert list(map(hash, old["scenarios"])) == list(map(hash, CELLS))
    assert mpcta.ks_distance(old["exact"].delay, mpcta.analyze(CELLS[0]).delay) < 1e-6
    assert (old["rare"].reached, old["rare"].delay, old["law"].isf(1e-6)) == (1e-6, old["law"], 44)
    assert old["burst"].collision_probability == pytest.approx(0.0923077)
    assert old["trace"] == mpcta.trace(CELLS[1], rng=1)
    for one in old.values():
        assert repr(pickle.loads(pickle.dumps(one))) == repr(one)


def test_a_store_of_the_third_release_opens_and_resumes(tmp_path):
    store = shutil.copy(DATA / "format-1-cells.db", tmp_path)
    means = [10.514286, 7.383323, 10.589593, 7.7, 10.38, 3.807339, 0.227106, 0.2]
    stored = mpcta.load(store)
    assert sorted(one.delay.mean() for one in stored) == pytest.approx(sorted(means), abs=1e-6)
    stored.to_json(tmp_path / "all.json")
    shared = {"store": store, "executor": Inline(), "rng": 1}
    mpcta.sweep(CELLS[:1], tolerance=1e-6, **shared)
    mpcta.sweep(CELLS, method="simulate", runs=20, slots=2000, **shared)
    rare = mpcta.sweep(CELLS[:2], method="simulate", tail=1e-6, precision=0.3, **shared)
    assert (shared["executor"].trees, rare[1].delay.isf(1e-6)) == ([], 44)
