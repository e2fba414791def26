"""Finds and runs CalculiX, and reads its log. Its exit status alone does not tell whether a run succeeded."""

import contextlib
import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from orchestrator.base.errors import Crash, InputError, SolveError
from orchestrator.base.processes import Program, ending

IMAGE = "Card image: "  # CalculiX repeats the line of the deck behind these words

# A message goes on over the indented lines below it. Other output may stand before it on its first line.
_MESSAGE = re.compile(r"\*(?:ERROR|WARNING).*(?:\n {3,}(?!\*ERROR|\*WARNING|\*INFO)\S.*)*")
_LONGEST = 300  # characters of a message, without its line of the deck

# A name with a space splits CalculiX's output, and a long one aborts it.
JOB = "job"
DECK, LOG, RESULTS = f"{JOB}.inp", f"{JOB}.log", f"{JOB}.frd"
DAT, STA = f"{JOB}.dat", f"{JOB}.sta"

INSTALL = "Install it (on Debian: apt-get install calculix-ccx) or set HOLEBEAM_CCX to the program."


def find_ccx() -> str | None:
    """Return the program named by HOLEBEAM_CCX, or else `ccx` on the PATH."""
    named = os.environ.get("HOLEBEAM_CCX")
    found = shutil.which(named or "ccx")
    if named and not found:
        raise InputError(f"HOLEBEAM_CCX is '{named}', which is not a program. Correct it or unset it.")
    return os.path.abspath(found) if found else None


def require_ccx() -> str:
    if program := find_ccx():
        return program
    raise SolveError(f"ccx is not on this worker. {INSTALL}")


def ccx_version(program: str) -> str:
    """Return the version that the program prints, or else a digest of the program itself."""
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(OSError, subprocess.TimeoutExpired):
        # The exit status is 201 even when all is well.
        done = subprocess.run(
            [program, "-v"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=10
        )
        if match := re.search(rb"Version +(\d[\w.]*)", done.stdout):
            return match[1].decode()
    return "build " + hashlib.sha256(Path(program).read_bytes()).hexdigest()[:12]


CCX = Program("ccx", find_ccx, ccx_version)


def run_ccx(program: str, folder: Path) -> None:
    """Run the deck in `folder` on one thread, with both output streams in the log."""
    (folder / RESULTS).unlink(missing_ok=True)
    # CCX_NPROC_* and NUMBER_OF_CPUS would override OMP_NUM_THREADS.
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("CCX_NPROC", "NUMBER_OF_CPUS"))
    }
    environment["OMP_NUM_THREADS"] = "1"
    # Or else the output of CalculiX's C part may land in the middle of a warning of its Fortran part.
    environment["GFORTRAN_UNBUFFERED_PRECONNECTED"] = "y"
    with (folder / LOG).open("wb") as log:
        try:
            status = subprocess.call(
                [program, "-i", JOB],
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        except OSError as error:
            raise Crash(f"ccx could not be started: {error.strerror}") from error
    read_log(folder)
    if status:
        raise Crash(f"ccx {ending(status)}")


def log_text(folder: Path) -> str:
    return (folder / LOG).read_text(encoding="utf-8", errors="replace")


def finished_before(folder: Path, deck: bytes) -> bool:
    """Tell whether an interrupted run had already taken this very deck to its end."""
    try:
        return (folder / DECK).read_bytes() == deck and b"Job finished" in (folder / LOG).read_bytes()
    except OSError:
        return False


def read_log(folder: Path) -> list[str]:
    """Return every different warning, each on one line and not yet judged. An error raises SolveError."""
    messages = [" ".join(match.split()) for match in _MESSAGE.findall(log_text(folder))]
    for message in messages:
        if message.startswith("*ERROR"):
            raise SolveError(f"ccx reports {message[:_LONGEST]}")
    return join_images(messages)


def join_images(messages: list[str]) -> list[str]:
    """CalculiX prints the line that a warning is about as a second warning. Make one of the two."""
    warnings: list[str] = []
    for message in messages:
        _, has_image, image = message.partition(IMAGE)
        if not has_image:
            warnings.append(message[:_LONGEST])
        elif not warnings or IMAGE in warnings[-1]:
            warnings.append(message)
        elif "reading the input file" not in message:
            warnings[-1] += f" {IMAGE}{image}"
        elif "cannot be inter" in warnings[-1]:
            warnings[-1] = message
        else:
            warnings.append(message)
    return list(dict.fromkeys(warnings))
