"""Which columns of a chart a fit sets freely, and which input it adjusts to set each."""

from collections.abc import Iterable
from dataclasses import dataclass

from orchestrator.base.errors import InputError
from orchestrator.charts.select.cases import ChartCases, determined, is_number, varying


@dataclass(frozen=True)
class FreeColumns:
    """The columns of a chart that a fit may give any value. The others get theirs by a choice of cases.

    `drivers` maps each free column to the input that is adjusted to set it. That is the column itself,
    unless it is derived: hole_diameter = hole_ratio * depth may be set by adjusting hole_ratio.
    """

    cases: ChartCases
    drivers: dict[str, str]

    @property
    def inputs(self) -> set[str]:
        """The inputs that take any value. If they have levels, these do not divide the cases."""
        return {*self.cases.sampled, *self.drivers.values()}

    def not_free(self, columns: Iterable[str]) -> list[str]:
        return [column for column in columns if column not in self.drivers]

    def has_levels(self, root: str) -> bool:
        """Tell whether the choice of cases gives this underived column its value."""
        cases, free_inputs = self.cases, self.inputs
        if root in free_inputs:
            return False
        if root in cases.inputs or not varying(cases.rows, [root]):
            return True
        return determined(cases.rows, root, [name for name in cases.stepped if name not in free_inputs])

    def affects(self, column: str, roots: set[str], whole_study: bool = False) -> bool:
        """Tell whether a change of `column` changes a function of `roots`."""
        if column in self.drivers:
            return self.drivers[column] in roots
        cases = self.cases
        rows = cases.all_rows if whole_study else cases.rows
        stepped = [root for root in roots if root not in cases.data.sampled and self.has_levels(root)]
        if varying(rows, cases.roots(column) & roots) or determined(rows, column, stepped):
            return True
        if cases.is_sampled(column):
            return False
        # The name of a row in a table of cases affects all that the other cells of that row affect.
        return any(determined(rows, root, [column]) for root in varying(rows, stepped))


def free_columns(cases: ChartCases) -> FreeColumns:
    """Free the columns that have no levels, or that the chart wants between their levels."""
    spec = cases.spec
    shown = [*spec.axes, *spec.families]
    names = _wanted_between_levels(cases) | set(filter(cases.is_sampled, shown))
    if spec.z:
        # An axis that is computed from several inputs does not form a grid with the other axis.
        names |= {axis for axis in spec.axes if len(_adjustable_roots(cases, axis)) > 1}
    while True:
        free = FreeColumns(cases, _drivers(cases, names))
        # A column that is computed from a free input loses its levels too.
        dependent = {column for column in shown if cases.roots(column) & free.inputs}
        if dependent <= names:
            return free
        names |= dependent


def _wanted_between_levels(cases: ChartCases) -> set[str]:
    """Return the columns for which `levels` or `hold` gives a value that no case has."""
    wanted = [(column, value) for column, values in cases.spec.levels.items() for value in values]
    columns = set()
    for column, value in [*wanted, *cases.held_by_fit.items()]:
        if cases.has_level(column, value):
            continue
        if isinstance(value, str) or not _adjustable_roots(cases, column):
            raise InputError(cases.no_such_level(column, value))
        columns.add(column)
    return columns


def _adjustable_roots(cases: ChartCases, column: str) -> list[str]:
    """Return the roots that can be adjusted to set `column`. The one with the most values comes first."""
    rows = cases.rows
    if not is_number(rows[column]):
        return []
    roots = [root for root in varying(rows, sorted(cases.roots(column))) if is_number(rows[root])]
    return sorted(roots, key=lambda root: -rows[root].nunique())


def _drivers(cases: ChartCases, names: set[str]) -> dict[str, str]:
    """Give each of these columns an input of its own, which the chart does not show or hold otherwise."""
    spec = cases.spec
    shown = [*spec.axes, *spec.families]
    columns = [column for column in [*shown, *cases.held_by_fit] if column in names]
    taken = [column for column in [*shown, *spec.hold] if column not in names]
    drivers = _assign(cases, columns, taken)
    if drivers is None:
        raise InputError(
            f"{cases.words.names(columns)} cannot be set independently, since they follow from each "
            "other or from text. Remove one of them from the chart"
        )
    return drivers


def _assign(cases: ChartCases, columns: list[str], taken: list[str]) -> dict[str, str] | None:
    """Try each root for the first column, until the other columns find a root each too."""
    if not columns:
        return {}
    for root in _adjustable_roots(cases, columns[0]):
        if root not in taken:
            others = _assign(cases, columns[1:], [*taken, root])
            if others is not None:
                return {columns[0]: root, **others}
    return None
