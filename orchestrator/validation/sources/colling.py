"""The three example beams of Colling 1986 (Holz als Roh- und Werkstoff 44), part 2."""

from functools import cache

from orchestrator.statistics.fullness import Body, fullness, parabola, polyline_fullness, strength_ratio
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import Check, Comparison, Findings, read_rows

MODULUS = {"bending": 8, "shear": 5}
# The moment at the left support over q L^2: pinned, clamped, and clamped half as much.
END_MOMENT = {"1": 0.0, "2": -1 / 8, "3": -1 / 16}
# Fullness is printed to two decimals, and the tables were worked from those rounded values.
FULLNESS_TOLERANCE, RATIO_TOLERANCE = 0.005, 0.02


def examples(bench: Bench) -> Findings:
    factors = Check("Colling 1986, fullness factors", fullness_factors(), "")
    return Findings([factors, Check("Colling 1986, ratios of tables 1 and 2", ratios(), "")])


def fullness_factors() -> list[Comparison]:
    """Return those of figure 7."""
    rows = []
    for row in read_rows("colling_fullness.csv"):
        beam, stress = row["beam"], row["stress"]
        value = _along(beam, stress) if beam else _over_depth(stress)
        what = f"Colling, fullness in {stress} {f'along beam {beam}' if beam else 'over the depth'}"
        rows.append(Comparison(what, value, float(row["fullness"]), FULLNESS_TOLERANCE))
    return rows


def ratios() -> list[Comparison]:
    rows = []
    for row in read_rows("colling_ratios.csv"):
        beam, reference, stress = row["beam"], row["reference_beam"], row["stress"]
        bodies = [Body(1.0, _along(each, stress), _over_depth(stress)) for each in (beam, reference)]
        value = strength_ratio(bodies[0], bodies[1], MODULUS[stress])
        if row["quantity"] == "load":  # eq. 21 and 22
            value *= _peak(reference, stress) / _peak(beam, stress)
        what = f"Colling, {row['quantity']} in {stress} of beam {beam} over beam {reference}"
        rows.append(Comparison(what, value, float(row["ratio"]), RATIO_TOLERANCE))
    return rows


def _reaction(beam: str) -> float:
    return 0.5 - END_MOMENT[beam]


def _peak(beam: str, stress: str) -> float:
    """Return the largest shear force over q L, or moment over q L^2."""
    end, reaction = END_MOMENT[beam], _reaction(beam)
    return reaction if stress == "shear" else max(-end, end + reaction**2 / 2)


@cache
def _along(beam: str, stress: str) -> float:
    if stress == "shear":
        return polyline_fullness([0, 1], [_reaction(beam), _reaction(beam) - 1], MODULUS[stress])
    return fullness(parabola(END_MOMENT[beam], 0, 1 / 8), MODULUS[stress])


@cache
def _over_depth(stress: str) -> float:
    if stress == "shear":
        return fullness(parabola(0, 0, 1), MODULUS[stress])
    return polyline_fullness([0, 1], [-1, 1], MODULUS[stress], tension_only=True)
