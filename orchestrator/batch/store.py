"""The SQLite store of an output folder. Only the coordinator writes to it, under the folder's lock."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from orchestrator.base.errors import InputError
from orchestrator.models.computation import SolverChoice, StoredSolve

FORMAT = 1
FILE = "store.sqlite"

_SCHEMA = f"""
BEGIN;
CREATE TABLE solves (
    id INTEGER PRIMARY KEY, shape TEXT NOT NULL, loads TEXT NOT NULL, warnings TEXT NOT NULL,
    field BLOB NOT NULL
);
CREATE INDEX solves_by_shape ON solves (shape);
CREATE TABLE outcomes (
    shape TEXT, criterion TEXT, beam TEXT, outcome TEXT NOT NULL, PRIMARY KEY (shape, criterion, beam)
) WITHOUT ROWID;
CREATE TABLE notes (key TEXT PRIMARY KEY, value TEXT NOT NULL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Store:
    """The `Cache` of a model, on disk: solves by key, their outcomes by group and name, and notes as JSON.

    In the tables of format 1, a key is called `shape`, a group `criterion` and a name `beam`.
    """

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def solves(self, key: str) -> list[StoredSolve]:
        rows = self._db.execute("SELECT id, loads, warnings FROM solves WHERE shape = ? ORDER BY id", (key,))
        return [
            StoredSolve(number, tuple(map(tuple, json.loads(loads))), tuple(json.loads(warnings)))
            for number, loads, warnings in rows
        ]

    def content(self, solve: StoredSolve) -> bytes:
        return self._db.execute("SELECT field FROM solves WHERE id = ?", (solve.id,)).fetchone()[0]

    def add_solve(
        self, key: str, loads: tuple[tuple[float, ...], ...], warnings: tuple[str, ...], content: bytes
    ) -> StoredSolve:
        with self._db:
            row = self._db.execute(
                "INSERT INTO solves VALUES (NULL, ?, ?, ?, ?)",
                (key, json.dumps(loads), json.dumps(warnings), content),
            )
        return StoredSolve(row.lastrowid or 0, loads, warnings)

    def sizes_without_loads(self) -> dict[str, int]:
        return dict(
            self._db.execute("SELECT shape, length(field) FROM solves WHERE loads = '[]' ORDER BY id")
        )

    def drop_solves(self, key: str) -> None:
        with self._db:
            self._db.execute("DELETE FROM solves WHERE shape = ?", (key,))

    def outcomes(self, key: str, group: str) -> dict[str, list[Any]]:
        rows = self._db.execute(
            "SELECT beam, outcome FROM outcomes WHERE shape = ? AND criterion = ?", (key, group)
        )
        return {name: json.loads(outcome) for name, outcome in rows}

    def add_outcomes(self, key: str, outcomes: Iterable[tuple[str, str, Sequence[Any]]]) -> None:
        rows = ((key, group, name, json.dumps(outcome)) for group, name, outcome in outcomes)
        with self._db:
            self._db.executemany("INSERT OR REPLACE INTO outcomes VALUES (?, ?, ?, ?)", rows)

    def last_solver(self) -> SolverChoice | None:
        last = self.note("solver")
        if last is None:
            return None
        return SolverChoice(last["name"], last["version"], tuple(map(tuple, last["templates"])))

    def set_last_solver(self, solver: SolverChoice) -> None:
        self.set_note("solver", solver._asdict())

    def note(self, key: str) -> Any:
        row = self._db.execute("SELECT value FROM notes WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else None

    def set_note(self, key: str, value: Any) -> None:
        with self._db:
            self._db.execute("INSERT OR REPLACE INTO notes VALUES (?, ?)", (key, json.dumps(value)))


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    path = folder / FILE
    with closing(sqlite3.connect(path)) as connection:
        try:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            foreign = not version and connection.execute("SELECT 1 FROM sqlite_master").fetchone()
            if version > FORMAT:
                raise InputError(
                    f"{path} has format {version}, from a newer holebeam. Upgrade, or use another --out."
                )
            if foreign:
                raise InputError(f"{path} is not a holebeam store. Move it away, or use another --out.")
            # With a write-ahead log, a kill loses no commit and a reader never blocks the run.
            connection.execute("PRAGMA journal_mode = WAL")
            connection.execute("PRAGMA synchronous = NORMAL")
            if not version:
                connection.executescript(_SCHEMA)
            yield Store(connection)
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in (
                sqlite3.SQLITE_NOTADB,
                sqlite3.SQLITE_CORRUPT,
            ):
                raise InputError(f"{path} is damaged ({error}). Move it away to solve again.") from None
            raise
