"""Times `holebeam run`, as a user types it and from an empty store, against baseline.py on the same cores.

Usage: python benchmarks/throughput.py [grid] [shapes] [busy] [rerun] [workers] [growth]

With no part named it runs the first four, in under five minutes. The machine must be quiet.
"""

import compileall
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import psutil
from baseline import pfm_kN

from orchestrator.base.processes import ONE_THREAD

ROOT = Path(__file__).resolve().parent.parent
CORES = 2
SAMPLE = 40  # cases on which the baseline is timed

HEAD = """
model = "glulam"
criteria = ["pfm"]
[parameters]
material = "glulam-danielsson"
width = 115
hole_diameter = "= hole_ratio * depth"
"""
SHAPES = f"""{HEAD}
depth = {{ min = 300, max = 1500 }}
hole_ratio = {{ min = 0.1, max = 0.45 }}
offset_ratio = {{ min = -0.1, max = 0.1 }}
moment_ratio = {{ min = 0, max = 8 }}
hole_offset = "= offset_ratio * depth"
[design]
method = "sobol"
samples = 200
"""


def grid(cases: int) -> str:
    return f"""{HEAD}
hole_ratio = {{ min = 0.1, max = 0.46, steps = 10 }}
moment_ratio = {{ min = 0, max = 9, steps = 10 }}
depth = {{ min = 300, max = 1500, steps = {cases // 100} }}
"""


class Timing(NamedTuple):
    seconds: float
    megabytes: float  # the coordinator's peak
    results: pd.DataFrame


def timed_run(folder: Path, *options: str, threads: dict[str, str] | None = None) -> Timing:
    """Run the study in a folder. Of the thread variables, only those in `threads` are set."""
    command = [sys.executable, "-m", "orchestrator.cli", "run", str(folder), *options]
    environment = {name: value for name, value in os.environ.items() if name not in ONE_THREAD}
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(
        command, env=environment | (threads or {}), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.02)
    seconds = time.perf_counter() - start
    if process.returncode:
        raise SystemExit(f"holebeam run ended with status {process.returncode}")
    return Timing(seconds, peak / 1e6, pd.read_csv(folder / "out" / "results.csv", low_memory=False))


def holebeam(study: str, solver: str, jobs: int = CORES) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(study)
        return timed_run(Path(folder), "--solver", solver, "--jobs", str(jobs))


@cache
def example_folder() -> tempfile.TemporaryDirectory[str]:
    """A copy of round-holes, which stays until the end so that `rerun` can use the run of `busy`."""
    folder = tempfile.TemporaryDirectory()
    without_output = shutil.ignore_patterns("out")
    shutil.copytree(ROOT / "runs" / "round-holes", folder.name, ignore=without_output, dirs_exist_ok=True)
    return folder


@contextmanager
def busy_processes() -> Iterator[None]:
    processes = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(CORES)]
    try:
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


def baseline_seconds(results: pd.DataFrame) -> float:
    """Return the baseline's time for all these cases, from a sample and without its start-up."""
    sample = results.sample(SAMPLE, random_state=0)
    cases = sample.to_dict("records")
    with multiprocessing.get_context("spawn").Pool(CORES) as pool:
        pool.map(pfm_kN, cases[:CORES], chunksize=1)
        start = time.perf_counter()
        capacities = pool.map(pfm_kN, cases, chunksize=1)
        seconds = time.perf_counter() - start
    miss = (sample["V_pfm_kN"] / capacities - 1).abs().max()
    print(f"  baseline: {seconds / SAMPLE:.3f} s a case; its capacities are within {miss:.1%} of holebeam's")
    return seconds / SAMPLE * len(results)


def shared_shapes() -> None:
    print("2,000 cases over 10 shapes, on CalculiX")
    ours = holebeam(grid(2000), "calculix")
    ratio = baseline_seconds(ours.results) / ours.seconds
    print(f"  holebeam: {ours.seconds:.1f} s, {ratio:.0f} times the baseline")


def different_shapes() -> None:
    print("200 cases, each its own shape")
    timings = {solver: holebeam(SHAPES, solver) for solver in ("builtin", "calculix")}
    baseline = baseline_seconds(timings["calculix"].results)
    for solver, ours in timings.items():
        print(f"  {solver}: {ours.seconds:.1f} s, {baseline / ours.seconds:.2f} times the baseline")


def busy_machine() -> None:
    print("round-holes beside two busy processes")
    folder, seconds = Path(example_folder().name), []
    with busy_processes():
        for threads in (ONE_THREAD, None):
            shutil.rmtree(folder / "out", ignore_errors=True)
            seconds.append(timed_run(folder, threads=threads).seconds)
    limited, plain = seconds
    print(f"  {plain:.1f} s, and {limited:.1f} s with the thread variables at 1: {plain / limited:.2f} times")


def unchanged_rerun() -> None:
    print("An unchanged rerun of round-holes against --dry-run, the best of three")
    folder = Path(example_folder().name)
    if not (folder / "out").exists():
        timed_run(folder)
    rerun = min(timed_run(folder).seconds for _ in range(3))
    dry_run = min(timed_run(folder, "--dry-run").seconds for _ in range(3))
    print(f"  {rerun:.1f} s and {dry_run:.1f} s, {rerun / dry_run:.2f} times")


def workers() -> None:
    print("Two workers against one, each case its own shape")
    for solver, cases in (("builtin", 200), ("builtin", 800), ("calculix", 200)):
        study = SHAPES.replace("samples = 200", f"samples = {cases}")
        one, two = (holebeam(study, solver, jobs).seconds for jobs in (1, 2))
        print(f"  {cases} cases, {solver}: {one:.1f} s and {two:.1f} s, {one / two:.2f} times")


def growth() -> None:
    print("100,000 cases against 10,000, over 10 shapes")
    few, many = (holebeam(grid(cases), "calculix") for cases in (10_000, 100_000))
    print(f"  {many.seconds:.1f} s and {few.seconds:.1f} s, {many.seconds / few.seconds:.1f} times")
    print(f"  the coordinator's peak: {many.megabytes:.0f} MB")


USUAL = {"grid": shared_shapes, "shapes": different_shapes, "busy": busy_machine, "rerun": unchanged_rerun}
PARTS = USUAL | {"workers": workers, "growth": growth}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        raise SystemExit(f"There is no part {min(unknown)}. The parts are: {', '.join(PARTS)}.")
    os.environ.update(ONE_THREAD)  # for the baseline
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    # An installation compiles the source, so a user does not wait for that either.
    for package in ("orchestrator", "surrogates"):
        compileall.compile_dir(ROOT / package, quiet=1)
    for name in sys.argv[1:] or USUAL:
        PARTS[name]()
