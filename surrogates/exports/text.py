"""A fit as plain text for the terminal, and as Markdown."""

import re

from surrogates.exports.facts import (
    TextTable,
    description,
    error_in_brief,
    error_statement,
    narrowing_advice,
    remarks,
    table_of_tests,
    tables,
)
from surrogates.exports.level_facts import level_statement, plot_url
from surrogates.exports.maths import equation
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.support.messages import counted, printable


def summary(fit: FitRecord) -> str:
    lines = [f"{fit.name}: {description(fit)}"]
    if fit.formula is not None:
        lines += ["", f"  {fit.target} = {fit.formula}"]
    for table in tables(fit):
        lines += ["", *_aligned(table)]
    lines += ["", *(f"{label}: {text}" for label, text in remarks(fit))]
    return "\n".join(map(printable, lines))


def headline(fit: FitRecord) -> str:
    warnings = f"; {counted(len(fit.warnings), 'warning')}" if fit.warnings else ""
    return printable(f"{fit.name}: worst error {error_in_brief(fit)}{warnings}")


def brief(fit: FitRecord) -> str:
    """Return the few lines that a run prints. The report has the rest."""
    lines = [f"{fit.name}: {description(fit)}"]
    if isinstance(model := fit.model, Formula):
        values = []
        for name in model.coefficients:
            published = f" (published {fit.published[name]})" if name in fit.published else ""
            values.append(f"{name} = {model.printed(name)}{published}")
        lines += [f"  {fit.target} = {fit.formula}", f"  with {', '.join(values)}"]
    if fit.level:
        lines.append(f"  {level_statement(fit.level)}")
    elif fit.basis:
        lines.append(f"  {fit.basis}")
    if fit.note and fit.method != "search":  # A search's own note is long, and warns of nothing.
        lines.append(f"  Note: {fit.note}")
    lines.append(f"  Worst error: {error_statement(fit)}")
    if advice := narrowing_advice(fit):
        lines.append(f"  {advice}")
    lines += [f"  Warning: {text}" for text in fit.warnings]
    return "\n".join(map(printable, lines))


def markdown(fit: FitRecord) -> str:
    lines = [f"# {_escaped(fit.name)}", "", _escaped(description(fit))]
    if isinstance(fit.model, Formula):
        lines += ["", "$$", equation(fit.target, fit.model), "$$"]
        lines += ["", f"    {printable(f'{fit.target} = {fit.formula}')}"]
    for table in tables(fit):
        lines += _markdown_table(table)
    lines += ["", "## Remarks", "", *(f"- **{label}:** {_escaped(text)}" for label, text in remarks(fit))]
    if fit.level:
        tests = table_of_tests(fit, fit.level)
        lines += [*_markdown_table(tests), "", f"![{tests.title}]({plot_url(fit, fit.level)})"]
    return "\n".join(lines) + "\n"


def _markdown_table(table: TextTable) -> list[str]:
    header, *rows = ([_escaped(cell) for cell in row] for row in (table.header, *table.rows))
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)]
    return ["", f"## {table.title}", "", *lines]


def _aligned(table: TextTable) -> list[str]:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _escaped(text: str) -> str:
    # An underscore between two letters or digits starts no emphasis, so names stay readable in the source.
    text = re.sub(r"[\\`*\[\]|$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
