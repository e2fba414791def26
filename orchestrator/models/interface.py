"""What a study asks of its model.

A `Model` knows names and columns. It turns cases into a `Plan`, and a plan starts a `Computation`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from orchestrator.base.errors import InputError
from orchestrator.base.processes import Program
from orchestrator.beams.inputs import Parameter
from orchestrator.ccx.deck.cards import Deck
from orchestrator.ccx.frd.write import Results
from orchestrator.ccx.run import CCX, INSTALL
from orchestrator.criteria.method import Method
from orchestrator.fem.solvers.solver import CALCULIX, SOLVERS
from orchestrator.models.computation import Cache, Computation, SolverChoice
from orchestrator.models.keys import RunOptions

LEADING = ("case", "status", "message", "solver")  # the first columns of every table of results

# Returns the version of a program on the workers, or None if they lack it.
VersionFinder = Callable[[Program], str | None]


@dataclass(frozen=True)
class GivenInputs:
    """What the user gives a model: the keys of [parameters], and the columns of the table of cases."""

    parameters: list[str]
    listed: Mapping[str, list[Any]]  # the values of each fixed or listed parameter
    sampled: Collection[str]
    derived: Collection[str]
    table: pd.DataFrame  # empty without a table
    table_units: Mapping[str, str]
    table_name: str
    parameters_place: str  # what messages call [parameters]
    feeding: set[str]  # the names that reach the model, directly or through an expression

    @property
    def names(self) -> list[str]:
        return [*self.table.columns, *self.parameters]

    @property
    def anywhere(self) -> str:
        """Where the user may give a name."""
        return f"{self.table_name} or {self.parameters_place}" if len(self.table) else self.parameters_place

    def place(self, name: str) -> str:
        return self.parameters_place if name in self.parameters else self.table_name


class Column(NamedTuple):
    """A column of results. One that is not `main`, such as where a crack starts, stays out of summaries."""

    unit: str
    main: bool = True
    shear_capacity: bool = False  # a method's shear force at cracking, or a fractile of it
    weibull_shape: str | None = None  # if it is a Weibull distribution's mean: the input that holds the shape
    by_rule: bool = False  # whether `Model.rule_values` gives it
    method: str = ""  # if it is a load: the criterion or rule that gives it
    statistic: str = ""  # and whether that load is a "mean", a "fractile" or "characteristic"
    limits_of: str = ""  # if it says whether a case is within the limits of a rule: that rule


class RuleValues(NamedTuple):
    """A column by a rule in closed form. A case without a value has NaN."""

    values: np.ndarray
    within_limits: np.ndarray  # whether each case meets the limits that the rule itself states


class Export(NamedTuple):
    """How to load one case that is written for another program. `row` is its line of results.csv."""

    number: int
    row: Mapping[str, str]
    criterion: str | None = None
    shear_kN: float | None = None


@dataclass
class Plan(ABC):
    """Cases by their position in `cases`. One that cannot exist is in `invalid`, with the reason."""

    cases: pd.DataFrame
    invalid: dict[int, str]
    doubts: dict[int, str] = field(default_factory=dict, kw_only=True)  # about the units of a case's values

    @property
    def valid(self) -> list[int]:
        return [index for index in range(len(self.cases)) if index not in self.invalid]

    @abstractmethod
    def dry_run(self) -> tuple[int, dict[int, str]]:
        """Return the number of distinct solves, and the cases that would fail, with the cause."""

    def uncertain_solves(self) -> int:
        """Return how many of the solves of `dry_run` may turn out to be needless."""
        return 0

    def most_solves_per_case(self) -> int:
        return 1

    @abstractmethod
    def start(self, solver: SolverChoice, cache: Cache, options: RunOptions, may_solve: bool) -> Computation:
        """Return a computation that already holds what the cache has."""

    @abstractmethod
    def template_changed(self, solver: SolverChoice, cache: Cache) -> bool:
        """Tell whether the user's template differs from the one that computed the first case."""

    @abstractmethod
    def deck(self, export: Export, dialect: str) -> tuple[Deck, list[str]]:
        """Return a stand-alone deck of the first case, and what the user should know about it."""

    @abstractmethod
    def fields(self, export: Export, solver: SolverChoice, cache: Cache) -> tuple[Results, list[str]]:
        """Return the mesh and the results of the first case, and what the user should know about them."""


class Model(ABC):
    reader: str  # what messages call it, such as "the template"
    preload: tuple[str, ...]  # modules that a worker imports first, so that they do not count as solve time
    reads: set[str]  # the names that a solve may depend on
    also_reads: set[str]  # names that only its outputs or the user's functions read
    reserved_columns: set[str]  # a table's column of such a name is renamed
    parameters: Mapping[str, Parameter]  # those of `reads` whose unit and kind it fixes
    methods: list[Method]  # the study's criteria and rules
    template_name: str | None  # the file of the user's from which decks are made

    @abstractmethod
    def check(self, given: GivenInputs) -> None:
        """Raise InputError if the model cannot work with what is given."""

    @abstractmethod
    def mistake(self, name: str, given: GivenInputs) -> str | None:
        """Return why a name that the model does not read looks as if it was meant to be read."""

    @abstractmethod
    def columns(self, given: GivenInputs) -> dict[str, Column]:
        """Return the columns of results, in their order."""

    @abstractmethod
    def plan(self, cases: pd.DataFrame, invalid: dict[int, str], given: GivenInputs) -> Plan:
        """Check the cases that are not yet `invalid`, and group those that share a solve."""

    @abstractmethod
    def choose_solver(self, asked: str | None, version_of: VersionFinder) -> tuple[SolverChoice, str]:
        """Return the solver of a run, and a remark if that is not the one that the user may expect."""

    def read_materials(self, names: Iterable[Any], beside: Callable[[str], Path]) -> None:  # noqa: B027
        """Read the files among the values of `material`, so that it knows them like its presets."""

    def file_texts(self) -> dict[str, str]:
        """Return the rule files and the material files that it has read, by name."""
        return {}

    def in_calling_process(self) -> AbstractContextManager[bool]:
        """Prepare to do its work in the caller's own process, and yield whether that is safe."""
        return nullcontext(False)

    def table_units(self) -> dict[str, str]:
        """Return the unit in which it needs each column of a table of cases; "" stands for text."""
        return {}

    def choices(self) -> dict[str, Collection[str]]:
        """Return the words that each parameter takes, for those that are no numbers."""
        return {name: each.choices for name, each in self.parameters.items() if each.choices}

    def expression_names(self) -> dict[str, set[str]]:
        """Return the names that expressions among its own keys read, by the place of those keys."""
        return {}

    def solver_as_before(self, last: SolverChoice) -> SolverChoice:
        """Return the solver under which to look for the solves of the last run."""
        return last

    def defaults(self, given: GivenInputs) -> dict[str, float]:
        """Return the values of the inputs that the user leaves out."""
        return {}

    def preset_values(self, given: GivenInputs) -> dict[str, dict[str, float | None]]:
        """Return, for each input that comes from the column `material`, its value by material."""
        return {}

    def check_tests(self, results: pd.DataFrame, tests: pd.DataFrame, measured: str) -> None:  # noqa: B027
        """Raise InputError if the tests of a fit have a feature that no case of the study has."""

    def rule_values(self, cases: pd.DataFrame, given: GivenInputs) -> dict[str, RuleValues]:
        """Return the columns that need no solve, for any cases."""
        return {}

    def basis(self, columns: Collection[str], table: pd.DataFrame | None = None) -> str:
        """Say what kind of values these columns of a table of results hold, such as means."""
        return ""


def calculix_version(template: str, asked: str | None, version_of: VersionFinder) -> str:
    """Return the version of the workers' ccx, which alone can run a template."""
    if asked and asked != CALCULIX:
        solver = SOLVERS[asked].title.capitalize()
        raise InputError(f"{solver} cannot run the template {template}. Use {CALCULIX}.")
    version = version_of(CCX)
    if not version:
        raise InputError(f"The template {template} needs ccx, which was not found. {INSTALL}")
    return version
