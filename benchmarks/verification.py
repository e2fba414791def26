"""Compares the worst error that `verify` states with that on a full grid, which the fit has not seen.

Usage: python benchmarks/verification.py [FOLDER]. A folder keeps the solves for the next time.
"""

import sys
import tempfile
from pathlib import Path

import holebeam

SOBOL = {"method": "sobol", "samples": 56, "seed": 1}
ROUND_HOLE = {"hole_diameter": "= r * depth", "hole_offset": "= e * depth"}
STRESS = {"tau": "= 1000 * V_pfm_kN / (width * depth)"}

# Each has the study without its ranges; min, max and the grid's steps of each range; and the fits.
RANGES = {
    "off-centre round holes": (
        {
            "model": "glulam",
            "criteria": ["pfm"],
            "parameters": {"material": "GL24h+glulam-danielsson", "width": 120, **ROUND_HOLE},
            "derived": STRESS,
            "units": {"r": "-", "e": "-", "tau": "MPa"},
        },
        {"depth": (300, 1500, 4), "r": (0.1, 0.35, 6), "e": (-0.15, 0.15, 7), "moment_ratio": (0, 8, 11)},
        {
            "search": {
                "search": True,
                "terms": 5,
                "digits": 2,
                "dimensionless": True,
                "references": {"depth": 600},
            },
            "gp": {"gp": True},
        },
    ),
    "rectangular holes": (
        {
            "model": "glulam",
            "criteria": ["pfm"],
            "parameters": {
                "material": "glulam-danielsson",
                "hole_height": "= r * depth",
                "hole_length": "= aspect * r * depth",
                "corner_radius": "= 0.2 * r * depth",
            },
            "derived": STRESS,
        },
        {
            "depth": (300, 1200, 4),
            "width": (80, 200, 3),
            "r": (0.15, 0.4, 6),
            "aspect": (1, 2.5, 4),
            "moment_ratio": (1, 8, 8),
        },
        {"polynomial": {"method": "polynomial", "degree": 2}, "power_law": {"method": "power_law"}},
    ),
    "I-joists": (
        {
            "model": "ijoist",
            "criteria": ["mean_stress"],
            "parameters": {
                "material": "ijoist-hermelin",
                "flange_depth": 47,
                "flange_width": 47,
                "hole_diameter": "= r * (depth - 94)",
            },
            "derived": {"tau": "= 1000 * V_mean_stress_kN / (web_thickness * depth)"},
        },
        {"depth": (220, 500, 5), "r": (0.3, 0.8, 6), "moment_ratio": (0, 5, 8), "f_t": (27, 48, 4)},
        {"polynomial": {"method": "polynomial", "degree": 2}, "gp": {"gp": True}},
    ),
}


def compare(folder: Path) -> None:
    print("range, fit, grid cases; worst error in %: on its own rows; unsafe and safe, stated (on the grid)")
    for title, (study, ranges, fits) in RANGES.items():
        sampled = {name: {"min": low, "max": high} for name, (low, high, _) in ranges.items()}
        stepped = {name: sampled[name] | {"steps": steps} for name, (_, _, steps) in ranges.items()}
        specs = [{"name": name, "target": "tau", "verify": 60, **fit} for name, fit in fits.items()]
        fitted = study | {"parameters": study["parameters"] | sampled, "design": SOBOL, "fit": specs}
        full = study | {"parameters": study["parameters"] | stepped}
        options = {"solver": "builtin", "jobs": 1, "report": False}
        grid = holebeam.run(full, out=folder / title / "grid", **options)
        holebeam.run(fitted, out=folder / title / "fit", **options)
        for name in fits:
            fit = holebeam.load_fit(folder / title / "fit" / "fits" / f"{name}.json")
            errors = 100 * (fit.predict(grid)["predicted"] / grid["tau"] - 1)
            unsafe, safe = fit.verification.unsafe.error, fit.verification.safe.error
            print(
                f"{title}, {name}, {errors.count()}: {100 * fit.errors.fitted.worst:.1f}; "
                f"{100 * unsafe:.1f} ({errors.max():.1f}); {100 * safe:.1f} ({-errors.min():.1f})",
                flush=True,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        compare(Path(sys.argv[1] if len(sys.argv) > 1 else temporary))
