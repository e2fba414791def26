"""Crack growth against the second implementation, and the failure load against tests."""

import pandas as pd

from orchestrator.criteria.crack_growth import PLANES
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Findings, Listing, read_frame, within
from orchestrator.validation.sources import danielsson, graz_tests, real_beams

IN_VIEW = (
    "Failure: the three planes and the limit of shear were chosen with the Graz results in view, so those "
    "are no independent test."
)
_MATERIAL = {"material": danielsson.PRESET}
# Aicher and Höfflin, as the Graz thesis reports them in 2-1.4.2.3: the ultimate load over the plain beam's.
_MEASURED_GAINS = {"screwed": 1.55, "glued": 1.64}
_THEIR_BEAM = {"depth": 450, "width": 120, "hole_diameter": 180, "moment_ratio": 1.5, "rod_distance": 30}


def segments(bench: Bench) -> Findings:
    table = read_frame("crack_growth.csv")
    beams = table.drop(columns=table.filter(like="ref_").columns)
    cases = pd.concat({angle: beams.assign(crack_angle=angle) for angle in PLANES})
    peaks = bench.run("crack-growth", "glulam", ["crack_growth"], cases, _MATERIAL)["V_crack_growth_kN"]
    rows = [
        within(0.05, f"Segment {row + 1} at {angle:g} degrees, kN", peaks[angle, row], expected)
        for angle in PLANES
        for row, expected in enumerate(table[f"ref_{angle:g}"])
    ]
    return Findings(checks=[Check("Second implementation, crack_growth", rows, expected="Second")])


def tested_beams(bench: Bench) -> Findings:
    listings = {
        "graz_failure": Listing("Graz series, as whole beams: shear force at failure", _graz(bench)),
        "plain_failure": Listing(
            f"Plain spruce ({real_beams.TRANSCRIBED}): failure over test", _plain(bench)
        ),
        "gains": Listing(
            "Aicher and Höfflin: gain in the failure load by vertical rods of 12 mm", _gains(bench)
        ),
    }
    return Findings(listings=listings, remarks=[IN_VIEW])


def _graz(bench: Bench) -> pd.DataFrame:
    tested = read_frame("graz_tests.csv").groupby("series")["F_shear_failure_kN"].mean().drop("A") / 2
    beams = graz_tests.cases("whole beam").loc[tested.index]
    results = bench.run("graz-failure", "glulam", ["failure"], beams, _MATERIAL)
    columns = {
        "Tests, kN": tested.map("{:.1f}".format),
        "Failure, kN": results["V_failure_kN"].map("{:.1f}".format),
        "Over the tests": (results["V_failure_kN"] / tested).map("{:.2f}".format),
        "Mode": results["failure_mode"],
    }
    return pd.DataFrame(columns).rename_axis("Series").reset_index()


def _plain(bench: Bench) -> pd.DataFrame:
    """Each series counts alike."""
    tests = real_beams.round_hole_tests()
    spruce = tests.frame[tests.frame["timber"].str.startswith("spruce")]
    series = spruce.groupby(tests.inputs, as_index=False)["ultimate_kN"].mean()
    results = bench.run("plain-failure", "glulam", ["failure"], series[tests.inputs], _MATERIAL)
    ratio = results["V_failure_kN"] / series["ultimate_kN"]
    row = {"Series": len(ratio), "Mean": f"{ratio.mean():.2f}", "CoV": f"{ratio.std() / ratio.mean():.0%}"}
    return pd.DataFrame([row | {"Least": f"{ratio.min():.2f}", "Largest": f"{ratio.max():.2f}"}])


def _gains(bench: Bench) -> pd.DataFrame:
    beams = pd.DataFrame({"rod_diameter": [0, 12, 12], "rod_bond": ["glued", *_MEASURED_GAINS]})
    results = bench.run("aicher-hoefflin", "glulam", ["pfm", "failure"], beams, _MATERIAL | _THEIR_BEAM)
    loads = results[["V_failure_kN", "V_pfm_kN"]]
    gains = (loads.iloc[1:] / loads.iloc[0]).map("{:.2f}".format).set_axis(["Failure", "First crack"], axis=1)
    measured = pd.DataFrame(_MEASURED_GAINS.items(), gains.index, ["Rods", "Measured"]).astype(str)
    return measured.join(gains)
