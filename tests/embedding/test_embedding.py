"""The C++ library, as projects outside the checkout use it."""

import re
import shutil
import sys
from functools import cache

import numpy as np
import pytest
from toolchain import COMPILER, ROOT, WARNINGS, attempt, build, cmake, configure, program, run

import mpcta
from mpcta._support.config import cmake_dir, include_dir

CONSUMER = ROOT / "tests" / "consumer"
GUIDE = (ROOT / "docs" / "guide" / "embedding.md").read_text(encoding="utf-8")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="inspects ELF symbols")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", GUIDE, re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="module")
def consumer(tmp_path_factory):
    """Builds the consumer by a route. The core is compiled once, by Clang, unoptimised."""
    source = tmp_path_factory.mktemp("consumer") / "source"
    shutil.copytree(CONSUMER, source, copy_function=shutil.copy)  # Wine cannot run `copy2`.

    @cache
    def built(route, compiler):
        folder = tmp_path_factory.mktemp(route)
        if route == "subdirectory":
            variables = {"CHECKOUT": ROOT, "MPCTA_INSTALL": "ON"}
        elif route == "installed":
            cmake("--install", built("subdirectory", "clang++"), "--prefix", folder / "staged")
            variables = {"CMAKE_PREFIX_PATH": (folder / "staged").rename(folder / "moved")}
        else:
            variables = {"mpcta_DIR": cmake_dir()}
        variables |= {"CMAKE_CXX_COMPILER": program(compiler), "CMAKE_CXX_FLAGS": WARNINGS}
        return build(source, folder / "build", **variables)

    return built


@pytest.mark.parametrize(
    ("standard", "least", "most"), [(17, 201703, 201703), (23, 202100, 202302)]
)
@pytest.mark.parametrize(
    ("route", "compiler"),
    [("subdirectory", "clang++"), ("installed", "g++"), ("wheel", "g++"), ("wheel", "clang++")],
)
def test_a_shared_library_builds_and_runs(consumer, compiler, route, standard, least, most):
    lines = run(consumer(route, compiler) / f"host{standard}").splitlines()
    printed = {name: float(value) for name, value in map(str.split, lines)}
    assert least <= printed.pop("standard") <= most
    assert printed == {
        "exact": pytest.approx(15.968, abs=5e-4),
        "simulated": pytest.approx(15.968, abs=0.15),
        "drawn": pytest.approx(15.968, abs=0.2),
        "resolved": 3,
        "cancelled": 1,
    }


@pytest.mark.parametrize(
    ("version", "found"), [("0.1", True), ("0.3", True), ("0.4", False), ("1.0", False)]
)
def test_the_package_serves_requests_for_earlier_versions_only(version, found, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        f"""cmake_minimum_required(VERSION 3.20)
        project(host CXX)
        find_package(mpcta {version} REQUIRED PATHS "{cmake_dir().as_posix()}" NO_DEFAULT_PATH)
        message(STATUS "found ${{mpcta_VERSION}}")
        """
    )
    done = attempt(program("cmake"), "-GNinja", "-S", tmp_path, "-B", tmp_path / "build")
    assert (f"found {mpcta.__version__}" in done.stdout) == found, done.stderr
    assert found or f"version: {mpcta.__version__}" in done.stderr


def test_add_subdirectory_leaves_the_parent_alone(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        f"""cmake_minimum_required(VERSION 3.20)
        project(parent CXX)
        set(SKBUILD 2)  # As if the parent were a wheel.
        find_package(Threads)
        function(dump file)
          get_cmake_property(names VARIABLES)
          list(FILTER names EXCLUDE REGEX "^ARG|^file$|_DEPRECATED$")
          foreach(name ${{names}})
            file(APPEND ${{CMAKE_BINARY_DIR}}/${{file}} "${{name}}=${{${{name}}}}\\n")
          endforeach()
        endfunction()
        dump(before)
        add_subdirectory("{ROOT.as_posix()}" mpcta)
        dump(after)
        get_directory_property(targets DIRECTORY "{ROOT.as_posix()}" BUILDSYSTEM_TARGETS)
        get_directory_property(folders DIRECTORY "{ROOT.as_posix()}" SUBDIRECTORIES)
        file(WRITE ${{CMAKE_BINARY_DIR}}/added "${{targets}}${{folders}}")
        """
    )
    folder = configure(tmp_path, tmp_path / "build")
    before, after = (set((folder / name).read_text().splitlines()) for name in ("before", "after"))
    assert [line for line in after - before if not line.lower().startswith("mpcta_")] == []
    assert (folder / "added").read_text() == "mpcta"
    cmake("--install", folder, "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()


def test_the_guide_builds_and_prints_what_it_says(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(blocks("cmake")[0])
    (tmp_path / "host.cpp").write_text(blocks("cpp")[0])
    folder = build(tmp_path, tmp_path / "build", mpcta_DIR=cmake_dir(), CMAKE_CXX_FLAGS=WARNINGS)
    assert run(folder / "host") == blocks("text")[0]


@pytest.fixture(scope="module")
def library():
    return cmake_dir().parents[1] / "libmpcta.a"


@linux_only
def test_one_thread_means_that_none_is_started(library, tmp_path, monkeypatch):
    counter, source = tmp_path / "count_threads", CONSUMER / "count_threads.cpp"
    flags = ["-std=c++17", f"-I{include_dir()}", "-pthread", "-ldl"]
    run(program(COMPILER), source, library, *flags, "-o", counter)
    assert run(counter, "1").split() == ["0", "0"]
    assert "0" not in run(counter, "2").split()
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.delenv("MPCTA_THREADS", raising=False)
    assert run(counter, "0").split() == ["0", "0"]
    monkeypatch.setenv("MPCTA_THREADS", "3")
    assert run(counter, "0").split()[1] == "2"


@linux_only
def test_the_library_has_no_global_state_and_cannot_print(library):
    rows = [line.split("|") for line in run(program("nm"), "-C", "-fsysv", library).splitlines()]
    symbols = {("|".join(row[:-6]).strip(), row[-1]) for row in rows if len(row) >= 7}
    assert any(name.startswith("mpcta::analyze(") for name, _ in symbols)

    writable = re.compile(r"\.t?(bss|data)(?!\.rel\.ro)")
    toolchain = re.compile(r"DW\.ref\.|std::__ioinit")
    state = {name for name, section in symbols if writable.match(section)}
    # What it has found out about the machine, which changes no result.
    remembered = re.compile(r".*::(avx512_is_sound|recent_quota)\(\)::")
    assert {
        name for name in state if not (toolchain.match(name) or remembered.match(name))
    } == set()

    banned = re.compile(r"std::(cout|cerr|clog)|(__)?f?(printf|puts|write)(_chk)?|s?rand|signal")
    assert {name for name, _ in symbols if banned.fullmatch(name)} == set()


def test_draws_use_the_hosts_generator_alone():
    delay = mpcta.analyze(mpcta.Tree(60, 8)).delay
    host, twin = np.random.default_rng(1), np.random.default_rng(1)
    draws = delay.rvs(20_000, rng=host)
    uniforms = twin.random(20_000)
    assert (draws == delay.values[np.searchsorted(delay.probabilities.cumsum(), uniforms)]).all()
    assert host.random() == twin.random()


@linux_only
@pytest.mark.parametrize(
    ("flag", "headers", "message"),
    [
        ("-D_GLIBCXX_DEBUG", include_dir(), "must agree on _GLIBCXX_DEBUG"),
        ("-D_GLIBCXX_DEBUG", ROOT / "cpp" / "include", "needs_mpcta_built_with_GLIBCXX_DEBUG"),
        ("-fpack-struct", include_dir(), "leave out -fpack-struct"),
        ("-D_GLIBCXX_USE_CXX11_ABI=0", include_dir(), None),
        ("-D_GLIBCXX_ASSERTIONS", include_dir(), None),
    ],
    ids=["debug", "debug with the checkout's headers", "packed", "old strings", "assertions"],
)
def test_another_layout_works_or_stops_the_build(flag, headers, message, library, tmp_path):
    source, host = tmp_path / "host.cpp", tmp_path / "host"
    source.write_text(blocks("cpp")[0])
    flags = ["-std=c++17", flag, f"-I{headers}", "-pthread"]
    done = attempt(program("g++"), source, library, *flags, "-o", host)
    if message:
        assert done.returncode != 0
        assert message in done.stderr
    else:
        assert run(host) == blocks("text")[0]
