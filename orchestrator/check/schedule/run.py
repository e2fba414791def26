"""Checks every beam of a schedule, and writes the sheets and the summary."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from orchestrator.base.errors import InputError, InvalidCase, TableWarning
from orchestrator.check.input.schema import beam_file
from orchestrator.check.one_beam import CheckResult, Question, check_file, write_sheet
from orchestrator.check.output.folder import STUDY_STEMS, SUMMARY, OutputFolder
from orchestrator.check.progress import ProgressLines
from orchestrator.check.schedule.beams import hole_rows, rows_by_beam, tables_of
from orchestrator.check.schedule.rows import ScheduleRow, read_rows
from orchestrator.check.schedule.summary import INVALID, ScheduleResult, SummaryRow, summary_row
from orchestrator.tables.files import write_table

_LONGEST_STEM = 60
_WHOLE_NUMBER = re.compile(r"[1-9][0-9]{0,9}")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def check_schedule(
    source: Path, out: OutputFolder | None, questions: list[Question], sheets: bool, progress: ProgressLines
) -> ScheduleResult:
    """A fault in a row costs its beam. A fault in the whole table raises InputError."""
    with warnings.catch_warnings(record=True, action="always", category=TableWarning) as doubts:
        rows, unread = read_rows(source)
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=2)
    beams = rows_by_beam(rows)
    if not beams:
        raise InputError(f"{source}: the schedule has no beam. Add a row for each hole.")
    stems = file_stems(beams)
    if out:
        out.take([SUMMARY, *stems.values()] if sheets else [SUMMARY])
    schedule = ScheduleResult(source, [], {}, _notes(list(beams), unread))
    schedule.notes += [str(doubt.message).replace(str(source), source.name, 1) for doubt in doubts]
    for name, stem in progress.each(stems.items(), "Checking beam"):
        try:
            result = _check(name, beams[name], questions, source)
        except InputError as error:
            schedule.rows.append(SummaryRow(name, INVALID, message=str(error)))
            continue
        if out and sheets:
            write_sheet(result, out, stem)
        schedule.beams[name] = result
        sheet = next((path.name for path in result.files if path.suffix == ".html"), None)
        schedule.rows.append(summary_row(name, result, sheet))
    if out:
        _write_summary(schedule, out)
        out.finish(not_renewed=[] if sheets else [stems[name] for name in schedule.beams])
        schedule.files, schedule.problems = out.files, list(out.held.values())
    return schedule


def _notes(names: list[str], unread: list[str]) -> list[str]:
    notes = []
    if unread:
        notes.append(f"These columns are not read: {', '.join(unread)}.")
    counts = Counter(name.casefold() for name in names)
    if alike := [name for name in names if counts[name.casefold()] > 1]:
        notes.append(f"These names differ only in letter case, and are SEPARATE beams: {', '.join(alike)}.")
    return notes


def _check(name: str, rows: list[ScheduleRow], questions: list[Question], source: Path) -> CheckResult:
    tables = tables_of(name, rows)
    try:
        return check_file(beam_file(tables, source.parent), source, questions if tables["hole"] else [])
    except (InputError, InvalidCase) as error:
        places = ", ".join(row.place for row in rows)
        if len(rows) > 1 and (holes := hole_rows(rows)):
            places = ", ".join(f"hole {number} in {row.place}" for number, row in enumerate(holes, 1))
        ending = "" if str(error).endswith((".", "?")) else "."
        raise InputError(f"{error}{ending} ({places})") from None


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """Return a file name for each beam that any system allows, and that differs in more than letter case."""
    stems, taken = {}, {SUMMARY, *STUDY_STEMS}
    for name in names:
        plain = re.sub(r"[^\w.-]+", "_", name)[:_LONGEST_STEM].strip("._-") or "beam"
        if _WINDOWS_DEVICE.fullmatch(plain):
            plain = f"beam_{plain}"
        stem, count = plain, 1
        while stem.casefold() in taken:
            count += 1
            stem = f"{plain}~{count}"
        taken.add(stem.casefold())
        stems[name] = stem
    return stems


def _write_summary(schedule: ScheduleResult, folder: OutputFolder) -> None:
    table = schedule.summary
    # A name such as 12 needs no mark that keeps it text.
    table["beam"] = [int(name) if _WHOLE_NUMBER.fullmatch(name) else name for name in table["beam"]]
    for suffix in ("csv", "xlsx"):
        folder.write(f"{SUMMARY}.{suffix}", partial(write_table, table))
    folder.write_text(f"{SUMMARY}.html", schedule.page)
