"""Speed and memory of the .frd reader, against ccx2paraview's parser in the same run.

    python benchmarks/frd_reading.py [--megabytes 100]

Needs ccx2paraview and vtk. The files are made up, in the layout that CalculiX writes.
"""

import argparse
import io
import logging
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from ccx2paraview.common import FRD

from orchestrator.ccx.frd.file import FrdFile

FIELDS = {"DISP": ("D1", "D2", "D3"), "STRESS": ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")}
BYTES_PER_NODE = {"mesh": 123, "step": 136}


def records(values: np.ndarray) -> str:
    text = io.StringIO()
    table = np.column_stack([np.arange(1, len(values) + 1), values])
    np.savetxt(text, table, fmt=" -1%10d" + "%12.5E" * values.shape[1])
    return text.getvalue() + " -3\n"


def write_file(path: Path, nodes: int, steps: int) -> None:
    """Write a mesh of quadrilaterals with DISP and STRESS. As in plane stress, half the stress is noise."""
    generator = np.random.default_rng(0)
    data = {
        "DISP": records(generator.normal(size=(nodes, 3)) * [1, 1, 1e-19]),
        "STRESS": records(generator.normal(size=(nodes, 6)) * [1, 1, 1e-17, 1, 1e-18, 1e-18]),
    }
    with open(path, "w", newline="\n") as file:
        file.write(f"    1C\n    1UPGM               CalculiX\n    2C{nodes:30}{1:38}\n")
        file.write(records(generator.uniform(0, 1000, (nodes, 3))) + f"    3C{nodes - 3:30}{1:38}\n")
        for n in range(1, nodes - 2):
            file.write(f" -1{n:10}{9:5}{0:5}{1:5}\n -2{n:10}{n + 1:10}{n + 2:10}{n + 3:10}\n")
        file.write(" -3\n")
        for step in range(1, steps + 1):
            for serial, (name, components) in enumerate(FIELDS.items(), start=2 * step - 1):
                file.write(f"    1PSTEP{serial:26}{1:12}{step:12}\n")
                file.write(f"  100CL{100 + step:5}{step:12.5E}{nodes:12}{0:22}{step:5}{1:12}\n")
                file.write(f" -4  {name:8}{len(components):5}    1\n")
                file.writelines(f" -5  {each:8}    1    1    0    0\n" for each in components)
                file.write(data[name])
        file.write(" 9999\n")


def parse_with_ccx2paraview(path: Path) -> np.ndarray:
    """Parse as its converter does, without the invariants and the output, and return the last STRESS."""
    with open(path) as file:
        parser = FRD(file)
        parser.calculate_mises_stress = parser.calculate_principal = lambda block: block
        parser.parse_mesh()
        parser.count_increments()
        for step, increment in parser.steps_increments:
            blocks = parser.parse_results(step, increment)
    return np.array(list(blocks[-1].results.values()))


def timed(job: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = job()
        seconds.append(time.process_time() - start)
    return float(np.median(seconds)), result


def compare(path: Path, megabytes: float, steps: int) -> bool:
    nodes = int(megabytes * 1e6 / (BYTES_PER_NODE["mesh"] + steps * BYTES_PER_NODE["step"]))
    write_file(path, nodes, steps)
    ours, stress = timed(lambda: FrdFile(path).read("STRESS").values, 5)
    theirs, reference = timed(lambda: parse_with_ccx2paraview(path), 1)
    np.testing.assert_array_equal(stress, reference)
    tracemalloc.start()
    FrdFile(path).read("STRESS")
    memory = tracemalloc.get_traced_memory()[1] / stress.nbytes
    tracemalloc.stop()
    print(
        f"{path.stat().st_size / 1e6:.0f} MB, {nodes:,} nodes, steps: {steps}. {ours:.3f} s against "
        f"{theirs:.1f} s, {theirs / ours:.0f} times as fast. Peak memory is {memory:.2f} times the field."
    )
    return theirs >= 10 * ours and memory < 2


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--megabytes", type=float, default=100)
    megabytes = options.parse_args().megabytes
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "results.frd"
        write_file(path, 3000, 1)
        seconds, _ = timed(lambda: list(map(FrdFile(path).read, FIELDS)), 51)
        print(f"3,000 nodes, DISP and STRESS: {1000 * seconds:.1f} ms")
        met = [compare(path, megabytes, steps) for steps in (1, 10)]
    if not all(met):
        raise SystemExit("Short of the aim: 10 times as fast, in less than twice the field's memory.")


if __name__ == "__main__":
    main()
