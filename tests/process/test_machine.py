"""What mpcta takes from the machine: the number of threads, and a kernel that it can trust."""

import platform
import sys

import pytest
from toolchain import COMPILER, ROOT, attempt, program, run

import mpcta
from mpcta import _core
from mpcta._support import execution
from mpcta._support.config import cmake_dir, include_dir
from mpcta._support.execution import thread_count

TREE = mpcta.Tree(60, 8)


@pytest.fixture
def cores(monkeypatch):
    for name in "MPCTA_THREADS", "OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK":
        monkeypatch.delenv(name, raising=False)
    return thread_count(None)


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"])
def test_other_programs_variables_only_lower_the_default(name, cores, monkeypatch):
    for value in "1", " 1 ", "1,4":
        monkeypatch.setenv(name, value)
        assert (thread_count(None), thread_count(3)) == (1, 3)
    for value in "5000", "", "0", "-1", "1.5", "1x", "many", "9" * 30:
        monkeypatch.setenv(name, value)
        assert thread_count(None) == cores


@pytest.mark.skipif(sys.platform == "darwin", reason="needs an affinity mask")
def test_the_affinity_lowers_the_default_and_mpcta_threads_is_above_all(cores, monkeypatch):
    process = pytest.importorskip("psutil").Process()  # It comes with Dask.
    allowed = process.cpu_affinity()
    process.cpu_affinity(allowed[:1])
    try:
        monkeypatch.setenv("OMP_NUM_THREADS", "2")
        monkeypatch.setenv("MPCTA_THREADS", "")
        assert thread_count(None) == 1
        monkeypatch.setenv("MPCTA_THREADS", "7")
        assert (thread_count(None), thread_count(3)) == (7, 3)
    finally:
        process.cpu_affinity(allowed)


@pytest.mark.parametrize("value", ["0", "-2", "1025", "2.5", "2,1", "all", "é", "9" * 30])
def test_a_bad_mpcta_threads_is_refused_by_name(value, monkeypatch, tmp_path):
    monkeypatch.setenv("MPCTA_THREADS", value)
    with pytest.raises(ValueError, match=r"MPCTA_THREADS=.* from 1 to 1024, or unset it"):
        mpcta.analyze(TREE)
    with pytest.raises(ValueError, match="MPCTA_THREADS"):
        mpcta.sweep([TREE], store=tmp_path / "s.db")
    assert not list(tmp_path.iterdir())
    monkeypatch.setenv("MPCTA_THREADS", "1024")
    assert mpcta.analyze(TREE) == mpcta.analyze(TREE, threads=1)


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="builds an ELF host for x86"
)
def test_the_core_falls_back_from_a_kernel_that_differs(tmp_path, monkeypatch):
    source, host = ROOT / "tests" / "consumer" / "faulty_kernel.cpp", tmp_path / "host"
    flags = ["-std=c++17", f"-I{include_dir()}", f"-I{ROOT}/cpp/src", "-pthread"]
    run(program(COMPILER), source, cmake_dir().parents[1] / "libmpcta.a", *flags, "-o", host)
    kernel, mean, use = run(host).split()
    assert (kernel, use) == ("avx512", "used")
    assert float.fromhex(mean) == mpcta.simulate(TREE, 100, rng=1).delay.mean()
    monkeypatch.setenv("FAULTY", "1")
    assert run(host).split() == ["portable", mean, "unused"]


@pytest.mark.parametrize("wanted", ["", "avx512"])
def test_python_warns_once_of_a_faulty_kernel(wanted, monkeypatch):
    assert _core.faulty_kernels() == []
    expected = mpcta.simulate(TREE, 100, rng=1)
    monkeypatch.setenv("MPCTA_KERNEL", wanted)
    monkeypatch.setattr(_core, "available_kernels", lambda: ["portable"])
    monkeypatch.setattr(_core, "faulty_kernels", lambda: ["avx512"])
    monkeypatch.setattr(execution, "_warned", set())
    with pytest.warns(RuntimeWarning, match="avx512 kernel disagrees.*portable is used") as caught:
        assert [mpcta.simulate(TREE, 100, rng=1) for _ in range(2)] == [expected] * 2
    assert len(caught) == 1


@pytest.mark.parametrize("own", ["", "1"])
def test_a_local_dask_cluster_leaves_the_default_as_it_was(own, cores, monkeypatch, tmp_path):
    if own:
        monkeypatch.setenv("OMP_NUM_THREADS", own)
    (script := tmp_path / "cluster.py").write_text("""
import distributed
from mpcta._support.execution import thread_count
if __name__ == "__main__":
    local = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=60)
    with distributed.LocalCluster(n_workers=1, **local) as cluster, cluster.get_client() as client:
        print(client.submit(thread_count, None).result(), thread_count(None))
    print(thread_count(None))
""")
    assert attempt(sys.executable, script).stdout.split() == ["1", *[own or str(cores)] * 2]
