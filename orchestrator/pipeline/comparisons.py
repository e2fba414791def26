"""Writes what each [[compare]] of a study gives: its rows of compare.csv, its map, and a line to read."""

from pathlib import Path

import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.charts.data import DrawnChart
from orchestrator.charts.ratio_map import draw_ratio_map
from orchestrator.pipeline.product_files import ProductFiles
from orchestrator.study.comparison import RuleRatios, compare
from orchestrator.study.study import Study
from orchestrator.tables.files import table_text


def write_comparisons(
    study: Study, results: pd.DataFrame, products: ProductFiles, drafts: Path
) -> list[tuple[RuleRatios, DrawnChart | None]]:
    """Return each comparison with its map, if it has one."""
    found, rows = [], []
    for spec in study.file.compare:
        ratios, chart = compare(study, spec, results), None
        rows += [ratios.statistics(within=True), ratios.statistics(within=False)]
        products.notes += filter(None, [ratios.headline(), ratios.warning])
        try:
            chart = draw_ratio_map(study, results, ratios, drafts / "compare")
        except InputError as error:
            products.problems.append(f"The map of the comparison '{spec.name}' was not drawn: {error}")
        for file in chart.files if chart else []:
            products.write(f"compare/{file.name}", file.read_bytes())
        found.append((ratios, chart))
    products.write("compare.csv", table_text(pd.DataFrame(rows)).encode())
    return found
