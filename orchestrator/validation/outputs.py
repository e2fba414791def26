"""Writes the findings as tables, a picture and the page of the manual."""

import math
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import jinja2
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from orchestrator.charts import style
from orchestrator.tables.files import write_table
from orchestrator.validation import text
from orchestrator.validation.findings import Findings
from orchestrator.validation.ratios import by_method
from orchestrator.validation.sources import graz_tests, hermelin, tapia_aicher
from surrogates.support.messages import printable

_ROW = 0.27  # inches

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


def write_files(found: Findings, out: Path) -> list[Path]:
    published, ratios, methods, plot = paths = [out / name for name in FILES]
    if found.checks:
        write_table(_compared_values(found), published)
    if found.ratios:
        write_table(pd.concat(found.ratios), ratios)
        write_table(pd.concat(map(by_method, found.ratios)), methods)
        style.save(_ratio_plot(found.ratios), plot)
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
        deviations=pd.DataFrame(map(text.deviation_row, found.deviations)),
        stress_reductions=text.check_table(checks[tapia_aicher.STRESS_TITLE], digits=3),
        methods=text.method_tables(found.ratios),
        listings={name: listing.frame for name, listing in found.listings.items()},
        misprints=hermelin.MISPRINTS,
        long_crack=graz_tests.LONG_CRACK,
    )
    style.save(_ratio_plot(found.ratios), picture)
    page.write_text(written, encoding="utf-8", newline="\n")
    return [page, picture]


def _compared_values(found: Findings) -> pd.DataFrame:
    rows = []
    for check in found.checks:
        for row in check.rows:
            more = {"against": check.title, "origin": check.expected.lower(), "published_least": row.least}
            rows.append(row._asdict() | more | {"result": "ok" if row.agrees else "miss"})
    for known in found.deviations:
        more = {"origin": "published", "bound_least": known.bound[0], "bound_most": known.bound[1]}
        rows.append(known._asdict() | more | {"result": "deviation" if known.within_bound else "miss"})
    return pd.DataFrame(rows, columns=_COLUMNS)


def _ratio_plot(ratios: list[pd.DataFrame]) -> Figure:
    """Draw predicted over tested: a panel for each set of tests, and a row for each method."""
    columns = min(len(ratios), 2)
    rows = [ratios[at : at + columns] for at in range(0, len(ratios), columns)]
    heights = [1.2 + _ROW * max(each["method"].nunique() for each in row) for row in rows]
    figure = style.new_figure(1 + 4.6 * columns, sum(heights) + 0.4)
    grid = figure.add_gridspec(len(rows), columns, height_ratios=[height - 1 for height in heights])
    values = [1.0, *pd.concat(ratios)["ratio"].dropna()]
    for at, each in enumerate(ratios):
        axes = figure.add_subplot(grid[divmod(at, columns)])
        axes.set(xscale="log", xlim=(min(values) / 1.15, max(values) * 1.15))
        _panel(axes, each)
    note = "A marker is one series and a bar their mean. In the shaded half the method predicts too much."
    if (pd.concat(ratios)["level"] != "mean").any():
        note += "\n* Gives a characteristic value, which should lie below the tested mean."
    figure.supxlabel(note, **style.text(style.SMALL_SIZE, style.GREY))
    return figure


def _panel(axes: Axes, ratios: pd.DataFrame) -> None:
    methods = ratios.drop_duplicates("method")
    place = {name: at for at, name in enumerate(methods["method"])}
    loads, handles = list(ratios["load"].unique()), []
    for index, load in enumerate(loads):
        rows = ratios[ratios["load"] == load]
        shift = 0.7 * ((index + 0.5) / len(loads) - 0.5)
        marker = style.marker(index, 3.2)
        marker.update(mfc="none", mew=0.7)
        handles += axes.plot(rows["ratio"], rows["method"].map(place) + shift, ls="", **marker)
        means = rows.groupby("method")["ratio"].mean()
        axes.plot(means, means.index.map(place) + shift, "|", color=marker["mec"], ms=9, mew=2)
    for name, at in place.items():
        if ratios.loc[ratios["method"] == name, "ratio"].isna().all():
            axes.text(
                math.prod(axes.get_xlim()) ** 0.5, at, "no value", va="center", **style.text(7, style.GREY)
            )
    axes.axvline(1, color=style.INK, lw=0.8)
    axes.axvspan(1, axes.get_xlim()[1], color="#c8501e", alpha=0.07, lw=0)
    style.dress(axes)
    style.number_axis(axes.xaxis)
    labels = methods["method"] + methods["level"].map({"mean": "", "characteristic": " *"})
    axes.set_yticks(range(len(labels)), labels, **style.text(style.FONT_SIZE - 1))
    axes.set_yticks([], minor=True)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.set_xlabel("Predicted / tested mean", **style.text())
    axes.set_title(printable(ratios["tests_of"].iloc[0])[:70], loc="left", pad=17, **style.text())
    legend = axes.legend(
        handles,
        [""] * len(loads),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        frameon=False,
        borderpad=0,
        borderaxespad=0.3,
        handletextpad=0.1,
    )
    for entry, load in zip(legend.get_texts(), loads, strict=True):
        entry.set(text=printable(load)[:30], **style.text(style.SMALL_SIZE))
