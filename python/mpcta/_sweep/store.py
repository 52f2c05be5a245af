"""The tables of a store, format 1. See docs/reference/store.md."""

from __future__ import annotations

import errno
import os
import sqlite3
import sys
import time
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from .._core import version
from .._result import Result
from .._simulate import seed_of
from . import codec
from .codec import Key
from .database import APPLICATION_ID, FORMAT, Database, is_blank

_CREATE = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE store (seed INTEGER NOT NULL, checksum INTEGER NOT NULL)",
    "CREATE TABLE points (id INTEGER PRIMARY KEY, checksum INTEGER NOT NULL, tree TEXT NOT NULL, "
    "recipe TEXT NOT NULL, version TEXT NOT NULL, scalars TEXT NOT NULL, arrays BLOB NOT NULL)",
    "CREATE UNIQUE INDEX points_by_key ON points (recipe, tree)",
)
_ROW = "checksum, tree, recipe, version, scalars, arrays"
_INDEXED_ID = "SELECT id FROM points WHERE recipe = point.recipe AND tree = point.tree"
_LOCK_SECONDS = 0.1  # A check of the whole file lets writers in this often.


def _checksum(*columns: Any) -> int:
    *texts, arrays = columns
    return zlib.crc32(arrays, zlib.crc32("".join(f"{text}\n" for text in texts).encode()))


def _create_if_blank(connection: sqlite3.Connection) -> None:
    if is_blank(connection):
        for statement in _CREATE:
            connection.execute(statement)
        seed = seed_of(None)
        connection.execute("INSERT INTO store VALUES (?, ?)", (seed, _checksum(seed, b"")))


class Store(Database):
    """Points are only ever added, and each has a checksum."""

    def prepare(self) -> list[Key]:
        """Creates the store, or rolls back a commit that was cut short. Returns its keys."""
        if not self.path.exists() or self.is_writable():
            self.write(_create_if_blank, create=True)
        return self.checked_keys()

    def is_writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    def require_writable(self) -> None:
        if not self.is_writable():
            reason = "cannot add points to a read-only store or folder"
            raise PermissionError(errno.EACCES, reason, str(self.path))

    def seed(self) -> int:
        """The seed of the simulations that name none."""
        return self.read(self._seed)

    def _seed(self, connection: sqlite3.Connection) -> int:
        rows = connection.execute("SELECT seed, checksum FROM store").fetchall()
        if len(rows) != 1 or rows[0][1] != _checksum(rows[0][0], b""):
            raise self.damaged("its seed fails its checksum")
        return int(rows[0][0])

    def _verify(self, row: Sequence[Any]) -> None:
        if not isinstance(row[-1], bytes) or row[0] != _checksum(*row[1:]):
            raise self.damaged("a point fails its checksum")

    def checked_keys(self) -> list[Key]:
        """The key of every point, after a check of the whole file."""
        keys: list[Key] = []
        last = 0

        def check_some(connection: sqlite3.Connection) -> bool:
            nonlocal last
            if is_blank(connection):
                return True
            self._seed(connection)
            pause = time.monotonic() + _LOCK_SECONDS
            query = f"SELECT id, ({_INDEXED_ID}), {_ROW} FROM points AS point WHERE id > ?"
            for number, indexed, *row in connection.execute(f"{query} ORDER BY id", (last,)):
                self._verify(row)
                if indexed != number or number <= last:
                    raise self.damaged("its index misses a point")
                last = number
                keys.append(Key(row[1], sys.intern(row[2])))
                if time.monotonic() > pause:
                    return False
            count = "SELECT count(recipe) FROM points INDEXED BY points_by_key"
            if connection.execute(count).fetchone() != (len(keys),):
                raise self.damaged("a point is lost")
            return True

        while not self.read(check_some):
            pass
        return keys

    def tree(self, key: Key) -> Any:
        try:
            return codec.parse_tree(key.tree)
        except (KeyError, TypeError, ValueError):
            raise ValueError(
                f"{self.path} holds the tree {key.tree} from a newer version: upgrade mpcta"
            ) from None

    def result(self, key: Key) -> Result:
        query = f"SELECT {_ROW} FROM points WHERE tree = ? AND recipe = ?"
        rows = self.read(lambda connection: connection.execute(query, key).fetchall())
        if not rows or Key(*rows[0][1:3]) != key:
            raise ValueError(f"{self.path} no longer holds {self.tree(key)}: run the sweep again")
        self._verify(rows[0])
        return codec.decode(self.tree(key), key.recipe, *rows[0][-2:])

    def add(self, results: Mapping[Key, Result]) -> None:
        """Commits them together. One that another process has added meanwhile is left as it is."""

        def insert(connection: sqlite3.Connection) -> None:
            for key, result in results.items():
                row = (*key, version, *codec.encode(result))
                statement = f"INSERT OR IGNORE INTO points ({_ROW}) VALUES (?, ?, ?, ?, ?, ?)"
                connection.execute(statement, (_checksum(*row), *row))

        self.write(insert)
