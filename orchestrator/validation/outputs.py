"""Writes the findings as tables, a picture and the page of the manual."""

from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import jinja2
import pandas as pd

from orchestrator.charts.style import save
from orchestrator.tables.files import write_table
from orchestrator.validation import crack_angles, graz_tests, tapia_aicher, text
from orchestrator.validation.findings import Findings
from orchestrator.validation.plot import ratio_plot
from orchestrator.validation.ratios import by_method

FILES = ("published.csv", "ratios.csv", "methods.csv", "predicted-over-tested.png")
_COLUMNS = (
    "against",
    "what",
    "result",
    "computed",
    "published",
    "tolerance",
    "published_least",
    "reason",
    "origin",
    "bound_least",
    "bound_most",
)


def _compared_values(found: Findings) -> pd.DataFrame:
    rows = []
    for check in found.checks:
        for row in check.rows:
            rows.append(
                {
                    "against": check.title,
                    "what": row.what,
                    "result": "ok" if row.agrees else "miss",
                    "computed": row.computed,
                    "published": row.published,
                    "tolerance": row.tolerance,
                    "published_least": row.least,
                    "origin": check.expected.lower(),
                }
            )
    for deviation in found.deviations:
        least, most = deviation.bound
        rows.append(
            {
                "what": deviation.what,
                "result": "deviation" if deviation.within_bound else "miss",
                "computed": deviation.computed,
                "published": deviation.published,
                "reason": deviation.reason,
                "origin": "published",
                "bound_least": least,
                "bound_most": most,
            }
        )
    return pd.DataFrame(rows, columns=_COLUMNS)


def write_files(found: Findings, out: Path) -> list[Path]:
    published, ratios, methods, plot = paths = [out / name for name in FILES]
    if found.checks:
        write_table(_compared_values(found), published)
    if found.ratios:
        write_table(pd.concat(found.ratios), ratios)
        write_table(pd.concat(map(by_method, found.ratios)), methods)
        save(ratio_plot(found.ratios), plot)
    return [path for path in paths if path.exists()]


def write_page(found: Findings, solver: str, page: Path) -> list[Path]:
    """Write the Markdown page, and its picture beside it. `found` must hold every source."""
    picture = page.with_suffix(".png")
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, keep_trailing_newline=True)
    environment.filters |= {"table": text.markdown, "wrapped": text.wrapped}
    template = environment.from_string((files(__package__) / "page.md.j2").read_text(encoding="utf-8"))
    checks = {check.title: check for check in found.checks}
    written = template.render(
        solver=solver,
        picture=quote(picture.name),
        verdict=text.verdict(found),
        summaries=text.summary_tables(found.checks),
        deviations=text.deviation_table(found.deviations),
        stress_reductions=text.check_table(checks[tapia_aicher.STRESS_TITLE], digits=3),
        rod_forces=text.check_table(checks[tapia_aicher.FORCE_TITLE], digits=3),
        methods=text.method_tables(found.ratios),
        listings={name: listing.frame for name, listing in found.listings.items()},
        misprints=crack_angles.MISPRINTS,
        long_crack=graz_tests.LONG_CRACK,
    )
    save(ratio_plot(found.ratios), picture)
    page.write_text(written, encoding="utf-8", newline="\n")
    return [page, picture]
