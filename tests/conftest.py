import os
import shutil
import sys

import pytest

os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_sessionstart(session):
    if not shutil.which("ccx"):
        raise pytest.UsageError(
            "The tests need the real CalculiX, ccx, on the PATH. 'make test' installs it."
        )


class WatchedCcx:
    """The real ccx behind a script that logs each solve, and can spoil the decks whose checksum is chosen."""

    SCRIPT = """#!/bin/sh
[ "$1" = -v ] && {{ echo version >> "{folder}/log"; exec "{ccx}" -v; }}
deck=$(cksum < job.inp | cut -d' ' -f1)
echo "start $deck $(grep -c '^.STEP' job.inp)" >> "{folder}/log"
for fault in "{folder}/fault-$deck" "{folder}/fault-all"; do [ -f "$fault" ] && . "$fault"; done
"{ccx}" "$@" || exit
echo "end $deck" >> "{folder}/log"
"""

    def __init__(self, folder):
        self.folder, self.real = folder, shutil.which("ccx")
        self.program = folder / "ccx"
        self.program.write_text(self.SCRIPT.format(folder=folder, ccx=self.real))
        self.program.chmod(0o755)
        self.forget()

    def forget(self):
        (self.folder / "log").write_text("")

    def log(self, event=""):
        lines = (self.folder / "log").read_text().splitlines()
        return [line.split()[1:] for line in lines if line.startswith(event)]

    def inject(self, shell, deck="all"):
        (self.folder / f"fault-{deck}").write_text(shell.replace("CCX", self.real))

    def heal(self):
        for fault in self.folder.glob("fault-*"):
            fault.unlink()


@pytest.fixture
def ccx(tmp_path_factory, monkeypatch):
    watched = WatchedCcx(tmp_path_factory.mktemp("ccx"))
    monkeypatch.setenv("HOLEBEAM_CCX", str(watched.program))
    return watched


@pytest.fixture(autouse=True)
def gmsh_is_ended():
    """A study runs in this process only while nothing else is using gmsh."""
    yield
    if (gmsh := sys.modules.get("gmsh")) and gmsh.isInitialized():
        gmsh.finalize()
