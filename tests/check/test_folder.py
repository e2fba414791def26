"""An output folder knows what made its files, and whether they are current."""

import errno
import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest

from orchestrator.base.errors import HolebeamError, InputError
from orchestrator.base.out_of_date import OUT_OF_DATE, name_out_of_date
from orchestrator.check.api import check_beam
from orchestrator.check.output import sheet

HEADER = "beam,code,material,service_class,load_duration,depth,width,span,bearing_length,uniform"
BEAM = 'code = "din_na"\nmaterial = "GL24h"\nservice_class = 1\nload_duration = "medium"\n'
BEAM += "depth = 600\nwidth = 160\nspan = 6000\nbearing_length = 240\n[[load]]\nuniform = "
HOLDS, FAILS = 10, 45  # N/mm; q L^2 / 8 W is 4.7 and 21.1 MPa, and f_md is 14.8 MPa.


@pytest.fixture(autouse=True)
def out(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet, "_picture", lambda figure: "")  # The diagrams take most of the time.
    return tmp_path / "out"


def schedule(path, **loads):
    rows = [f"{name},din_na,GL24h,1,medium,600,160,6000,240,{load}" for name, load in loads.items()]
    path.write_text("\n".join([HEADER, *rows]))
    return path


def beam(path, load):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"{BEAM}{load}")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def as_released(out):
    for page in out.glob("*.html"):
        page.write_bytes(re.sub(rb'<meta name="origin".*', b"", page.read_bytes()))


@pytest.mark.skipif(sys.platform == "win32", reason="Signals of Linux and macOS")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_stopped_schedule_is_marked_until_it_is_checked_to_its_end(tmp_path, out, name):
    source = schedule(tmp_path / "s.csv", B0=HOLDS)
    check_beam(source, out)
    schedule(source, **{f"B{number}": FAILS for number in range(200)})
    with subprocess.Popen([sys.executable, "-m", "orchestrator.cli", "check", source]) as process:
        while b"OUT OF DATE" not in (out / "summary.html").read_bytes() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(getattr(signal, name))
    assert {"summary.csv", "summary.xlsx", "B0.json"} <= set((out / OUT_OF_DATE).read_text().split())

    check_beam(schedule(source, B1=FAILS), out)
    visible = {name for name in contents(out) if not name.startswith(".")}
    assert visible == {"B1.html", "B1.json", "summary.csv", "summary.html", "summary.xlsx"}
    assert b"OUT OF DATE" not in (out / "summary.html").read_bytes()


@pytest.mark.parametrize("released", [False, True])
def test_a_second_schedule_loses_nothing_of_the_first(tmp_path, out, capsys, released):
    check_beam(schedule(tmp_path / "floor1.csv", B1=FAILS, B2=FAILS), out)
    if released:
        as_released(out)
    first = contents(out)
    with pytest.raises(InputError):
        check_beam(schedule(tmp_path / "floor2.csv"), out)
    assert contents(out) == first

    check_beam(schedule(tmp_path / "floor2.csv", B1=HOLDS), out)
    assert contents(out / "earlier/floor1.csv") == first
    assert "B2.html" not in contents(out)
    assert "The results of floor1.csv were moved" in capsys.readouterr().err


def test_beam_files_share_a_folder_unless_their_names_meet(tmp_path, out):
    check_beam(beam(tmp_path / "a/beam.toml", FAILS), out)
    check_beam(beam(tmp_path / "other.toml", HOLDS), out)
    assert not (out / "earlier").exists()
    check_beam(beam(tmp_path / "b/beam.toml", HOLDS), out)
    (moved,) = out.glob("earlier/*/beam.json")
    assert [json.loads(path.read_text())["passed"] for path in (moved, out / "beam.json")] == [False, True]
    assert set(contents(out)) == {"beam.html", "beam.json", "other.html", "other.json"}


@pytest.mark.parametrize("released", [False, True])
def test_a_sheet_that_is_not_renewed_is_marked(tmp_path, out, released):
    source = tmp_path / "far/beam.toml"
    check_beam(beam(source, HOLDS), out)
    if released:
        as_released(out)
    with pytest.raises(InputError):
        check_beam(beam(source, "45,5"), out)
    assert "beam.json" in (out / OUT_OF_DATE).read_text()
    check_beam(beam(source, FAILS), out, sheets=False)
    assert "beam.json" in (out / OUT_OF_DATE).read_text()
    assert (out / "beam.html").read_bytes().count(b"OUT OF DATE") == 1
    check_beam(source, out)
    assert set(contents(out)) == {"beam.html", "beam.json"}


def test_the_files_of_a_study_and_of_the_user_stay(tmp_path, out):
    out.mkdir()
    for name in ("report.html", "status.json", "summary.csv"):
        (out / name).write_text("theirs")
    name_out_of_date(out, "Of the study.", ["report.html"])
    before = contents(out)
    for _ in range(2):
        check_beam(schedule(tmp_path / "s.csv", report=HOLDS), out)
    with pytest.raises(InputError, match=r"status\.json would be overwritten"):
        check_beam(beam(tmp_path / "status.toml", HOLDS), out)
    assert (out / "earlier/unknown/summary.csv").read_bytes() == before.pop("summary.csv")
    assert before.items() <= contents(out).items()


def test_a_full_disk_is_no_bad_input_and_leaves_a_mark(tmp_path, out, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    source = beam(tmp_path / "beam.toml", HOLDS)
    check_beam(source, out)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(HolebeamError, match="No space left") as raised:
        check_beam(source, out)
    assert not isinstance(raised.value, InputError)
    assert (out / OUT_OF_DATE).exists()


def test_the_verdict_of_a_sheet_names_what_fails(tmp_path):
    page = check_beam(beam(tmp_path / "beam.toml", FAILS)).sheet
    assert re.search(r'<p class="verdict bad">FAILS.*Beam: Bending[^<]* \(fails\)', page)
