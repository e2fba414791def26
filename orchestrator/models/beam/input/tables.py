"""The tables [[support]], [[load]] and [[hole]] of a study: their keys, and their values in each case."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import pandas as pd

from orchestrator.base.errors import InputError, suggestion
from orchestrator.beams import loading, reader, reinforcement
from orchestrator.beams.case_input import COMMON_PARAMETERS
from orchestrator.beams.inputs import NO_TABLES, BeamTables, Parameter
from orchestrator.beams.reader import LOAD_KEYS, SUPPORT_KEYS
from orchestrator.models.keys import ModelKeys
from orchestrator.tables.expressions import evaluate, expression
from surrogates.support.expression import Expression
from surrogates.support.spelling import usual_spelling

MOST_TABLES = 50  # of each kind
_HOLE_SIZES = ("hole_diameter", "hole_length", "hole_height", "corner_radius", "hole_offset")
_PLAIN_HOLE = {name: COMMON_PARAMETERS[name] for name in ("hole_position", *_HOLE_SIZES, *loading.FORCES)}
KEYS = {"support": SUPPORT_KEYS, "load": LOAD_KEYS, "hole": _PLAIN_HOLE | reinforcement.HOLE_KEYS}
# A beam file's [[hole]] also has these, for the check of its reinforcement and of its place.
_ONLY_FOR_THE_CHECK = (
    *("f_tensk", "f_axk", "k_ax", "a_2", "f_k1k", "panel_f_tk", "panel_f_rk"),
    *("support_distance", "end_distance"),
)


@dataclass(frozen=True)
class StudyTable:
    """One table. A value is a number, a word or an expression."""

    kind: str
    number: int
    values: Mapping[str, float | str | Expression]
    unread: tuple[str, ...] = ()  # keys of a beam file that a study has no use for

    @property
    def name(self) -> str:
        return f"{self.kind}.{self.number}"

    @property
    def expressions(self) -> dict[str, Expression]:
        return {key: value for key, value in self.values.items() if isinstance(value, Expression)}

    def frame(self, cases: pd.DataFrame) -> pd.DataFrame:
        """Return the value of each key in each case."""
        columns = dict[str, Any](self.values)
        for key, formula in self.expressions.items():
            is_word = KEYS[self.kind][key].choices
            columns[key] = cases[formula.text].to_numpy() if is_word else evaluate(formula, cases)
        return pd.DataFrame(columns, index=range(len(cases)))


@dataclass(frozen=True)
class StudyTables:
    supports: tuple[StudyTable, ...] = ()
    loads: tuple[StudyTable, ...] = ()
    holes: tuple[StudyTable, ...] = ()

    def __iter__(self) -> Iterator[StudyTable]:
        return iter((*self.supports, *self.loads, *self.holes))

    def __bool__(self) -> bool:
        return bool(self.supports or self.loads or self.holes)

    @property
    def hole_keys(self) -> set[str]:
        return {key for table in self.holes for key in table.values}

    def expression_names(self, kind: str | None = None) -> dict[str, set[str]]:
        """Return the names that each expression reads, in all tables or in those of one kind."""
        return {
            f"'{table.name}.{key}'": set(formula.names)
            for table in self
            if kind in (None, table.kind)
            for key, formula in table.expressions.items()
        }

    def names_read(self, kind: str | None = None) -> set[str]:
        return set().union(*self.expression_names(kind).values())

    def replaced(self) -> dict[str, str]:
        """Return the parameters whose place the tables take, each with the kind of table that does."""
        found = {}
        if self.supports:
            found["span"] = "support"
        if self.loads:
            found["load_position"] = "load"
        if self.holes:
            names = [*reader.HOLE_PARAMETERS, "hole_position", *reinforcement.HOLE_KEYS]
            if self.hole_keys.intersection(loading.FORCES):
                names += [*loading.FORCES, *loading.RATIOS]
            found |= dict.fromkeys(names, "hole")
        return found

    def by_case(self, cases: pd.DataFrame) -> Iterator[BeamTables]:
        if not self:
            yield from repeat(NO_TABLES, len(cases))
            return
        kinds = (self.supports, self.loads, self.holes)
        supports, loads, openings = (
            [table.frame(cases).to_dict("records") for table in each] for each in kinds
        )
        for index in range(len(cases)):
            yield BeamTables(
                supports=tuple(rows[index] for rows in supports),
                loads=tuple(rows[index] for rows in loads),
                holes=tuple(rows[index] for rows in openings),
            )

    def note(self) -> str:
        unread = dict.fromkeys(key for table in self.holes for key in table.unread)
        return f"only holebeam check reads {', '.join(unread)}" if unread else ""


def read_tables(keys: ModelKeys) -> StudyTables:
    """Return the tables of a study, or raise InputError about the first wrong key."""
    if keys.model == "notch":
        keys.refuse(*KEYS, advice='Tables of supports, loads and holes are for "glulam" and "ijoist".')
    found = []
    for kind in KEYS:
        tables = getattr(keys, kind)
        if len(tables) > MOST_TABLES:
            raise InputError(f"there are {len(tables)} [[{kind}]] tables, and the limit is {MOST_TABLES}.")
        found.append(
            tuple(_table(keys.model, kind, number, each.entries) for number, each in enumerate(tables, 1))
        )
    return StudyTables(*found)


def _table(model: str, kind: str, number: int, entries: Mapping[str, Any]) -> StudyTable:
    values: dict[str, float | str | Expression] = {}
    unread = []
    for key, entry in entries.items():
        place = f"{kind}.{number}.{key}"
        if kind == "hole" and key in _ONLY_FOR_THE_CHECK:
            unread.append(key)
        elif key not in KEYS[kind]:
            raise InputError(_unknown_key(kind, key, place))
        elif key in ("kind", "case") and (
            type(entry) not in (str, int) or str(entry).strip()[:1] in ("", "=")
        ):
            raise InputError(
                f"'{place}' takes one name in quotes, which is the same in all cases of the study."
            )
        elif key == "case":
            values[key] = str(entry).strip()
        elif key in reinforcement.HOLE_KEYS and model != "glulam":
            raise InputError(f"'{place}': only glulam takes rods and panels.")
        else:
            values[key] = _value(entry, place, KEYS[kind][key])
    return StudyTable(kind, number, values, tuple(unread))


def _unknown_key(kind: str, key: str, place: str) -> str:
    if key in reinforcement.PARAMETERS or key.startswith("overhang"):
        return f"'{place}' holds for the whole beam. Give it in [parameters]."
    return f"unknown key '{place}'. {suggestion(key, KEYS[kind])}"


def _value(entry: Any, place: str, parameter: Parameter) -> float | str | Expression:
    if isinstance(entry, list | dict):
        raise InputError(
            f"'{place}' takes one value. To vary it, give the list or range a name in [parameters], "
            'and write "= name" here.'
        )
    if isinstance(entry, str) and entry.lstrip().startswith("="):
        formula = expression(entry, place)
        if parameter.choices and not formula.text.isidentifier():
            raise InputError(f"'{place}' takes a word, or \"= name\" of a parameter that holds words.")
        return formula
    if parameter.choices:
        word = usual_spelling(str(entry), parameter.choices)
        if word not in parameter.choices:
            raise InputError(f"'{place}' cannot be {entry!r}. {suggestion(word, parameter.choices)}")
        return word
    if type(entry) not in (int, float) or not abs(entry) < 1e300:
        raise InputError(
            f"'{place}' is {entry!r:.40}. Write a number without quotes or unit, "
            'or an expression that starts with =, as in "= 0.3 * depth".'
        )
    return float(entry)
