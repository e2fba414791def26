"""Decides which of the solver's files stay in the output folder."""

import contextlib
import os
import shutil
from pathlib import Path

from orchestrator.models.computation import Solve

AUTO_LIMIT = 200_000_000  # bytes of decks that keep = "auto" keeps


class SolverFiles:
    """`work/` holds running solves, `solves/` what is kept of good ones, `failed/` the evidence."""

    def __init__(self, out: Path, keep: str) -> None:
        self._out, self._keep = out, keep
        self._kept = sum(path.stat().st_size for path in out.glob("solves/*/*")) if keep == "auto" else 0

    @property
    def full(self) -> bool:
        return self._keep == "auto" and self._kept >= AUTO_LIMIT

    def wanted(self, solve: Solve) -> tuple[str, ...]:
        """Return the patterns of the files to keep if the solve succeeds."""
        if self._keep == "none" or self.full:
            return ()
        return ("*",) if self._keep == "all" else (solve.deck,)

    def workplace(self, name: str) -> Path:
        return Path(os.path.abspath(self._out / "work" / name))

    def succeeded(self, name: str, files: dict[str, bytes]) -> None:
        self._kept += sum(map(len, files.values()))
        self._replace(self._out / "solves" / name, files)
        self._replace(self._out / "failed" / name, {})
        self._replace(self.workplace(name), {})

    def failed(self, name: str, files: dict[str, bytes]) -> Path | None:
        """Keep a failed solve's files, and return where they are."""
        self._replace(self.workplace(name), {})
        self._replace(self._out / "failed" / name, files)
        return Path(os.path.abspath(self._out / "failed" / name)) if files else None

    def tidy(self) -> None:
        """Remove what interrupted runs left. Until the work is done, a finished solve there is reused."""
        shutil.rmtree(self._out / "work", ignore_errors=True)

    @staticmethod
    def _replace(folder: Path, files: dict[str, bytes]) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        for name, content in files.items():
            # A copy that another program holds open is not worth the run.
            with contextlib.suppress(PermissionError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / Path(name).name).write_bytes(content)
