"""The SQLite store of an output folder. Only the coordinator writes to it, under the folder's lock."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from orchestrator.base.errors import InputError
from orchestrator.beams.loading import Load
from orchestrator.criteria.base import Outcome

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


class StoredSolve(NamedTuple):
    id: int
    loads: tuple[Load, ...]
    warnings: tuple[str, ...]


class Store:
    """Solves by the key of their shape, outcomes by shape, criterion and beam, and notes as JSON.

    For a deck of the user's, the shape is the deck, the field its result files, and the beam an output.
    """

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def solves(self, shape: str) -> list[StoredSolve]:
        rows = self._db.execute(
            "SELECT id, loads, warnings FROM solves WHERE shape = ? ORDER BY id", (shape,)
        )
        return [
            StoredSolve(number, tuple(map(tuple, json.loads(loads))), tuple(json.loads(warnings)))
            for number, loads, warnings in rows
        ]

    def field(self, solve: StoredSolve) -> bytes:
        return self._db.execute("SELECT field FROM solves WHERE id = ?", (solve.id,)).fetchone()[0]

    def add_solve(
        self, shape: str, loads: tuple[Load, ...], warnings: tuple[str, ...], field: bytes
    ) -> StoredSolve:
        with self._db:
            row = self._db.execute(
                "INSERT INTO solves VALUES (NULL, ?, ?, ?, ?)",
                (shape, json.dumps(loads), json.dumps(warnings), field),
            )
        return StoredSolve(row.lastrowid or 0, loads, warnings)

    def deck_sizes(self) -> dict[str, int]:
        """Return the bytes that the results of each of the user's decks take, the oldest first."""
        return dict(
            self._db.execute("SELECT shape, length(field) FROM solves WHERE loads = '[]' ORDER BY id")
        )

    def drop_solves(self, shape: str) -> None:
        with self._db:
            self._db.execute("DELETE FROM solves WHERE shape = ?", (shape,))

    def outcomes(self, shape: str, criterion: str) -> dict[str, Outcome]:
        """Return a criterion's outcomes on one shape, by beam."""
        rows = self._db.execute(
            "SELECT beam, outcome FROM outcomes WHERE shape = ? AND criterion = ?", (shape, criterion)
        )
        return {beam: Outcome(*json.loads(outcome)) for beam, outcome in rows}

    def add_outcomes(self, shape: str, outcomes: Iterable[tuple[str, str, Outcome]]) -> None:
        """Store (criterion, beam, outcome) triples, all or none."""
        rows = ((shape, criterion, beam, json.dumps(outcome)) for criterion, beam, outcome in outcomes)
        with self._db:
            self._db.executemany("INSERT OR REPLACE INTO outcomes VALUES (?, ?, ?, ?)", rows)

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
