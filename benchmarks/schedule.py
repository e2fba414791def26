"""Times `holebeam check --no-sheets` on a schedule of one beam and on one of 40.

    python benchmarks/schedule.py [--beams 40] [--repeats 3]

The target is that 40 beams take at most 5 times as long as one. Every beam is different, and has two holes.
It is timed with design loads on one span, and with characteristic loads on two spans.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET = 5.0
COMMON = {"code": "din_na", "material": "GL24h", "service_class": 1, "depth": 600, "width": 160}


def rows(number: int, characteristic: bool) -> list[dict[str, object]]:
    span = 5000 + 25 * number
    beam = {"beam": f"B{number}", **COMMON, "bearing_length": 400}
    if characteristic:
        beam |= {"support_1": 0, "support_2": span, "support_3": 2 * span}
        beam |= {"permanent": 2, "imposed": 3, "snow": 1, "wind": -0.5}
    else:
        beam |= {"span": span, "load_duration": "medium", "uniform": 12}
    return [beam | {"hole_position": position, "hole_diameter": 90} for position in (1200, 3400)]


def seconds(folder: Path, beams: int, characteristic: bool, repeats: int) -> float:
    """Return the shortest time of the whole command, its start included."""
    table = [row for number in range(beams) for row in rows(number, characteristic)]
    path = folder / "schedule.csv"
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(table[0]))
        writer.writeheader()
        writer.writerows(table)
    command = [sys.executable, "-m", "orchestrator.cli", "check", str(path), "--no-sheets"]
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beams", type=int, default=40)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for loads, characteristic in (("Design loads", False), ("Characteristic loads", True)):
            one = seconds(Path(folder), 1, characteristic, options.repeats)
            many = seconds(Path(folder), options.beams, characteristic, options.repeats)
            ratios.append(many / one)
            print(f"{loads}: 1 beam {one:.2f} s, {options.beams} beams {many:.2f} s, ratio {many / one:.2f}")
    return 0 if max(ratios) <= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
