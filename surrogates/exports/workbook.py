"""A fit as an Excel workbook: input cells, a live formula and a range check."""

import ast
from collections.abc import Mapping, Sequence

from openpyxl import Workbook
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from surrogates.exports.facts import description, remarks, table_of_factors, tables
from surrogates.exports.level_facts import PLOT_TITLE, axis_labels, axis_ticks, columns_of_tests, line_label
from surrogates.exports.steps import with_safe_steps
from surrogates.fit_record import FitRecord
from surrogates.formula.model import Formula
from surrogates.gaussian_process.model import CORRELATIONS, GaussianProcess
from surrogates.records import DesignLevel
from surrogates.support.limits import TOLERANCE
from surrogates.support.messages import SurrogateError, printable
from surrogates.support.workbooks import COLUMN_WIDTH, lay_out, put_paragraph, store_as_text, workbook_bytes

_SUMS, _PRODUCTS = (ast.Add, ast.Sub), (ast.Mult, ast.Div)
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=", ast.NotEq: "<>"}

_LONGEST_FORMULA = 8192  # Excel's limit
_EMU_PER_POINT = 12700  # The unit of a line's width.
_DASHES = {"mean": "solid", "characteristic": "dash", "design": "sysDot"}


class _Live(str):
    """A formula of ours. Every other string is stored as text, whatever it starts with."""


def workbook(fit: FitRecord) -> bytes:
    book = Workbook()
    sheet = book.active
    sheet.title = "Fit"
    _append(sheet, [fit.name], bold=True)
    _paragraph(sheet, "Model", description(fit))
    _append(sheet, ["input", "value", "unit", "valid from", "to", "in range"], bold=True, gap=True)
    rows = {name: _input(sheet, fit, name) for name in fit.inputs}
    first, last = min(rows.values()), max(rows.values())
    _append(sheet, ["result", "value", "unit"], bold=True, gap=True)
    meaning = f"{fit.target}, {fit.level.name} value" if fit.level else fit.target
    result = _append(sheet, ["predicted", None, fit.units.get(fit.target), meaning])
    check = _append(sheet, ["in_range", _Live(f"=AND(F{first}:F{last},ISNUMBER(B{result}))")])
    sheet[f"C{check}"] = f'=IF(B{check},"","OUTSIDE THE RANGE OF VALIDITY")'
    sheet[f"C{check}"].font = Font(bold=True, color="C00000")
    red = FormulaRule([f"NOT($B${check})"], fill=PatternFill("solid", bgColor="FFC7CE"))
    sheet.conditional_formatting.add(f"B{result}:B{check}", red)
    cells = {name: f"B{row}" for name, row in rows.items()}
    if isinstance(fit.model, Formula):
        formula = _formula(sheet, fit.model, cells)
        _paragraph(sheet, "Formula", f"{fit.target} = {fit.formula}", gap=True)
    else:
        formula = _process(book.create_sheet("Process"), fit.model, cells)
    # A spreadsheet would take an empty input for zero.
    sheet[f"B{result}"] = live = f"=IF(COUNT(B{first}:B{last})={len(rows)},{formula},NA())"
    if len(live) > _LONGEST_FORMULA:
        raise SurrogateError("The formula is too long for a spreadsheet cell. Export it to Python instead.")
    _describe(sheet, fit)
    if fit.level:
        _tests(book.create_sheet("Tests"), fit, fit.level)
    lay_out(sheet, [22] + [COLUMN_WIDTH] * 5)
    return workbook_bytes(book)


def _append(sheet: Worksheet, values: Sequence[object], bold: bool = False, gap: bool = False) -> int:
    """Write a row below the others, and return its number."""
    row = 1
    if sheet["A1"].value is not None:
        row = sheet.max_row + (2 if gap else 1)
    for column, value in enumerate(values, start=1):
        cell = sheet.cell(row, column)
        if isinstance(value, str) and not isinstance(value, _Live):
            store_as_text(cell, printable(value))
        else:
            cell.value = str(value) if isinstance(value, _Live) else value
        if bold:
            cell.font = Font(bold=True)
    return row


def _paragraph(sheet: Worksheet, label: str, text: str, gap: bool = False) -> None:
    row = _append(sheet, [label], gap=gap)
    sheet[f"A{row}"].alignment = Alignment(wrap_text=True, vertical="top")
    put_paragraph(sheet, row, 2, 6, printable(text))


def _input(sheet: Worksheet, fit: FitRecord, name: str) -> int:
    low, high = fit.ranges[name]
    row = _append(sheet, [name, (low + high) / 2, fit.units.get(name), low, high])
    sheet[f"B{row}"].fill = PatternFill("solid", fgColor="FFF2CC")
    least = f"D{row}-{TOLERANCE:G}*ABS({'D' if low else 'E'}{row})"  # as limits.widened
    most = f"E{row}+{TOLERANCE:G}*ABS({'E' if high else 'D'}{row})"
    sheet[f"F{row}"] = f"=AND(ISNUMBER(B{row}),B{row}>={least},B{row}<={most})"
    return row


def _formula(sheet: Worksheet, model: Formula, cells: dict[str, str]) -> str:
    _append(sheet, ["coefficient", "value"], bold=True, gap=True)
    own = {name: f"B{_append(sheet, [name, value])}" for name, value in model.coefficients.items()}
    return _cell_formula(with_safe_steps(model.expression.tree), cells | own)


def _process(sheet: Worksheet, model: GaussianProcess, cells: dict[str, str]) -> str:
    """Lay out one row per point with its distance from the inputs, and return the formula of their sum."""
    letters = [get_column_letter(4 + index) for index in range(len(model.axes))]
    values = [f"LN(Fit!{cells[axis.name]})" if axis.log else f"Fit!{cells[axis.name]}" for axis in model.axes]
    _append(sheet, ["input", None, None, *(axis.name for axis in model.axes)], bold=True)
    _append(sheet, ["centre", None, None, *(axis.centre for axis in model.axes)])
    _append(sheet, ["length scale", None, None, *(axis.length_scale for axis in model.axes)])
    scaled = [_Live(f"=({value}-{letter}2)/{letter}3") for value, letter in zip(values, letters, strict=True)]
    _append(sheet, ["coordinate", None, None, *scaled])
    header = _append(sheet, ["weight", "distance", "correlation", "point"], bold=True)
    for row, (weight, point) in enumerate(zip(model.weights, model.points, strict=True), start=header + 1):
        distance = f"=SQRT(SUMXMY2(D$4:{letters[-1]}$4,D{row}:{letters[-1]}{row}))"
        correlation = "=" + _cell_formula(CORRELATIONS[model.kernel].tree, {"r": f"B{row}"})
        sheet.append([weight, distance, correlation, *point])
    first, last = header + 1, header + len(model.points)
    total = f"{model.offset!r}+SUMPRODUCT(Process!A{first}:A{last},Process!C{first}:C{last})"
    if model.log_target:
        return f"{model.factor!r}*EXP({total})"
    return f"{model.factor!r}*({total})"


def _describe(sheet: Worksheet, fit: FitRecord) -> None:
    """Add the errors and remarks below the calculation, where its user sees them."""
    shown = [table for table in tables(fit) if table.title == "Errors"]
    if fit.level:
        shown.insert(0, table_of_factors(fit.level))
    for table in shown:
        _append(sheet, table.header, bold=True, gap=True)
        for row in table.rows:
            _append(sheet, row)
    for index, (label, text) in enumerate(remarks(fit)):
        _paragraph(sheet, label, text, gap=index == 0)


def _tests(sheet: Worksheet, fit: FitRecord, level: DesignLevel) -> None:
    """List the tests and the ends of each level's line, and plot them."""
    headings, columns = zip(*columns_of_tests(fit, level), strict=True)
    _append(sheet, headings, bold=True)
    for values in zip(*columns, strict=True):
        sheet.append(values)
    last, width, end = sheet.max_row, len(headings), axis_ticks(level)[-1]
    chart = ScatterChart()
    predicted, measured = (Reference(sheet, column, 2, column, last) for column in (width - 1, width))
    dots = Series(measured, predicted, title="tests")
    dots.marker.symbol, dots.graphicalProperties.line.noFill = "circle", True
    dots.marker.graphicalProperties = GraphicalProperties(solidFill="0072B2")
    chart.series.append(dots)
    ends = _append(sheet, ["lines of the plot", 0, end], bold=True, gap=True)
    for name, factor in level.factors.items():
        row = _append(sheet, [name, 0, factor * end])
        x, y = Reference(sheet, 2, ends, 3, ends), Reference(sheet, 2, row, 3, row)
        line = Series(y, x, title=line_label(level, name))
        line.marker.symbol = "none"
        pen = line.graphicalProperties.line
        pen.solidFill, pen.dashStyle = "000000", _DASHES[name]
        pen.width = _EMU_PER_POINT * (2 if name == level.name else 1)
        chart.series.append(line)
    chart.title, chart.width, chart.height = PLOT_TITLE, 17, 13
    chart.title.overlay = False
    for axis, label in zip((chart.x_axis, chart.y_axis), axis_labels(fit), strict=True):
        axis.title, axis.delete, axis.majorGridlines = printable(label), False, None
        axis.title.overlay = False
        axis.scaling.min, axis.scaling.max = 0, end
    sheet.add_chart(chart, f"{get_column_letter(width + 2)}1")
    lay_out(sheet, [max(COLUMN_WIDTH, len(heading) + 2) for heading in headings])


def _cell_formula(tree: ast.expr, cells: Mapping[str, str]) -> str:
    """Return the formula without its equals sign, with the cell in `cells` for each name.

    A spreadsheet reads -x^2 as (-x)^2 and a^b^c as (a^b)^c, so powers are written as POWER().
    """
    match tree:
        case ast.Constant(value=int() | float() as number):
            return repr(float(number)).removesuffix(".0").upper()
        case ast.Name(id=name):
            return "PI()" if name == "pi" else cells[name]
        case ast.BinOp():
            return _arithmetic(tree, cells)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return f"(-{_operand(operand, cells, _SUMS)})"
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return f"({_operand(operand, cells, _SUMS)})"
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return _call(name, [_cell_formula(argument, cells) for argument in arguments])
    return _condition(tree, cells)


def _arithmetic(node: ast.BinOp, cells: Mapping[str, str]) -> str:
    if isinstance(node.op, ast.Pow):
        return f"POWER({_cell_formula(node.left, cells)},{_cell_formula(node.right, cells)})"
    if isinstance(node.op, _SUMS):
        left, right = _cell_formula(node.left, cells), _operand(node.right, cells, _SUMS)
    else:
        left, right = _operand(node.left, cells, _SUMS), _operand(node.right, cells, _SUMS + _PRODUCTS)
    return f"{left}{_OPERATORS[type(node.op)]}{right}"


def _operand(node: ast.expr, cells: Mapping[str, str], bracketed: tuple[type, ...]) -> str:
    text = _cell_formula(node, cells)
    if isinstance(node, ast.BinOp) and isinstance(node.op, bracketed):
        return f"({text})"
    return text


def _condition(node: ast.expr, cells: Mapping[str, str]) -> str:
    match node:
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return f"IF({_cell_formula(operand, cells)}=0,1,0)"
        case ast.IfExp(test=test, body=body, orelse=orelse):
            condition, then, otherwise = (_cell_formula(part, cells) for part in (test, body, orelse))
            return f"IF({condition}<>0,{then},{otherwise})"
        case ast.Compare(left=left, ops=ops, comparators=others):
            sides = [_cell_formula(side, cells) for side in (left, *others)]
            links = [a + _RELATIONS[type(op)] + b for op, a, b in zip(ops, sides, sides[1:], strict=False)]
            return f"IF(AND({','.join(links)}),1,0)"
        case ast.BoolOp(op=op, values=values):
            # Nested IFs stop at the deciding operand; AND and OR would fail on an undefined later one.
            relation, decided = ("=", 0) if isinstance(op, ast.And) else ("<>", 1)
            tests = "".join(f"IF({_cell_formula(value, cells)}{relation}0,{decided}," for value in values)
            return f"{tests}{1 - decided}{')' * len(values)}"
    raise AssertionError(f"unchecked node {ast.dump(node)}")


def _call(name: str, arguments: list[str]) -> str:
    match name, arguments:
        case "log", [x]:
            return f"LN({x})"
        case "floor", [x]:
            return f"INT({x})"
        case "ceil", [x]:
            return f"(-INT(-({x})))"
        case "round", [x]:
            return f"ROUND({x},0)"
        case "atan2", [y, x]:
            return f"ATAN2({x},{y})"
    return f"{name.upper()}({','.join(arguments)})"
