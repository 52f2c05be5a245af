"""The store: what it keeps apart, what it refuses, and its format."""

import hashlib
import json
import math
import os
import random
import shutil
import sqlite3
import struct
import tempfile
import threading
import zlib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from sweep_helpers import Inline, child, files, sql

import mpcta
from mpcta import Binomial, Poisson, Tree
from mpcta._sweep import database

FIXTURE = Path(__file__).parents[1] / "data" / "format-1.db"
TREES = mpcta.grid(contenders=[2, 9, 20], frames=[1, 2])
EVERY_OPTION = [
    Tree(0, 1),
    Tree(2, 1, max_attempts=1),
    Tree(2, 1),
    Tree(Poisson(2.5), math.inf),
    Tree(Binomial(10, 0.3), 4, roots=3, max_attempts=4),
    Tree(5, 3, branching=3, order="depth"),
    Tree(60, 8),
]


@pytest.fixture
def store(tmp_path):
    mpcta.sweep(TREES, store=tmp_path / "study.db")
    return tmp_path / "study.db"


def computed(trees, store, **options):
    executor = Inline()
    mpcta.sweep(trees, store=store, executor=executor, **options)
    return executor.trees


@pytest.mark.parametrize("runs", [None, 1, 300])
def test_every_kind_of_result_comes_back_bit_for_bit(runs, tmp_path):
    options = {"method": "simulate", "runs": runs, "rng": 2**80} if runs else {}
    path = tmp_path / ("odd #%20 ü.db" if os.name == "nt" else "odd ?#%20 ü.db")
    mpcta.sweep(EVERY_OPTION[::-1], store=str(path), **options)
    assert mpcta.load(path) == mpcta.sweep(EVERY_OPTION, **options)
    assert list(tmp_path.iterdir()) == [path]


def test_only_what_is_missing_is_computed(store):
    before = files(store.parent)
    assert computed(TREES, store) == []
    assert files(store.parent) == before
    assert computed([Tree(3, 2), *TREES], store) == [Tree(3, 2)]
    sql(store, "DELETE FROM points WHERE json_extract(tree, '$.contenders') = 9")
    assert computed(TREES, store) == TREES[2:4]


def test_other_settings_are_never_mistaken_for_a_point(tmp_path):
    settings = [
        {},
        {"tolerance": 1e-6},
        {"method": "paper"},
        {"method": "paper", "transitions": "partitions"},
        {"method": "simulate", "runs": 50, "rng": 0},
        {"method": "simulate", "runs": 50, "rng": 2**64},
        {"method": "simulate", "runs": 51, "rng": 0},
    ]
    path = tmp_path / "s.db"
    for options in settings:
        assert computed(TREES, path, **options) == TREES
    for options in settings:
        assert computed(TREES, path, **options) == []
        assert mpcta.sweep(TREES, store=path, **options) == mpcta.sweep(TREES, **options)
    assert computed(TREES, path, method="paper", tolerance=1e-12, transitions="closed-form") == []
    assert len(mpcta.load(path)) == len(settings) * len(TREES)


def test_without_a_seed_a_simulation_resumes_on_the_stores_own(store):
    options = {"method": "simulate", "runs": 50}
    first = mpcta.sweep(TREES[:2], store=store, **options)
    assert computed(TREES, store, **options) == TREES[2:]
    assert computed(TREES, store, rng=first.seed, **options) == []
    assert mpcta.sweep(TREES, store=store.with_name("other.db"), **options).seed != first.seed
    assert computed(TREES, store, rng=np.random.default_rng(1), **options) == TREES
    assert computed(TREES, store, rng=np.random.default_rng(1), **options) == []


def foreign_database(path, journal_mode="DELETE"):
    path.unlink()
    sql(path, f"PRAGMA journal_mode = {journal_mode}")
    sql(path, "CREATE TABLE points (x)")


def flip_a_bit_of_a_law(path):
    content = bytearray(path.read_bytes())
    content[content.index(mpcta.load(path)[-1].delay.probabilities[:4].tobytes())] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("N,G,mean\n" * 100), "not an mpcta store"),
        (lambda path: path.write_text("\n"), "not an mpcta store"),
        (foreign_database, "not an mpcta store"),
        (lambda path: foreign_database(path, "WAL"), "not an mpcta store"),
        (lambda path: sql(path, "PRAGMA user_version = 2"), "newer format 2.*upgrade"),
        (lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
        (lambda path: os.truncate(path, path.stat().st_size - 100), "damaged"),
        (lambda path: sql(path, "DROP TABLE points"), "damaged"),
        (lambda path: sql(path, "UPDATE store SET seed = seed + 1"), "damaged"),
        (lambda path: sql(path, "UPDATE points SET tree = replace(tree, '9', '8')"), "damaged"),
        (flip_a_bit_of_a_law, "damaged"),
    ],
)
def test_a_foreign_damaged_or_newer_file_is_refused_and_left_alone(store, spoil, message):
    spoil(store)
    before = files(store.parent)
    with pytest.raises(ValueError, match=f"study.db .*{message}"):
        mpcta.load(store)
    with pytest.raises(ValueError, match=f"study.db .*{message}"):
        mpcta.sweep([Tree(3, 2)], store=store)
    assert files(store.parent) == before


def test_random_damage_is_refused_or_changes_no_result(store):
    truth, content, rng = list(mpcta.load(store)), store.read_bytes(), random.Random(1)
    refused = 0
    for _ in range(400):
        spoiled, page = bytearray(content), rng.randrange(0, len(content), 4096)
        offset = rng.choice([rng.randrange(16), rng.randrange(4096), rng.randrange(3600, 4096)])
        spoiled[page + offset] ^= 1 << rng.randrange(8)
        store.write_bytes(spoiled)
        try:
            results = mpcta.load(store)
        except ValueError:
            refused += 1
        else:
            assert list(results) == truth
        assert list(store.parent.iterdir()) == [store]
        assert store.read_bytes() == spoiled
    assert refused > 100


def test_a_result_is_checked_when_it_is_read(store):
    results = mpcta.load(store)
    flip_a_bit_of_a_law(store)
    with pytest.raises(ValueError, match="damaged"):
        results[-1]
    sql(store, "DELETE FROM points")
    with pytest.raises(ValueError, match="no longer holds"):
        results[0]


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.db"):
        mpcta.load(tmp_path / "absent.db")
    with pytest.raises(FileNotFoundError, match="absent"):
        mpcta.sweep(TREES, store=tmp_path / "absent" / "s.db")
    with pytest.raises(ValueError, match="not an mpcta store"):
        mpcta.sweep(TREES, store=tmp_path)
    assert not list(tmp_path.iterdir())


READ_ONLY = """
import os, sys, mpcta
trees = [result.tree for result in mpcta.load(sys.argv[1])]
mpcta.sweep(trees[:1], method="simulate", runs=1)  # Imports all that is needed.
if os.name == "posix" and os.getuid() == 0:  # Who may write to any file.
    os.setuid(65534)
print(len(list(mpcta.load(sys.argv[1]))), len(list(mpcta.sweep(trees, store=sys.argv[1]))))
mpcta.sweep([mpcta.Tree(3, 2)], store=sys.argv[1])
"""


def test_a_read_only_store_can_be_read(store):
    with tempfile.TemporaryDirectory() as name:  # Unlike tmp_path, other users can reach it.
        folder = Path(name)
        copy = Path(shutil.copy(store, folder))
        copy.chmod(0o444)
        folder.chmod(0o555)
        before = files(folder)
        with child("-c", READ_ONLY, copy) as process:
            output, errors = process.communicate()
        assert output == "6 6\n"
        assert "PermissionError: [Errno 13] cannot add points to a read-only store" in errors
        assert files(folder) == before


def test_a_lock_is_waited_for_but_not_for_ever(store, monkeypatch):
    with closing(sqlite3.connect(store, isolation_level=None, check_same_thread=False)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with monkeypatch.context() as patch:
            patch.setattr(database, "_PATIENCE_SECONDS", 0)
            with pytest.raises(TimeoutError, match="stays locked"):
                mpcta.load(store)
        release = threading.Timer(0.5, other.rollback)
        release.start()
        assert computed([Tree(3, 2)], store) == [Tree(3, 2)]
        release.join()


def test_a_tree_option_of_a_later_version_is_not_ignored(store):
    recipe, version, scalars, arrays = sql(
        store, "SELECT recipe, version, scalars, arrays FROM points"
    )[0]
    texts = '{"bias":0.6,"channels":2,"contenders":3}', recipe, version, scalars
    checksum = zlib.crc32("".join(f"{text}\n" for text in texts).encode() + arrays)
    sql(store, "INSERT INTO points VALUES (NULL, ?, ?, ?, ?, ?, ?)", checksum, *texts, arrays)
    assert computed([Tree(3, 2)], store) == [Tree(3, 2)]
    with pytest.raises(ValueError, match=r"bias.*upgrade mpcta"):
        mpcta.load(store)


# The fixture holds EVERY_OPTION under these settings, and Tree(60, 8) under the paper's model.
# It stands for the files that users have. Never write it again.
FIXTURE_SETTINGS = [{}, {"method": "simulate", "runs": 1000, "rng": 1}]


def test_a_file_of_format_1_is_read_and_resumed(tmp_path):
    path = Path(shutil.copy(FIXTURE, tmp_path))
    results = mpcta.load(path)
    assert [result.method for result in results] == ["exact"] * 7 + ["paper"] + ["simulate"] * 7
    assert [result.tree for result in results] == [*EVERY_OPTION, Tree(60, 8), *EVERY_OPTION]
    assert results[2].length.mean() == pytest.approx(5, abs=1e-10)
    assert results[1].outage == 1
    assert results[6].delay.mean() == pytest.approx(15.968, abs=5e-4)
    assert results[6].delay.isf(1e-5) == 39
    assert abs(results[14].delay.mean() - 15.968) < 4 * results[14].delay.mean_se() < 0.2
    for options in FIXTURE_SETTINGS:
        assert computed([*EVERY_OPTION, Tree(3, 2)], path, **options) == [Tree(3, 2)]
    assert computed([Tree(60, 8)], path, method="paper") == []


def test_new_files_have_the_layout_keys_and_seeds_of_the_fixture(tmp_path):
    def layout(path):
        rows = sql(path, "SELECT tree, recipe, scalars FROM points WHERE recipe NOT LIKE '%paper%'")
        points = {row[:2]: json.loads(row[2]) for row in rows}
        return (
            sql(path, "SELECT sql FROM sqlite_master"),
            sql(path, "SELECT * FROM pragma_application_id, pragma_user_version"),
            {
                key: (one.keys() - {"nodes"}, list(one["delay"]), one.get("seed"))
                for key, one in points.items()
            },
        )

    for options in FIXTURE_SETTINGS:
        mpcta.sweep(EVERY_OPTION, store=tmp_path / "new.db", **options)
    assert layout(tmp_path / "new.db") == layout(shutil.copy(FIXTURE, tmp_path))


def test_the_documented_format_is_enough_to_read_a_point(tmp_path):
    path = tmp_path / "s.db"
    (result,) = mpcta.sweep([Tree(9, 2)], method="simulate", runs=100, rng=5, store=path)
    ((_, checksum, *texts, arrays),) = sql(path, "SELECT * FROM points")
    assert texts[:3] == [
        '{"channels":2,"contenders":9}',
        '{"method":"simulate","runs":100,"seed":5}',
        mpcta.__version__,
    ]
    assert checksum == zlib.crc32(("\n".join(texts) + "\n").encode() + arrays)
    digest = hashlib.sha256(b'5:{"channels":2,"contenders":9}').hexdigest()
    assert result.seed == int(digest, 16) >> (256 - 53)
    expected = []
    for law in result.delay, result.length, result.attempts:
        expected += [*law.probabilities, *law.sf_se(law.values)]
    assert [number for (number,) in struct.iter_unpack("<d", arrays)] == expected
