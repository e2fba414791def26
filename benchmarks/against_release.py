"""Times this source against a release, in turn and three times each, on the same two cores.

Usage: python benchmarks/against_release.py [--release FOLDER] [--runs N] [PART ...]

Without a folder, the release is taken from git. Every run starts from an empty store. All parts together
take about a quarter of an hour, and the machine must be quiet.
"""

import argparse
import compileall
import io
import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil
from throughput import CORES, ROOT, SHAPES, grid

RELEASE = "4fcc78e"
# Where an installation puts the folders of the source.
PLACES = {
    "orchestrator": "orchestrator",
    "orchestrator/holebeam": "holebeam",
    "runs": "orchestrator/runs",
    "templates": "orchestrator/templates",
    "surrogates": "surrogates",
}

# Each call has another hole, so nothing that an earlier call left in memory can answer it.
WARM_SOLVE = """
import statistics, time, holebeam
seconds = []
for diameter in range(90, 200, 10):
    beam = {"material": "glulam-danielsson", "depth": 600, "width": 160, "V": 50e3, "M": 60e6}
    study = {"model": "glulam", "criteria": ["pfm"], "parameters": beam | {"hole_diameter": diameter}}
    start = time.perf_counter()
    holebeam.solve(study, solver="builtin")
    seconds.append(time.perf_counter() - start)
print(statistics.median(seconds[1:]))
"""


class Timing(NamedTuple):
    seconds: float
    megabytes: float  # the peak of all processes together; memory that they share counts once


def installed(source: Path, folder: Path) -> Path:
    for name, place in PLACES.items():
        shutil.copytree(source / name, folder / place, ignore=shutil.ignore_patterns("out", "__pycache__"))
    compileall.compile_dir(folder, quiet=1)
    return folder


def from_git(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


def megabytes(process: psutil.Process) -> float:
    total = 0
    with suppress(psutil.Error):
        for each in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):  # It has just ended.
                memory = each.memory_full_info()
                total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def python(packages: Path, folder: Path, *arguments: str) -> Timing:
    """Run Python in `folder`, where it leaves what it prints in log.txt."""
    environment = os.environ | {"PYTHONPATH": str(packages)}
    with (folder / "log.txt").open("w") as log:
        start, peak = time.perf_counter(), 0.0
        process = subprocess.Popen(
            [sys.executable, *arguments], cwd=folder, env=environment, stdout=log, stderr=log
        )
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            peak = max(peak, megabytes(watched))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)  # Each look at the memory takes some time from the run.
        seconds = time.perf_counter() - start
    if process.returncode:
        raise SystemExit((folder / "log.txt").read_text())
    return Timing(seconds, peak)


def warm_solve(packages: Path, folder: Path) -> Timing:
    whole = python(packages, folder, "-W", "ignore", "-c", WARM_SOLVE)
    return Timing(float((folder / "log.txt").read_text()), whole.megabytes)


def study(text: str, solver: str, packages: Path, folder: Path) -> Timing:
    (folder / "study.toml").write_text(text)
    return python(packages, folder, "-m", "orchestrator.cli", "run", ".", "--solver", solver)


def quick_start(solver: str, packages: Path, folder: Path) -> Timing:
    """Each version runs its own example. Only the release's does not verify its fits."""
    init = python(packages, folder, "-m", "orchestrator.cli", "init", "round-holes")
    run = python(packages, folder, "-m", "orchestrator.cli", "run", "round-holes", "--solver", solver)
    return Timing(init.seconds + run.seconds, run.megabytes)


SHAPES_192 = SHAPES.replace("samples = 200", "samples = 192")
PARTS: dict[str, Callable[[Path, Path], Timing]] = {
    "solve": warm_solve,
    "grid": partial(study, grid(2000), "calculix"),
    "shapes": partial(study, SHAPES_192, "calculix"),
    "shapes-builtin": partial(study, SHAPES_192, "builtin"),
    "quick-start": partial(quick_start, "calculix"),
    "quick-start-builtin": partial(quick_start, "builtin"),
}


def compare(part: str, versions: dict[str, Path], runs: int) -> None:
    timings: dict[str, list[Timing]] = {name: [] for name in versions}
    for _ in range(runs):
        for name, packages in versions.items():
            with tempfile.TemporaryDirectory() as folder:
                timings[name].append(PARTS[part](packages, Path(folder)))
    medians = {name: median(each.seconds for each in timings[name]) for name in versions}
    print(f"{part}: {medians['release'] / medians['now']:.2f} times as fast")
    for name in versions:
        times = ", ".join(f"{each.seconds:.3g}" for each in timings[name])
        peak = max(each.megabytes for each in timings[name])
        print(f"  {name}: {medians[name]:.3g} s (the median of {times}), at most {peak:.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--release", type=Path, help=f"the source to compare with; by default {RELEASE}")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    with tempfile.TemporaryDirectory() as folder:
        sources = {"release": options.release or from_git(Path(folder, "source")), "now": ROOT}
        versions = {name: installed(source, Path(folder, name)) for name, source in sources.items()}
        for part in options.parts or PARTS:
            compare(part, versions, options.runs)


if __name__ == "__main__":
    main()
