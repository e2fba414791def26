"""The store and the lock on network and synced folders."""

import errno
import fcntl
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import pytest
from filelock import FileLock

import orchestrator
from orchestrator import HolebeamError, InputError
from orchestrator.batch import folder_lock
from orchestrator.batch import store as store_module
from orchestrator.batch.folder_lock import is_running, locked
from orchestrator.batch.store import open_store, read_store
from orchestrator.cli.run import status
from tests.support import ROOT, wait_for, write_study

# As version 0.1.0 wrote a store, and as a kill left it.
KILLED_WITH_LOG = """
db = sqlite3.connect("store.sqlite")
db.execute("PRAGMA journal_mode = WAL")
for number in range(5):
    with db:
        db.execute("INSERT INTO solves VALUES (NULL, 'key', '[]', '[]', ?)", (bytes([number]) * 50_000,))
os._exit(0)
"""


def python(code, folder, **environment):
    head = "import os, sqlite3, pathlib; from orchestrator.batch.store import *; here = pathlib.Path()\n"
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    command = [sys.executable, "-c", head + code]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


def contents(store):
    return [store.content(solve) for solve in store.solves("key")]


@pytest.fixture
def folder(tmp_path):
    """An output folder with one solve. Its name has the signs that mean something in an address."""
    folder = tmp_path / "100% ö?#"
    with locked(folder), open_store(folder) as store:
        store.add_solve("key", (), (), b"first")
    return folder


@pytest.fixture
def killed_with_log(folder):
    assert python(KILLED_WITH_LOG, folder).returncode == 0
    assert (folder / "store.sqlite-wal").stat().st_size > 250_000
    return [b"first", *(bytes([number]) * 50_000 for number in range(5))]


@pytest.mark.parametrize("opener", [open_store, read_store])
def test_a_store_with_a_write_ahead_log_opens_whole(folder, killed_with_log, opener):
    with opener(folder) as store:
        assert contents(store) == killed_with_log
    assert [path.name for path in folder.glob("store*")] == ["store.sqlite"]


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler")
def test_the_store_needs_no_shared_memory(tmp_path, folder, killed_with_log):
    mock = tmp_path / "network_folder.so"
    source = Path(__file__).with_name("network_folder.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", mock, source, "-ldl"], check=True)
    plain = python("sqlite3.connect('store.sqlite').execute('SELECT * FROM solves')", folder, LD_PRELOAD=mock)
    assert "disk I/O error" in plain.stderr
    code = """with open_store(here) as writer, read_store(here) as reader:
        writer.add_solve("key", (), (), b"last")
        print(len(reader.solves("key")))"""
    done = python(code, folder, LD_PRELOAD=mock)
    assert done.stdout == "7\n", done.stderr
    with read_store(folder) as store:
        assert contents(store) == [*killed_with_log, b"last"]


def test_a_reader_sees_only_what_was_committed_before_a_kill(folder):
    code = """with open_store(here) as store, store.transaction():
        store.drop_solves("key")
        store.add_solve("key", (), (), bytes(20_000_000))
        os._exit(0)"""
    python(code, folder)
    assert (folder / "store.sqlite").stat().st_size > 10_000_000
    with read_store(folder) as store:
        assert contents(store) == [b"first"]


def test_a_reader_works_beside_a_run_and_cannot_write(folder):
    with locked(folder), open_store(folder) as writer, read_store(folder) as reader:
        with writer.transaction():
            writer.add_solve("key", (), (), b"second")
            assert contents(reader) == [b"first"]
        assert contents(reader) == [b"first", b"second"]
        with pytest.raises(sqlite3.OperationalError, match="readonly"):
            reader.drop_solves("key")


def beat_from(host, folder, age):
    (folder / "run.host").write_text(json.dumps({"host": host, "time": time.time() - age}))


def test_a_run_on_a_host_that_shares_no_locks_keeps_others_out(folder):
    beat_from("far-away", folder, age=20)
    assert is_running(folder)
    for opener in (locked, read_store):
        with pytest.raises(InputError, match="A run on far-away is using"), opener(folder):
            pass
    # Where its lock does reach us, so do those of SQLite.
    with FileLock(folder / "run.lock"), read_store(folder) as store:
        assert contents(store) == [b"first"]
    beat_from("far-away", folder, age=200)
    assert not is_running(folder)
    with locked(folder):
        assert is_running(folder)


def test_a_run_shows_that_it_lives_before_it_has_a_status(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(folder_lock, "_INTERVAL", 0.01)
    heartbeat = tmp_path / "out/run.host"
    with locked(tmp_path / "out"):
        first = heartbeat.read_text()
        wait_for(lambda: heartbeat.read_text() != first)
        status(tmp_path)
    assert "waiting for the first worker" in capsys.readouterr().out
    assert not heartbeat.exists()


@pytest.mark.parametrize(("call", "number"), [("flock", errno.ENOSYS), ("lockf", errno.ENOLCK)])
def test_a_file_system_without_locks_is_refused(tmp_path, monkeypatch, call, number):
    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, call, refuse)
    with pytest.raises(InputError, match="has no file locks"):
        orchestrator.run(write_study(tmp_path), solver="builtin")
    assert not (tmp_path / "out/store.sqlite").exists()


def test_a_store_that_is_held_or_replaced_is_not_called_full(folder, monkeypatch):
    monkeypatch.setattr(store_module, "_WAIT", 0.01)
    viewer = sqlite3.connect(folder / "store.sqlite")
    viewer.execute("BEGIN EXCLUSIVE")
    with pytest.raises(HolebeamError, match="Another program has it open"), open_store(folder):
        pass
    viewer.close()

    def write_after_a_sync():
        with open_store(folder) as store:
            shutil.copy(folder / "store.sqlite", folder / "download")
            (folder / "download").replace(folder / "store.sqlite")
            store.add_solve("key", (), (), b"second")

    with pytest.raises(HolebeamError, match="sync program may have replaced"):
        write_after_a_sync()
