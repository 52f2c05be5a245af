"""What 0.2.0 pickled and stored still opens, whole."""

import pickle
import pickletools
import shutil
from pathlib import Path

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


def test_pickles_of_the_second_release_load():
    old = pickle.loads((DATA / "pickles-0.2.0.pickle").read_bytes())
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
