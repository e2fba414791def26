"""Findings as tables of text, for the terminal and for Markdown."""

import textwrap
from collections.abc import Iterator

import pandas as pd

from orchestrator.validation.findings import Check, Comparison, Deviation, Findings, Origin
from orchestrator.validation.ratios import by_method
from surrogates.support.messages import printable

_WIDTH = 110
ORIGINS: dict[Origin, str] = {
    "Published": "papers",
    "Exact": "closed forms",
    "Second": "the second implementation",
}


def aligned(frame: pd.DataFrame) -> str:
    """Return columns of plain text: the first to the left, and the others to the right."""
    rows = [[printable(cell) for cell in row] for row in [frame.columns, *frame.to_numpy(object)]]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ["  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
    return "\n".join(line.rstrip() for line in lines)


def markdown(frame: pd.DataFrame) -> str:
    rows = [frame.columns, ["---"] * frame.shape[1], *frame.to_numpy(object)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def number(value: float, form: str = ".4g") -> str:
    return "-" if pd.isna(value) else format(value, form)


def _difference(row: Comparison, unit: str | None) -> float:
    """Return the distance from the published value or range."""
    nearest = row.published if row.least is None else min(max(row.computed, row.least), row.published)
    return (row.computed - nearest) * (100 / abs(row.published) if unit is None else 1)


def _amount(value: float, unit: str | None, sign: str = "") -> str:
    digits = {None: 1, "": 4, "MPa": 3}.get(unit, 1)
    return f"{number(value, f'{sign}z.{digits}f')} {'%' if unit is None else unit}".strip()


def _tolerance(row: Comparison, unit: str | None) -> str:
    if row.least is not None:
        return "none"
    if unit is None:
        return f"{100 * row.tolerance / abs(row.published):.3g} %"
    return f"{row.tolerance:.3g} {unit}".strip()


def check_table(check: Check, digits: int = 5) -> pd.DataFrame:
    rows = [
        (
            row.what,
            number(row.computed, f".{digits}g"),
            ("" if row.least is None else f"{row.least:g} to ") + number(row.published, ".5g"),
            _amount(_difference(row, check.unit), check.unit, "+"),
            _tolerance(row, check.unit),
            "ok" if row.agrees else "MISS",
        )
        for row in check.rows
    ]
    return pd.DataFrame(rows, columns=["", "Computed", check.expected, "Difference", "Tolerance", "Result"])


def summary_tables(checks: list[Check]) -> dict[Origin, pd.DataFrame]:
    """Return a table for each origin of expected values that occurs, with one row for each check."""
    tables = {}
    for origin in ORIGINS:
        if rows := [_summary_row(check) for check in checks if check.expected == origin]:
            table = pd.DataFrame(rows)
            tables[origin] = table if table["Deviations"].any() else table.drop(columns="Deviations")
    return tables


def _summary_row(check: Check) -> dict[str, object]:
    differences = pd.Series([_difference(row, check.unit) for row in check.rows])
    worst = differences[differences.abs().fillna(float("inf")).idxmax()]
    return {
        "Against": check.title,
        "Met": f"{check.met} of {check.total}",
        "Deviations": len(check.deviations),
        "Largest difference": _amount(worst, check.unit, "+"),
        "Tolerance": ", ".join(dict.fromkeys(_tolerance(row, check.unit) for row in check.rows)),
    }


def deviation_row(row: Deviation) -> dict[str, str]:
    least, most = row.bound
    bound = f"{least:g} to {most:g}"
    return {
        "Value": row.what,
        "Computed": number(row.computed),
        "Published": number(row.published),
        "Difference": _amount(100 * (row.computed / row.published - 1), None, "+"),
        "Bound": bound if row.within_bound else f"{bound}: MISS",
        "Reason": row.reason,
    }


def method_tables(ratios: list[pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return the bias and scatter of each method, by the title of the tests."""
    tables = {}
    for each in ratios:
        rows = by_method(each).to_dict("records")
        table = pd.DataFrame([_method_row(row) for row in rows])
        tables[rows[0]["tests_of"]] = table.loc[:, (table != "-").any()]
    return tables


def _method_row(row: dict) -> dict[str, object]:
    return {
        "Method": row["method"] + ("" if row["level"] == "mean" else " (characteristic)"),
        "Load": row["load"],
        "Series": row["series"],
        "Bias": number(row["bias"], ".2f"),
        "CoV": number(row["cov"], ".0%"),
        "Range": f"{row['least']:.2f} to {row['most']:.2f}" if row["series"] else "no value",
        "Tests below": f"{row['tests_below']} of {row['tests']}",
        "Over EN 14358": number(row["bias_characteristic"], ".2f"),
    }


def paragraphs(found: Findings) -> Iterator[str]:
    """Return everything that was found, for the terminal."""
    for check in found.checks:
        yield f"{check.title}\n{aligned(check_table(check))}"
    for title, table in method_tables(found.ratios).items():
        yield f"Predicted over tested: {printable(title)}\n{aligned(table)}"
    if found.ratios:
        yield wrapped(
            "Bias is the mean over the series of predicted over the tested mean, so above 1 is unsafe. "
            "A characteristic rule should have about 5 % of tests below it, and the others about half."
        )
    for title, frame in found.listings.values():
        yield f"{title}\n{aligned(frame)}"
    yield from map(wrapped, found.remarks)
    if found.deviations:
        line = "{Value}: computed {Computed}, published {Published} ({Difference}), bound {Bound}. {Reason}"
        lines = [wrapped(line.format_map(deviation_row(row)), "  ") for row in found.deviations]
        yield "\n".join(["Documented deviations", *lines])
    for origin, table in summary_tables(found.checks).items():
        yield f"Summary against {ORIGINS[origin]}\n{aligned(table)}"


def wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=2 * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def verdict(found: Findings) -> list[str]:
    """Return lines that count each origin apart. A deviation counts as a value that is not met."""
    lines = []
    for origin, name in ORIGINS.items():
        if checks := [check for check in found.checks if check.expected == origin]:
            met, total = sum(check.met for check in checks), sum(check.total for check in checks)
            lines.append(f"Against {name}: {met} of {total} met.")
    lines.append(f"Misses: {len(found.misses)}. Documented deviations: {len(found.deviations)}.")
    return lines
