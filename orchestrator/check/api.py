"""The design check from Python. The command `holebeam check` calls the same function."""

from collections.abc import Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orchestrator.base.errors import InputError, InvalidCase
from orchestrator.base.toml import about, as_toml_values
from orchestrator.check import questions
from orchestrator.check.input.schema import beam_file, read_beam_file
from orchestrator.check.one_beam import CheckResult, Question, check_file, write_sheet
from orchestrator.check.output.folder import OutputFolder
from orchestrator.check.progress import ProgressLines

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
    progress: bool = False,
) -> "CheckResult | ScheduleResult":
    """Check a beam file, the folder of a beam.toml, a dict with the keys of a beam file, or a schedule.

    Files are written only if the folder `out` is given. The other arguments are the options of
    `holebeam check`. Bad input raises InputError. A beam that fails does not raise: look at `passed`.
    A file that another program holds open is named in `problems`. `progress` shows how far a long check is.
    """
    shown = ProgressLines(progress)
    wanted: dict[Question, bool] = {
        partial(questions.largest_hole, progress=shown): largest_hole,
        partial(questions.where, progress=shown): where,
        partial(questions.lightest_screws, progress=shown): lightest_screws,
        partial(questions.pfm, solved={}, progress=shown): pfm,
    }
    asked = [question for question, is_wanted in wanted.items() if is_wanted]
    source = None if isinstance(beam, Mapping) else beam_path(beam)
    folder = None if out is None else OutputFolder(Path(out), source)
    if folder:
        folder.begin()
    if source is None:
        with about("the beam"):
            file = beam_file(as_toml_values(beam))
    elif source.suffix.lower() in _SCHEDULES:
        # Imported here, because the check of one beam need not wait for pandas to load.
        from orchestrator.check.schedule.run import check_schedule

        if hole is not None:
            raise InputError("--hole chooses a hole of one beam. Leave it out for a schedule.")
        return check_schedule(source, folder, asked, sheets, shown)
    else:
        file = read_beam_file(source)
    try:
        result = check_file(file, source, asked, hole)
    except InvalidCase as error:
        raise InputError(f"{source or 'the beam'}: {error}.") from None
    if folder:
        stem = source.stem if source else "beam"
        if sheets:
            folder.take([stem])
            write_sheet(result, folder, stem)
        folder.finish(not_renewed=[] if sheets else [stem])
        result.problems = list(folder.held.values())
    return result


def beam_path(given: str | PathLike[str]) -> Path:
    """A folder stands for the beam.toml in it."""
    path = Path(given)
    return path / "beam.toml" if path.is_dir() else path
