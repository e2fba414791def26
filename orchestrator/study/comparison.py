"""[[compare]]: the ratio of a rule to another result, inside the rule's limits and outside them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.study.basis import with_sources
from orchestrator.study.file.schema import CompareSpec
from orchestrator.study.study import Study
from surrogates.support.limits import above
from surrogates.support.messages import counted


@dataclass(frozen=True)
class RuleRatios:
    """`ratio` and `within` have the rows of the results in which both columns have a value."""

    spec: CompareSpec
    ratio: pd.Series
    within: pd.Series
    left_out: int
    warning: str

    def highest(self, within: bool, count: int) -> pd.Series:
        return self.ratio[self.within == within].nlargest(count)

    def statistics(self, within: bool) -> dict[str, Any]:
        """Return a row of compare.csv. The standard deviation is that of a sample, with n - 1."""
        ratio = self.ratio[self.within == within]
        return {
            "name": self.spec.name,
            "within": "true" if within else "false",
            "cases": len(ratio),
            "mean": ratio.mean(),
            "cov": ratio.std() / ratio.mean() if ratio.mean() else math.nan,
            "max": ratio.max(),
            "share_over_1": above(ratio, 1.0).mean(),
            "worst_case": ratio.idxmax() + 1 if len(ratio) else math.nan,
        }

    def headline(self) -> str:
        spec, inside = self.spec, self.statistics(True)
        start = f"Comparison '{spec.name}': {spec.rule} / {spec.against}"
        if not inside["cases"]:
            return f"{start} has no case inside the rule's limits."
        return (
            f"{start} is at most {inside['max']:.3g} (case {inside['worst_case']}) "
            f"in {counted(inside['cases'], 'case')} inside the rule's limits."
        )


def compare(study: Study, spec: CompareSpec, results: pd.DataFrame) -> RuleRatios:
    """A derived column is inside the limits if all rules behind it are."""
    rule, against = (pd.to_numeric(results[name], errors="coerce") for name in (spec.rule, spec.against))
    ratio = rule.astype(float) / against.astype(float)
    ratio = ratio[(results["status"] == "ok") & np.isfinite(ratio)]
    rules = rules_behind(study, spec.rule)
    flags = [name for name, column in study.outputs.items() if column.limits_of in rules]
    within = results.loc[ratio.index, flags].eq(True).all(axis="columns")
    return RuleRatios(spec, ratio, within, len(results) - len(ratio), _unlike_kinds(study, spec))


def rules_behind(study: Study, name: str) -> set[str]:
    """Return the rules in closed form from which a column is computed."""
    methods = {study.outputs[each].method for each in with_sources(study, [name]) if each in study.outputs}
    return methods & {column.limits_of for column in study.outputs.values() if column.limits_of}


def kind_warnings(study: Study) -> list[str]:
    return [warning for spec in study.file.compare if (warning := _unlike_kinds(study, spec))]


def _unlike_kinds(study: Study, spec: CompareSpec) -> str:
    """Return a warning if a mean is compared with a characteristic value or a fractile, and else ""."""

    def kinds(name: str) -> set[str]:
        sources = [each for each in with_sources(study, [name]) if each in study.outputs]
        return {study.outputs[each].statistic for each in sources} - {""}

    for mean, other in ((spec.against, spec.rule), (spec.rule, spec.against)):
        if "mean" in kinds(mean) and (lower := kinds(other) - {"mean"}):
            return (
                f"Warning: the comparison '{spec.name}' sets a mean, {mean}, against a {max(lower)} value, "
                f"{other}. A ratio of 1 is then no limit of safety. Compare two means, or two 5 % values: "
                "[probability] gives V_pfm_p5_kN."
            )
    return ""
