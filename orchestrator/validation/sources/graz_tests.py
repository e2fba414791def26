"""The Graz tests of 2016: the cracking loads of plain and reinforced holes, and the forces in the rods.

The hole is close to the support and to the load, so each series is computed as a segment and as a whole beam.
"""

import pandas as pd

from orchestrator.beams import loading, reinforcement
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Findings, Listing, read_frame
from orchestrator.validation.ratios import by_series
from orchestrator.validation.sources import danielsson
from orchestrator.validation.specimens import Specimens

MODELS = ("segment", "whole beam")
LONG_CRACK = 300.0  # mm beyond the rod: one hole diameter
_LOADS = {"first_crack_kN": "F_first_crack_kN", "full_width_crack_kN": "F_full_width_crack_kN"}
_WITHOUT_COMPRESSION_RODS = ["D02", "D03"]
_PART = ", ".join(_WITHOUT_COMPRESSION_RODS)


def measured() -> pd.DataFrame:
    """Return the shear forces of each beam with a hole: half the load at midspan."""
    table = read_frame("graz_tests.csv").dropna(subset=list(_LOADS.values()))
    return table[["series", "specimen"]].assign(**{name: table[load] / 2 for name, load in _LOADS.items()})


def cases(model: str) -> pd.DataFrame:
    """Return the series with a hole, by name, as cases of one of MODELS."""
    table = read_frame("graz_series.csv").dropna(subset="hole_diameter").set_index("series")
    table.loc[_PART] = table.loc["D"]
    table.loc[_PART, "rod_diagonals"] = "tension"
    beams = table.filter(["depth", "width", "hole_diameter", *reinforcement.ROD_PARAMETERS]).fillna(
        {"rod_diameter": 0}
    )
    if model == "segment":
        return beams.assign(moment_ratio=table["hole_position"] / table["depth"]).sort_index()
    return beams.join(table.filter(loading.SPAN)).sort_index()


def solved(bench: Bench, model: str, crack_beyond: float | None = None) -> pd.DataFrame:
    """Return the results by series. With `crack_beyond`, only of those whose rods had gauges."""
    beams, name = cases(model), f"graz-{model.replace(' ', '-')}"
    if crack_beyond:
        beams, name = beams.loc[_gauged().index].assign(rod_crack_beyond=crack_beyond), f"{name}-long-crack"
    return bench.run(name, "glulam", list(danielsson.TOLERANCE), beams, {"material": danielsson.PRESET})


def series(bench: Bench) -> Findings:
    results, frame = {model: solved(bench, model) for model in MODELS}, measured()
    per_test = results["segment"].loc[frame["series"]].set_axis(frame.index)
    tests = Specimens(frame, "glulam", list(_LOADS))
    ratios = by_series("Graz series B to H, as segments", tests, per_test, list(danielsson.TOLERANCE))
    listings = {
        "graz_cracking": Listing("Graz series: shear force at cracking, by pfm", _cracking(results, frame)),
        "graz_ranking": Listing("Graz series: ranking", _ranking(results, frame)),
        "graz_rods": Listing("Graz series: force in one tension rod, kN", _rod_forces(bench, results)),
    }
    return Findings(ratios=[ratios], listings=listings)


def _cracking(results: dict[str, pd.DataFrame], tests: pd.DataFrame) -> pd.DataFrame:
    part = tests[tests["specimen"].isin(_WITHOUT_COMPRESSION_RODS)].assign(series=_PART)
    rows = []
    for name, group in pd.concat([tests, part]).groupby("series"):
        first, full = group[list(_LOADS)].mean()
        row = {"Series": name, "Tests": len(group), "First crack, kN": f"{first:.1f}"}
        row["Full width, kN"] = f"{full:.1f}"
        for model, table in results.items():
            predicted = table.loc[name, "V_pfm_kN"]
            row[f"{model.capitalize()}, kN"] = f"{predicted:.1f}"
            row[f"{model.capitalize()} over first; full"] = f"{predicted / first:.2f}; {predicted / full:.2f}"
        rows.append(row)
    return pd.DataFrame(rows)


def _ranking(results: dict[str, pd.DataFrame], tests: pd.DataFrame) -> pd.DataFrame:
    first, full = (tests.groupby("series")[load].mean() for load in _LOADS)
    loads = {"First crack": first, "Full-width crack": full}
    loads |= {f"pfm, {model}": table["V_pfm_kN"].drop(_PART).dropna() for model, table in results.items()}
    orders = [" < ".join(each.sort_values().index) for each in loads.values()]
    return pd.DataFrame({"By": list(loads), "Order": orders})


def _gauged() -> pd.DataFrame:
    return read_frame("graz_series.csv").dropna(subset="rod_force_kN").set_index("series")


def _rod_forces(bench: Bench, results: dict[str, pd.DataFrame]) -> pd.DataFrame:
    longer = {model: solved(bench, model, LONG_CRACK) for model in MODELS}
    rows = []
    for name, test in _gauged().iterrows():
        spread = "{rod_force_kN:.1f} ({rod_force_min_kN:.1f} to {rod_force_max_kN:.1f})".format_map(test)
        for model, table in results.items():
            per_shear = {
                "Uncracked": table.loc[name, "rod_tension"],
                "Crack at the rod": table.loc[name, "rod_tension_cracked"],
                f"{LONG_CRACK:g} mm beyond it": longer[model].loc[name, "rod_tension_cracked"],
            }
            shear = test["rod_force_at_V_kN"]
            row = {"Series": name, "V, kN": f"{shear:.1f}", "Measured": spread, "Model": model}
            rows.append(row | {state: f"{share * shear:.1f}" for state, share in per_shear.items()})
    return pd.DataFrame(rows)
