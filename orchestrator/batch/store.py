"""The SQLite store of an output folder. Only the coordinator writes to it, under the folder's lock.

It has a rollback journal. A write-ahead log would need shared memory, which network folders do not give.
"""

import json
import os
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.batch.folder_lock import locked, require_shared_locks
from orchestrator.models.computation import SolverChoice, StoredSolve

FORMAT = 1
FILE = "store.sqlite"
_LONGEST_PATH = 250 if os.name == "nt" else 500  # the name of the journal has to fit too
_WAIT = 60.0  # seconds that a reader and the writer wait for each other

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
        self._in_transaction = False

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit all that the block writes at its end, or nothing. Each commit has to wait for the disk."""
        if self._in_transaction:
            yield
            return
        self._in_transaction = True
        try:
            with self._db:
                yield
        finally:
            self._in_transaction = False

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
        with self.transaction():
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
        with self.transaction():
            self._db.execute("DELETE FROM solves WHERE shape = ?", (key,))

    def outcomes(self, key: str, group: str) -> dict[str, list[Any]]:
        rows = self._db.execute(
            "SELECT beam, outcome FROM outcomes WHERE shape = ? AND criterion = ?", (key, group)
        )
        return {name: json.loads(outcome) for name, outcome in rows}

    def add_outcomes(self, key: str, outcomes: Iterable[tuple[str, str, Sequence[Any]]]) -> None:
        rows = ((key, group, name, json.dumps(outcome)) for group, name, outcome in outcomes)
        with self.transaction():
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
        row = (key, json.dumps(value))
        if self._db.execute("SELECT 1 FROM notes WHERE key = ? AND value = ?", row).fetchone():
            return
        with self.transaction():
            self._db.execute("INSERT OR REPLACE INTO notes VALUES (?, ?)", row)


class _ReadStore(Store):
    def add_outcomes(self, key: str, outcomes: Iterable[tuple[str, str, Sequence[Any]]]) -> None:
        """What a reader takes from the stored solves is not kept."""


def has_store(folder: Path | None) -> bool:
    return folder is not None and (folder / FILE).is_file()


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Open the store for writing, or make it. The caller holds the folder's lock."""
    path = folder / FILE
    with _explained(path), closing(sqlite3.connect(path, timeout=_WAIT)) as connection:
        # Only in this mode can SQLite read a write-ahead log without shared memory (sqlite.org/wal.html, 8).
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        is_new = _check_format(connection, path) == 0
        # This also moves what such a log holds into the store. The journal is emptied, not deleted, at each
        # commit, because a virus scanner or a sync program may hold it open.
        connection.execute("PRAGMA journal_mode = TRUNCATE")
        connection.execute("PRAGMA locking_mode = NORMAL")
        connection.execute("PRAGMA user_version").fetchone()  # the next read lets go of the lock
        with suppress(OSError):
            path.with_name(f"{FILE}-shm").unlink()
        if is_new:
            connection.executescript(_SCHEMA)
        yield Store(connection)
        connection.execute("PRAGMA journal_mode = DELETE")  # removes the empty journal


@contextmanager
def temporary_store() -> Iterator[Store]:
    """SQLite keeps a store without a name in memory, and in a temporary file once it grows large."""
    with _explained(Path(tempfile.gettempdir()) / FILE), closing(sqlite3.connect("")) as connection:
        connection.executescript(_SCHEMA)
        yield Store(connection)


@contextmanager
def read_store(folder: Path) -> Iterator[Store]:
    """Open the store for reading, also during a run and on another machine."""
    path = folder / FILE
    require_shared_locks(folder)
    with _explained(path):
        if _needs_writer(path):
            with locked(folder), open_store(folder):
                pass
        with closing(_connect_to_read(path)) as connection:
            _check_format(connection, path)
            yield _ReadStore(connection)


def _connect_to_read(path: Path) -> sqlite3.Connection:
    address = quote(os.fsencode(path.absolute().as_posix()), safe="/:")
    if not address.startswith("/"):  # a drive of Windows
        address = f"/{address}"
    return sqlite3.connect(f"file://{address}?mode=ro", uri=True, timeout=_WAIT)


def _needs_writer(path: Path) -> bool:
    """Say if the store is missing, has a write-ahead log, or was left in the middle of a commit."""
    if not path.is_file():
        return True
    with path.open("rb") as file:
        if file.read(20)[18:] == b"\2\2":  # sqlite.org/fileformat.html, 1.3.3
            return True
    try:
        with closing(_connect_to_read(path)) as connection:
            return connection.execute("PRAGMA user_version").fetchone()[0] == 0
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_READONLY_ROLLBACK:
            return True
        raise


def _check_format(connection: sqlite3.Connection, path: Path) -> int:
    """Return the format of the store, which is 0 for an empty one."""
    version = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, from a newer holebeam. Upgrade, or use another --out."
        )
    if not version and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(f"{path} is not a holebeam store. Move it away, or use another --out.")
    return version


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into their causes. It has the same text, "disk I/O error", for many."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        name = getattr(error, "sqlite_errorname", "")
        if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
            raise InputError(f"{path} is damaged ({error}). Move it away to solve again.") from None
        if name in ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_FSYNC"):
            raise HolebeamError(
                f"The disk of {path.parent} is full, over its quota or disconnected ({name}). "
                "Finished work is stored: correct that and run again."
            ) from None
        if name.startswith("SQLITE_BUSY") or name.endswith("LOCK"):
            raise HolebeamError(
                f"{path} cannot be locked ({name}). Another program has it open, or the locks of its "
                "file system do not work. Finished work is stored: correct that and run again."
            ) from None
        if name.startswith("SQLITE_IOERR") or name == "SQLITE_READONLY_DBMOVED":
            raise HolebeamError(
                f"The file system of {path} has failed ({name}). A network folder may be disconnected, or a "
                "sync program may have replaced the file. Correct that and run again."
            ) from None
        if name.startswith("SQLITE_CANTOPEN") and len(os.fsencode(path.resolve())) > _LONGEST_PATH:
            raise InputError(
                f"The path {path} is too long for SQLite, which takes about {_LONGEST_PATH} characters. "
                "Choose a shorter --out."
            ) from None
        if name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
            raise InputError(
                f"Cannot open {path}: {error}. Check your rights, and that no other program holds it."
            ) from None
        raise
