"""Decides which of the solver's files stay in the output folder."""

import contextlib
import os
import shutil
from pathlib import Path

from orchestrator.models.computation import Solve

AUTO_LIMIT = 200_000_000  # bytes of decks that keep = "auto" keeps


class SolverFiles:
    """`work/` holds running solves, `solves/` what is kept of good ones, `failed/` the evidence.

    Without an output folder, nothing is kept.
    """

    def __init__(self, out: Path | None, keep: str) -> None:
        self._out, self._keep = out, keep if out else "none"
        self._kept = 0
        if out and keep == "auto":
            self._kept = sum(path.stat().st_size for path in out.glob("solves/*/*"))

    @property
    def full(self) -> bool:
        return self._keep == "auto" and self._kept >= AUTO_LIMIT

    def wanted(self, solve: Solve) -> tuple[str, ...]:
        """Return the patterns of the files to keep if the solve succeeds."""
        if self._keep == "none" or self.full:
            return ()
        return ("*",) if self._keep == "all" else (solve.deck,)

    def workplace(self, name: str) -> Path | None:
        return self._folder("work", name)

    def succeeded(self, name: str, files: dict[str, bytes]) -> None:
        self._kept += sum(map(len, files.values()))
        self._replace(self._folder("solves", name), files)
        self._replace(self._folder("failed", name), {})
        self._replace(self.workplace(name), {})

    def failed(self, name: str, files: dict[str, bytes]) -> Path | None:
        """Keep a failed solve's files, and return where they are."""
        self._replace(self.workplace(name), {})
        self._replace(self._folder("failed", name), files)
        return self._folder("failed", name) if files else None

    def tidy(self) -> None:
        """Remove what interrupted runs left. Until the work is done, a finished solve there is reused."""
        self._replace(self._folder("work"), {})

    def _folder(self, *names: str) -> Path | None:
        return self._out and Path(os.path.abspath(self._out.joinpath(*names)))

    @staticmethod
    def _replace(folder: Path | None, files: dict[str, bytes]) -> None:
        if folder is None:
            return
        shutil.rmtree(folder, ignore_errors=True)
        for name, content in files.items():
            # A copy that another program holds open is not worth the run.
            with contextlib.suppress(PermissionError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / Path(name).name).write_bytes(content)
