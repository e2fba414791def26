"""Schedules: each beam must get the result of its own beam file, whatever the other rows hold."""

import csv
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from orchestrator.base.errors import InputError, TableWarning
from orchestrator.check.api import check_beam
from orchestrator.check.input import schema
from orchestrator.check.schedule import rows as schedule_rows
from orchestrator.check.schedule.run import file_stems
from orchestrator.cli import app

HEADER = "beam,code,material,service_class,load_duration,depth,width,span,bearing_length,uniform,"
HEADER += "hole_position,hole_diameter"
GOOD = "din_na,GL24h,1,medium,600,160,6000,240,15,1500,90"
BEAM = {"code": "din_na", "material": "GL24h", "service_class": 1, "depth": 600, "width": 160}
BEAM |= {"bearing_length": 240, "hole": [{"hole_position": 1500, "hole_diameter": 90}]}
DESIGN = BEAM | {"load_duration": "medium", "span": 6000, "load": [{"uniform": 15}]}


@pytest.fixture
def schedule(tmp_path):
    def checked(*lines, encoding="utf-8", **options):
        path = tmp_path / "beams.csv"
        path.write_bytes("\r\n".join(lines).encode(encoding))
        return check_beam(path, **options)

    return checked


def test_the_rows_of_a_beam_are_its_holes_and_its_load_counts_once(schedule):
    second = GOOD.replace("1500,90", "4000,80")
    result = schedule(
        HEADER, f"A,{GOOD}", f"B,{GOOD}", f"A,{second}", "B,,,,,,,,,,4000,80", ",,,,,,,,,,5000,60"
    )
    holes = [*BEAM["hole"], {"hole_position": 4000, "hole_diameter": 80}]
    assert result.beams["A"].record["checks"] == check_beam(DESIGN | {"hole": holes}).record["checks"]
    assert len(result.beams["B"].record["forces"]) == 3
    assert result.passed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_supports_kinds_and_units_as_a_german_spreadsheet_saves_them(schedule, encoding):
    header = (
        "Beam;Code;Material;Service class;Depth [cm];Width;Support 1 [m];Support 2 [m];Support 3 [m];"
        "bearing_length;bearing_length_2;self_weight;Snow (kN/m);kind;force [kN];position [m];"
        "kind_2;uniform_2;end_2;factors.snow.psi_0;hole_position [m];hole_diameter;Notes"
    )
    row = "Träger 1;din_na;gl24h;1;60;160;0;5,5;10;240;400;WAHR;"
    row += "2,5;Imposed;12,5;3;permanent;4;8000;0,7;1,5;90;7"
    loads = [
        {"kind": "snow", "uniform": 2.5},
        {"kind": "imposed", "force": 12500, "position": 3000},
        {"kind": "permanent", "uniform": 4, "end": 8000},
    ]
    supports = [{"position": 0}, {"position": 5500, "bearing_length": 400}, {"position": 10000}]
    tables = BEAM | {
        "support": supports,
        "load": loads,
        "self_weight": True,
        "factors": {"snow": {"psi_0": 0.7}},
    }
    found = schedule(header, row, encoding=encoding).beams["Träger 1"]
    assert found.record["checks"] == check_beam(tables).record["checks"]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([GOOD.replace("600,", "deep,", 1)], "line 3: depth must be a number"),
        ([GOOD.replace("GL24h", "C24")], "no strength class"),
        ([GOOD.replace("1500", "6000")], "over the support"),
        ([GOOD.replace("6000", '"6,000"')], "ambiguous"),
        ([GOOD.replace(",15,", ",15,5,")], "line 3"),
        ([GOOD.removesuffix(",1500,90")], "line 3"),
        ([GOOD, GOOD.replace(",15,1500", ",16,4000")], "uniform is 15 in line 3, but 16 in line 4"),
        ([GOOD, GOOD], "holes 1 and 2 overlap or touch along the beam. (hole 1 in line 3, hole 2 in line 4)"),
    ],
)
def test_a_bad_row_costs_only_its_beam(schedule, rows, reason):
    result = schedule(HEADER, f"A,{GOOD}", *(f"B,{row}" for row in rows), f"C,{GOOD}")
    assert result.summary.status.tolist() == ["holds", "invalid", "holds"]
    assert result.summary.utilisation.isna().tolist() == [False, True, False]
    assert reason in result.rows[1].message
    assert not result.passed


def test_names_that_look_alike_do_not_split_a_beam_in_silence(schedule):
    second = GOOD.replace("1500", "1700")
    result = schedule(HEADER, f"B 1,{GOOD}", f"B\N{NO-BREAK SPACE}1,{second}", f"b 1,{GOOD}")
    assert result.summary.status.tolist() == ["fails", "holds"]
    assert "SEPARATE beams: B 1, b 1" in result.text


def test_a_beam_without_a_name_is_not_merged_into_another(schedule):
    result = schedule(HEADER, f"A,{GOOD}", f",{GOOD}")
    assert [(row.beam, row.status) for row in result.rows] == [("A", "holds"), ("(line 3)", "invalid")]


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ([f"{HEADER},hole_ofset", f"A,{GOOD},40"], "Did you mean 'hole_offset'"),
        ([f"{HEADER},crane", f"A,{GOOD},40 kN"], "unknown column 'crane'"),
        ([HEADER.replace("uniform", "uniform [kN/m2]"), f"A,{GOOD}"], "cannot be converted"),
        ([HEADER.removeprefix("beam,"), GOOD], "the column 'beam'"),
        ([HEADER], "no beam"),
    ],
)
def test_a_fault_of_the_whole_table_is_refused(schedule, lines, reason):
    with pytest.raises(InputError, match=reason):
        schedule(*lines)


def test_names_stay_text_in_every_output(schedule, tmp_path):
    names = ["=1+1", "../<b>up</b>", "1.10", "summary"]
    out = tmp_path / "out"
    result = schedule(HEADER, *(f"{name},{GOOD}" for name in names), out=out)
    assert result.summary.beam.tolist() == names
    assert {path.parent for path in result.files} == {out}
    assert len(set(result.files)) == 2 * len(names) + 3
    assert "<b>up" not in (out / "summary.html").read_text()
    assert "'=1+1" in (out / "summary.csv").read_text()
    cell = openpyxl.load_workbook(out / "summary.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")

    schedule(HEADER, f"1.10,{GOOD.replace('GL24h', '')}", out=out)
    assert not (out / "1.10.html").exists()


def test_the_summary_has_the_doubts_about_cells_and_added_loads(schedule):
    header = HEADER.replace("depth", "depth [mm]") + ",uniform_2"
    with pytest.warns(TableWarning):
        result = schedule(header, f"B1,{GOOD.replace(',600,', ',60 cm,')},-5")
    for shown in (result.text, result.page, result.json):
        assert "beams.csv, line 2 shows" in shown
        assert "are ADDED" in shown


def test_file_names_suit_every_system():
    stems = file_stems(["B1", "b1", "a/b", "a:b", "CON", "..", "x" * 300])
    assert list(stems.values()) == ["B1", "b1~2", "a_b", "a_b~2", "beam_CON", "beam", "x" * 60]


def test_the_command_checks_a_workbook_without_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(HEADER.split(","))
    for name, load in ((1, 15), (2, 45)):
        book.active.append([name, "din_na", "GL24h", 1, "medium", 600, 160, 6000, 240, load, 1500, 90])
    book.save(tmp_path / "beams.xlsx")
    assert CliRunner().invoke(app, ["check", str(tmp_path / "beams.xlsx"), "--no-sheets"]).exit_code == 1
    assert {path.stem for path in (tmp_path / "out").iterdir()} == {"summary"}
    first, second = csv.DictReader((tmp_path / "out/summary.csv").read_text().splitlines())
    alone = check_beam(DESIGN)
    assert (first["beam"], first["status"], first["governing"]) == ("1", "holds", alone.governing)
    assert second["status"] == "fails"
    assert float(second["utilisation"]) == pytest.approx(3 * alone.utilisation)


def test_the_example_holds():
    assert check_beam(Path(__file__).parents[2] / "runs/beam-check/schedule.csv").passed


def test_every_key_of_a_beam_file_has_a_column():
    def keys(table, prefix=""):
        for name, field in table.model_fields.items():
            inner = {"bearing_screws": schema.BearingScrews, "clt": schema.Layers}.get(name, field.annotation)
            yield from keys(inner, f"{prefix}{name}.") if hasattr(inner, "model_fields") else [prefix + name]

    assert set(keys(schema.BeamFile)) - {"support", "load", "hole", "screw"} == set(schedule_rows.BEAM)
    assert set(keys(schema.HoleTable)) == set(schedule_rows.HOLE)
    assert set(keys(schema.LoadTable)) == set(schedule_rows.LOAD)
