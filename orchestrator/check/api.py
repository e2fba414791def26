"""The design check from Python. The command `holebeam check` calls the same function."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orchestrator.base.errors import InputError, InvalidCase
from orchestrator.base.toml import about, as_toml_values
from orchestrator.check import answers
from orchestrator.check.one_beam import CheckResult, Question, check_file
from orchestrator.check.outputs import write_outputs
from orchestrator.check.schema import beam_file, read_beam_file

if TYPE_CHECKING:
    from orchestrator.check.schedule.summary import ScheduleResult

__all__ = ["CheckResult", "beam_path", "check_beam"]

_SCHEDULES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")


def check_beam(
    beam: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] | None = None,
    *,
    largest_hole: bool = False,
    where: bool = False,
    lightest_screws: bool = False,
    pfm: bool = False,
    hole: int | None = None,
    sheets: bool = True,
) -> "CheckResult | ScheduleResult":
    """Check a beam file, the folder of a beam.toml, a dict with the keys of a beam file, or a schedule.

    Files are written only if the folder `out` is given. The other arguments are the options of
    `holebeam check`. Bad input raises InputError. A beam that fails does not raise: look at `passed`.
    A file that another program holds open is named in `problems`.
    """
    wanted: dict[Question, bool] = {
        answers.largest_hole: largest_hole,
        answers.where: where,
        answers.lightest_screws: lightest_screws,
        partial(answers.pfm, solved={}): pfm,
    }
    questions = [question for question, asked in wanted.items() if asked]
    folder = None if out is None else Path(out)
    if isinstance(beam, Mapping):
        source = None
        with about("the beam"):
            file = beam_file(as_toml_values(beam))
    elif (source := beam_path(beam)).suffix.lower() in _SCHEDULES:
        # Imported here, because the check of one beam need not wait for pandas to load.
        from orchestrator.check.schedule.run import check_schedule

        if hole is not None:
            raise InputError("--hole chooses a hole of one beam. Leave it out for a schedule.")
        return check_schedule(source, folder, questions, sheets)
    else:
        file = read_beam_file(source)
    try:
        result = check_file(file, source, questions, hole)
    except InvalidCase as error:
        raise InputError(f"{source or 'the beam'}: {error}.") from None
    if folder and sheets:
        stem = source.stem if source else "beam"
        result.files, result.problems = write_outputs(result.assessment, result.answers, source, folder, stem)
    return result


def beam_path(given: str | PathLike[str]) -> Path:
    """A folder stands for the beam.toml in it."""
    path = Path(given)
    return path / "beam.toml" if path.is_dir() else path
