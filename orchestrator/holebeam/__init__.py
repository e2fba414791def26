"""holebeam: the strength of timber beams with holes.

`run` computes a study, `solve` one beam, and `check` checks one by a design code. Each takes the path of a
file, or a dict with the same keys. `load` opens the output folder of a run.
The names in `__all__` keep working in later releases.

This folder is installed as the package `holebeam`. It holds no code of its own.
"""

from orchestrator.api.beam import BeamResult, solve
from orchestrator.api.fits import fit
from orchestrator.api.stored import StoredRun, load
from orchestrator.api.studies import run
from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.ccx.frd.file import FrdFile
from orchestrator.check.api import CheckResult
from orchestrator.check.api import check_beam as check
from orchestrator.check.schedule.summary import ScheduleResult
from orchestrator.tables.files import read_table
from surrogates import SurrogateError, export, load_fit

__all__ = [
    "BeamResult",
    "CheckResult",
    "FrdFile",
    "HolebeamError",
    "InputError",
    "ScheduleResult",
    "StoredRun",
    "SurrogateError",
    "check",
    "export",
    "fit",
    "load",
    "load_fit",
    "read_table",
    "run",
    "solve",
]
