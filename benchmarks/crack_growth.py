"""Times `failure` against `pfm` on a segment, and halves the elements along the cracks.

Usage: python benchmarks/crack_growth.py. It needs a system with getrusage.
"""

import resource
import sys
import time
import warnings
from statistics import median

import holebeam

from orchestrator.ccx.run import CCX

PLAIN = {"depth": 600, "width": 115, "hole_diameter": 180, "moment_ratio": 4}
SCREWED = {"depth": 450, "width": 120, "hole_diameter": 180, "rod_diameter": 12, "rod_bond": "screwed"}
GRAZ = {"depth": 600, "width": 160, "hole_diameter": 300, "span": 2250, "load_position": 1125}
GRAZ |= {"hole_position": 525, "bearing_length": 150, "overhang": 225}
BEAMS = {
    "round hole": PLAIN,
    "sharp corners": {"depth": 600, "width": 115, "hole_length": 240, "hole_height": 150, "moment_ratio": 2},
    "vertical screws": SCREWED | {"moment_ratio": 1.5},
    "Graz B": GRAZ,
    "Graz beam, glued rods at 40 degrees": GRAZ | {"rod_diameter": 16, "rod_count": 2, "rod_angle": 40},
}


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def solve(criterion: str, beam: dict, solver: str = "builtin") -> tuple[float, float]:
    """Return the capacity in kN and the seconds of CPU, with no store to start from."""
    study = {
        "model": "glulam",
        "criteria": [criterion],
        "parameters": {"material": "glulam-danielsson", **beam},
    }
    start = cpu_seconds()
    row = holebeam.solve(study, solver=solver).results
    return row[f"V_{criterion}_kN"], cpu_seconds() - start


def main() -> None:
    warnings.simplefilter("ignore")
    solve("failure", PLAIN)  # the imports
    beams = [PLAIN | {"hole_diameter": diameter} for diameter in (150, 165, 195, 210, 225)]
    for solver in ("builtin", "calculix") if CCX.find() else ("builtin",):
        pfm, failure = (median(solve(name, beam, solver)[1] for beam in beams) for name in ("pfm", "failure"))
        print(
            f"{solver}: pfm {pfm:.3f} s, failure on three planes {failure:.2f} s, {failure / pfm:.0f} times"
        )
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    print(
        f"Largest memory so far: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte:.0f} MB"
    )
    for name, beam in BEAMS.items():
        coarse, fine = (solve("crack_growth", beam | {"mesh_refinement": each})[0] for each in (1, 2))
        print(f"{name}: {coarse:.1f} kN, and {fine / coarse - 1:+.1%} with half the element size")


if __name__ == "__main__":
    main()
