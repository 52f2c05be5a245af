"""What a rare tail promises in each layer: bits, bounds, refusals, the command and the store."""

import math
import pickle
import re
from concurrent.futures import ProcessPoolExecutor

import pytest
from command_helpers import run, succeed
from matplotlib.figure import Figure

import mpcta
from mpcta import Aloha, Burst, Receiver, Stream, Traffic, Tree, _core, analyze, plot, simulate

TREE = Tree(10, 4, receiver=Receiver(packet_error=0.1))
BURST = Traffic(Burst(8, 10), 4, access=Aloha(3), max_attempts=6)
STREAM = Traffic(Stream(0.3), 4, access="spare", feedback_delay=1)
ALMOST_PERFECT = Tree(1, 1, receiver=Receiver(packet_error=1e-13))


@pytest.fixture(scope="module")
def sample():
    return simulate(TREE, tail=1e-7, rng=1)


@pytest.mark.parametrize("tail", [1e-3, 1e-6])
@pytest.mark.parametrize("scenario", [TREE, BURST, STREAM], ids=str)
def test_threads_and_kernels_change_no_bit(scenario, tail, monkeypatch):
    first = simulate(scenario, tail=tail, rng=5, threads=1)
    assert first.reached == tail
    for threads, kernel in enumerate(_core.available_kernels(), 2):
        monkeypatch.setenv("MPCTA_KERNEL", kernel)
        assert simulate(scenario, tail=tail, rng=5, threads=threads) == first
    assert pickle.loads(pickle.dumps(first)) == first


def test_a_near_tail_is_simulated_plainly():
    near = simulate(TREE, tail=1e-3, rng=1)
    assert near.delay.runs == near.runs > 10_000


def test_a_tail_that_nobody_reached_is_a_bound(sample):
    low, high = sample.delay.sf_ci(1000)
    assert low == 0 < high < 1e-7
    assert sample.miss_ci(1000) == (low, high)


def test_a_finer_quantile_is_refused_with_the_tail_that_gives_it(sample):
    assert sample.delay.ppf(1 - 1e-7) == sample.delay.isf(1e-7)
    with pytest.raises(ValueError, match=r"finer than the 1e-07 .*: use tail=1e-09$"):
        sample.delay.ppf(1 - 1e-9)
    with pytest.raises(ValueError, match="no simulation goes below"):
        sample.delay.isf(1e-20)
    with pytest.raises(ValueError, match=r"tail=1e-09 in place of runs$"):
        simulate(TREE, 100).delay.isf(1e-9)
    with pytest.raises(ValueError, match=r"tail=1e-09 in place of slots$"):
        simulate(STREAM, slots=100).delay.isf(1e-9)
    with pytest.raises(ValueError, match="simulate with tail=1e-09 for the far tail"):
        analyze(TREE)
    with pytest.raises(ValueError, match="simulate it with tail=1e-14"):
        analyze(Tree(1000, 8)).delay.isf(1e-14)


def test_it_says_what_it_reached_when_the_work_runs_out():
    with pytest.warns(RuntimeWarning, match="work ran out.*not to 1e-15"):
        short = simulate(ALMOST_PERFECT, tail=1e-15, rng=1)
    assert 1e-13 < short.reached < 1e-5
    assert short.delay.sf_ci(0)[1] > 1e-13
    assert "The work ran out" in str(short)
    with pytest.raises(ValueError, match="the work ran out"):
        short.delay.isf(1e-12)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        *[({"tail": tail}, "tail=") for tail in (0, 1, -1, 1e-16, math.nan, math.inf)],
        *[({"tail": 1e-3, "precision": one}, "precision=") for one in (0, 0.009, 0.6, math.nan)],
        ({"tail": 1e-3, "runs": 5}, "leave out runs"),
        ({"tail": 1e-3, "slots": 5}, "leave out slots"),
        ({"runs": 5, "precision": 0.1}, "needs a tail"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(ValueError, match=words):
        simulate(TREE, **arguments)
    with pytest.raises(ValueError, match=words):
        mpcta.sweep([TREE], method="simulate", **arguments)


def test_progress_rises_and_can_end_the_call():
    shares = []

    def watch(done):
        shares.append(done)
        if len(shares) == 4:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        simulate(Tree(10_000, 8), tail=1e-15, precision=0.01, progress=watch)
    assert shares == sorted(shares)


def test_the_command(sample):
    flags = "-N 10 -H 4 --packet-error 0.1 --seed 1"
    shown = succeed(f"simulate {flags} --tail 1e-7")
    assert shown.row("99.99999%")[0] == str(sample.delay.isf(1e-7))
    assert "down to 1e-07 with precision 0.1" in shown.out
    assert re.search(r"For 99.999999%, use --tail 1e-08\.", shown.out)
    record = succeed(f"simulate {flags} --tail 1e-7 --precision 10% --json").json()
    assert (record["tail"], record["precision"], record["reached"]) == (1e-7, 0.1, 1e-7)
    assert "down to 0.0001" in succeed(f"compare {flags} --tail 1e-4").out
    assert "leave out --runs" in run(f"simulate {flags} --tail 1e-7 --runs 5").err
    assert "needs --method simulate" in run("sweep -N 5 -H 2 --tail 1e-3").err
    assert "tail 0.0001" in succeed("sweep -N 5,6 -H 2 --method simulate --tail 1e-4").out


def test_a_sweep_stores_its_tails_and_runs_in_other_processes(tmp_path):
    points, options = [TREE, BURST, STREAM], {"method": "simulate", "tail": 1e-5, "rng": 1}
    fresh = list(mpcta.sweep(points, **options))
    with ProcessPoolExecutor(2) as pool:
        stored = mpcta.sweep(points, **options, store=tmp_path / "s.db", executor=pool)
    assert list(stored) == fresh
    assert [one.delay.sf_ci(999) for one in stored] == [one.delay.sf_ci(999) for one in fresh]
    mpcta.sweep(points[:1], **options, precision=0.2, store=tmp_path / "s.db")
    assert sorted(mpcta.load(tmp_path / "s.db").to_pandas()["precision"]) == [0.1, 0.1, 0.1, 0.2]


def test_a_plot_goes_down_to_the_tail_with_its_band(sample):
    ax = plot.tail(sample, ax=Figure().subplots())
    assert 1e-7 <= ax.lines[0].get_ydata().min() < 3e-7
    assert len(ax.collections) == 1
