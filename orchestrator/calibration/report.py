"""A calibration as text, as a table, as lines for a study file and as a material file."""

import json
from collections.abc import Iterator

import pandas as pd

from orchestrator.beams.beam_types import BEAM_TYPES
from orchestrator.beams.material_file import CONSTANTS_OF_KIND, FORMAT
from orchestrator.calibration.fitting import DIGITS, REACH, Calibration, scatter
from orchestrator.calibration.series import SolvedSeries
from orchestrator.models.beam.methods import known_parameters
from orchestrator.models.beam.results_file import constant_inputs
from orchestrator.validation.specimens import Specimens
from orchestrator.validation.text import aligned, wrapped
from surrogates.support.messages import counted, printable

_STAGES = {"before": "Starting values", "fitted": "Fitted", "held_out": "Left out of the fit"}


def series_table(series: SolvedSeries, result: Calibration) -> pd.DataFrame:
    """`message` has the criterion's notes at the fitted constants."""
    predictions = {f"{stage}_kN": getattr(result, stage) for stage in _STAGES}
    return series.table.assign(
        **predictions, message=[each.note for each in series.outcomes(result.constants)]
    )


def paragraphs(tests: Specimens, series: SolvedSeries, result: Calibration) -> Iterator[str]:
    table = series_table(series, result)
    yield from map(wrapped, tests.credits)
    ratios = {title: table[f"{stage}_kN"] / table["tested_kN"] for stage, title in _STAGES.items()}
    shown = {"Series": table["series"], "Tests": table["tests"]}
    shown["Tested, kN"] = table["tested_kN"].map("{:.4g}".format)
    shown |= {title: ratio.map("{:.2f}".format) for title, ratio in ratios.items()}
    yield f"Predicted over tested, {series.criterion.name}\n{aligned(pd.DataFrame(shown))}"
    errors = [
        (title, f"{r.mean():.2f}", f"{r.std() / r.mean():.1%}", f"{scatter(r, 1.0):.1%}", f"{r.max():.2f}")
        for title, r in ratios.items()
    ]
    yield aligned(pd.DataFrame(errors, columns=["", "Bias", "CoV", "RMS error", "Highest"]))
    yield aligned(_constants_table(tests.model, result))
    for note, rows in table[table["message"] != ""].groupby("message", sort=False):
        yield wrapped(f"Note on {len(rows)} of {len(table)} series: {note}.")
    yield from map(wrapped, series.cautions)
    yield from (wrapped(f"Warning: {warning}") for warning in result.warnings)


def _constants_table(model: str, result: Calibration) -> pd.DataFrame:
    rows = []
    for name, value in result.constants.items():
        factor, folds = result.spread[name], [fold[name] for fold in result.folds]
        interval = f"{value / factor:.3g} to {value * factor:.3g}" if factor < REACH else "not determined"
        unit, seen = known_parameters(model)[name].unit, f"{min(folds):.3g} to {max(folds):.3g}"
        rows.append((name, unit, f"{result.start[name]:g}", f"{value:.{DIGITS}g}", interval, seen))
    return pd.DataFrame(
        rows, columns=["Constant", "Unit", "Start", "Fitted", "95 % interval", "Over the folds"]
    )


def _cautions(tests: Specimens, series: SolvedSeries, result: Calibration) -> list[str]:
    """Return what the next user of the constants must know."""
    table, depths = series.table, [state.beam.depth for state in series.states]
    error = scatter(result.held_out, table["tested_kN"].to_numpy())
    return [
        f"Calibrated for {series.criterion.name} only, to the mean {tests.loads[0]} of {len(table)} series "
        f"({counted(table['tests'].sum(), 'test')}), {min(depths):g} to {max(depths):g} mm deep.",
        f"RMS error on series left out of the fit: {error:.1%}. These are means, not design values.",
        *tests.credits,
        *series.cautions,
        *(f"Warning: {warning}" for warning in result.warnings),
    ]


def material_file(tests: Specimens, series: SolvedSeries, result: Calibration, cases: pd.DataFrame) -> str:
    """Return a material file with the fitted constants, and those that all `cases` of the tests share."""
    kind = max(tests.kinds())  # LVL, if any test is of it
    shared = constant_inputs(cases, [name for name in CONSTANTS_OF_KIND[kind] if name in cases])
    fit, error, *others = _cautions(tests, series, result)
    source = " ".join([fit, error, *(f"Warning: {warning}" for warning in result.warnings)])
    keys = {"format": FORMAT, "name": "calibrated", "source": source[:1000], "kind": kind}
    lines = [f"# {printable(each)}" for each in others]
    lines += [f"{name} = {json.dumps(value)}" for name, value in (keys | shared | result.constants).items()]
    return "\n".join([*lines, ""])


def study_lines(tests: Specimens, series: SolvedSeries, result: Calibration) -> str:
    """Return the constants as TOML, with what their next user must know as comments."""
    comments = _cautions(tests, series, result)
    presets = {name for preset in BEAM_TYPES[tests.model].presets.values() for name in preset} | {"material"}
    fixed = {name: value for name, value in tests.parameters.items() if name in presets}
    for name in tests.inputs:
        if name in presets and tests.frame[name].nunique() == 1:
            fixed[name] = tests.frame[name].tolist()[0]
        elif name in presets:
            comments.append(f"{name} differed between the tests: give your own.")
    lines = [f"# {printable(each)}" for each in comments]
    lines += [f"{name} = {json.dumps(value)}" for name, value in (fixed | result.constants).items()]
    return "\n".join(["[parameters]", *lines, ""])
