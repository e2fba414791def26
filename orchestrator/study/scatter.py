"""The statistics of a study whose inputs have distributions. docs/study/scatter.md explains the tables."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.base.arrays import Floats
from orchestrator.study import estimates
from orchestrator.study.basis import with_sources
from orchestrator.study.study import Study
from surrogates.support.limits import above, below
from surrogates.support.messages import counted

STATISTICS, PROBABILITIES = "statistics.csv", "probabilities.csv"
INPUTS_ONLY, JOINED = "inputs only", "inputs and criterion"
_FEW_SAMPLES = 100


@dataclass(frozen=True)
class ResultSample:
    """The values of one result at one combination of levels."""

    levels: dict[str, Any]
    column: str
    cases: pd.DataFrame  # those that have a value
    missing: int  # the cases that have none
    shape_name: str | None  # the input that holds the shape, if each value is a Weibull distribution's mean
    warnings: list[str]

    @property
    def values(self) -> Floats:
        return self.cases[self.column].to_numpy(dtype=float)

    @property
    def shapes(self) -> Floats:
        return self.cases[self.shape_name].to_numpy(dtype=float)


@dataclass(frozen=True)
class Scatter:
    """The rows of both tables, each with the sample behind it."""

    statistics: list[tuple[ResultSample, dict[str, Any]]]
    probabilities: list[tuple[ResultSample, dict[str, Any]]]

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = {STATISTICS: self.statistics, PROBABILITIES: self.probabilities}
        return {name: _table(each) for name, each in rows.items() if each}


def scatter_of(study: Study, results: pd.DataFrame) -> Scatter:
    fractiles = {0.05, 0.5, 0.95, *(study.file.probability.fractiles if study.file.probability else [])}
    statistics, probabilities = [], []
    for sample in _samples(study, results):
        statistics.append((sample, _statistics(study, sample, sorted(fractiles))))
        for column, side, limit in study.file.statistics.limits():
            if column == sample.column:
                probabilities.append((sample, _probability(study, sample, side, limit)))
    return Scatter(statistics, probabilities)


def _samples(study: Study, results: pd.DataFrame) -> Iterator[ResultSample]:
    sampled, asked = study.parameters.dimensions, study.file.statistics.columns()
    names = [name for name in study.varied if name not in sampled]
    columns = [name for name, column in study.outputs.items() if column.main or name in asked]
    # A level or a row that is given twice adds no samples.
    results = results.drop_duplicates([*names, *sampled])
    groups = results.groupby(names, sort=False, dropna=False) if names else [((), results)]
    for levels, cases in groups:
        warnings = _design_warnings(study, cases)
        for column in [*study.sought, *columns, *study.file.derived]:
            known = cases[(cases["status"] == "ok") & np.isfinite(cases[column].astype(float))]
            shape_name = study.outputs[column].weibull_shape if column in study.outputs else None
            missing = len(cases) - len(known)
            yield ResultSample(
                dict(zip(names, levels, strict=True)), column, known, missing, shape_name, warnings
            )


def _design_warnings(study: Study, cases: pd.DataFrame) -> list[str]:
    """Say how these samples differ from what the distributions alone would give."""
    found, asked = [], study.file.design.samples or 1
    if study.where and len(cases) < asked:
        found.append(
            f"'where' left out {asked - len(cases)} of {counted(asked, 'sample')}; this describes the rest"
        )
    if study.parameters.sampled:
        found.append(f"the whole range of {', '.join(study.parameters.sampled)} counts as scatter")
    for name, distribution in study.parameters.distributions.items():
        if crossed := int((cases[name] * distribution.mean <= 0).sum()):
            found.append(f"{name} has the other sign than its mean in {crossed} of the samples")
    if noted := int(((cases["status"] == "ok") & (cases["message"] != "")).sum()):
        found.append(f"results.csv has a note on {noted} of the cases")
    if len(cases) < _FEW_SAMPLES:
        found.append(f"fewer than {_FEW_SAMPLES} samples give only rough fractiles")
    return found


def fractile_name(probability: float) -> str:
    return "p" + np.format_float_positional(100 * probability, precision=9, trim="-").replace(".", "_")


def _statistics(study: Study, sample: ResultSample, fractiles: list[float]) -> dict[str, Any]:
    values, names = sample.values, {fractile_name(each): each for each in fractiles}
    row: dict[str, Any] = {"column": sample.column, **dict.fromkeys(["mean", "cov", *names], math.nan)}
    if any(column.weibull_shape for column in study.outputs.values()):
        row |= {f"{name}_joined": math.nan for name in ["cov", *names]}
    messages = []
    if sample.missing:
        messages.append(_missing_message(sample))
    if len(values):
        row["mean"] = values.mean()
        if len(values) > 1 and values.mean() != 0:
            row["cov"] = values.std(ddof=1) / abs(values.mean())
        row |= {name: estimates.fractile(values, each) for name, each in names.items()}
    if len(values) and sample.shape_name:
        row["cov_joined"] = estimates.joined_cov(values, sample.shapes)
        for name, each in names.items():
            row[f"{name}_joined"] = estimates.joined_fractile(values, sample.shapes, each)
        messages.append("p5 is a fractile of MEAN capacities: 5 % of the beams crack below p5_joined")
    messages += [*_left_out_scatter(study, sample.column), *sample.warnings]
    return row | {"samples": len(values), "missing": sample.missing, "message": "; ".join(messages)}


def _missing_message(sample: ResultSample) -> str:
    known = len(sample.cases)
    if not known:
        return "no case has a value"
    low = estimates.lowest_fractile(sample.values, sample.missing, 0.05)
    lowest = f"as low as {low:.4g}" if math.isfinite(low) else "lower by any amount"
    return (
        f"BIASED: {sample.missing} of {known + sample.missing} cases have no value and are left out; "
        f"with them, p5 could be {lowest}"
    )


def _left_out_scatter(study: Study, column: str) -> list[str]:
    """Warn of a derived column that is computed from the mean of a Weibull distribution."""
    sources = [name for name in with_sources(study, [column])[1:] if name in study.outputs]
    means = [name for name in sources if study.outputs[name].weibull_shape]
    if not means:
        return []
    return [f"computed from the MEAN capacity {', '.join(means)}, without the criterion's own scatter"]


def _probability(study: Study, sample: ResultSample, side: str, limit: float | str) -> dict[str, Any]:
    """`limit` is a number, or the name of a column that holds one for each case."""
    limits = np.full(len(sample.cases), limit) if isinstance(limit, float) else sample.cases[limit]
    limits = pd.to_numeric(pd.Series(limits), errors="coerce").to_numpy(dtype=float)
    known = ~np.isnan(limits)
    values, limits, missing = sample.values[known], limits[known], sample.missing + int((~known).sum())
    messages = []
    if missing:
        messages.append(
            f"BIASED: {missing} of {len(values) + missing} cases have no value; trust low and high"
        )
    if not len(values):
        estimate = estimates.Estimate(math.nan, math.nan, 0.0, 1.0)
    elif sample.shape_name:
        cracked = estimates.cracked_shares(values, sample.shapes[known], limits)
        estimate = estimates.mean_probability(cracked if side == "below" else 1 - cracked, missing)
        if math.isnan(estimate.standard_error):
            messages.append("a few samples decide this estimate; take more samples, or use low and high")
    else:
        passing = int(np.sum(below(values, limits) if side == "below" else above(values, limits)))
        estimate = estimates.counted_probability(passing, len(values), missing)
        if not passing:
            messages.append(f"no sample passes, which shows only that it is below {estimate.high:.2g}")
    if isinstance(limit, str):
        messages += _limit_scatter(study, limit)
    messages += [*_left_out_scatter(study, sample.column), *sample.warnings]
    return {
        "column": sample.column,
        "side": side,
        "limit": limit,
        **estimate._asdict(),
        "scatter": JOINED if sample.shape_name else INPUTS_ONLY,
        "samples": len(values),
        "missing": missing,
        "message": "; ".join(messages),
    }


def _limit_scatter(study: Study, limit: str) -> list[str]:
    if limit in study.outputs and study.outputs[limit].weibull_shape:
        return [f"the limit {limit} is a MEAN capacity, without the criterion's own scatter"]
    return _left_out_scatter(study, limit)


def _table(rows: list[tuple[ResultSample, dict[str, Any]]]) -> pd.DataFrame:
    """Put the levels first. One that has the name of a statistic gets input_ in front."""
    numbers = pd.DataFrame([row for _, row in rows])
    levels = pd.DataFrame([sample.levels for sample, _ in rows], index=numbers.index)
    levels = levels.rename(columns={name: f"input_{name}" for name in numbers})
    return pd.concat([levels, numbers], axis=1)


def summary(scatter: Scatter) -> list[str]:
    """Return what a reader must know before using the tables."""
    lines = _weibull_lines(scatter)
    if biased := sum(1 for sample, _ in scatter.statistics if sample.missing):
        lines.append(
            f"Cases without a value bias {biased} of the {counted(len(scatter.statistics), 'row')} "
            f"of {STATISTICS}. "
            "Read its column 'message'."
        )
    warnings = list(dict.fromkeys(each for sample, _ in scatter.statistics for each in sample.warnings))
    lines += [f"Scatter: {each}." for each in warnings[:4]]
    if len(warnings) > 4:
        lines.append(f"{STATISTICS} has more warnings in its column 'message'.")
    return lines


def _weibull_lines(scatter: Scatter) -> list[str]:
    joined = [(sample, row) for sample, row in scatter.statistics if sample.shape_name and len(sample.cases)]
    if any(sample.levels for sample, _ in joined):
        return [f"In {STATISTICS}, 5 % of the beams crack below p5_joined. There p5 is a mean capacity."]
    return [
        f"{sample.column}: 5 % of the beams crack below {row['p5_joined']:.4g} (p5_joined). "
        f"The inputs' scatter alone gives {row['p5']:.4g} (p5), which is a mean capacity."
        for sample, row in joined
    ]
