"""What a spreadsheet shows is what is read. The shown texts follow ECMA-376, part 1, 18.8.31."""

import csv
import random
import warnings

import holebeam
import openpyxl
import pandas as pd
import pytest

from orchestrator.base.errors import InputError, TableWarning
from orchestrator.check.schedule.rows import read_rows
from orchestrator.statistics.series import read_series
from orchestrator.study.read import build_study
from orchestrator.tables.files import read_table
from surrogates.support.units import conversion

pytestmark = pytest.mark.filterwarnings("ignore::orchestrator.base.errors.TableWarning")
KNOWN = {"depth": "mm", "force": "N", "ratio": "-", "material": ""}
ACCOUNTING = r'_-* #,##0.00\ "kN"_-;\-* #,##0.00\ "kN"_-;_-* "-"??\ "kN"_-;_-@_-'
LEADING = r'_([$kN]* #,##0.00_);_([$kN]* \(#,##0.00\);_([$kN]* "-"??_);_(@_)'
BY_SIZE = '[>=1000]0.00," m";0" mm"'


def save(path, *rows):
    """A cell is a value, or a value and its format."""
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, start=1):
        for column, cell in enumerate(row, start=1):
            value, form = cell if isinstance(cell, tuple) else (cell, "General")
            book.active.cell(line, column, value).number_format = form
    book.save(path)
    return path


@pytest.fixture
def column(tmp_path):
    def read(header, *cells, expected=KNOWN):
        table = read_table(save(tmp_path / "t.xlsx", [header], *([cell] for cell in cells)), expected)
        return table.frame.iloc[:, 0].tolist(), table.units

    return read


@pytest.mark.parametrize(
    ("header", "value", "form", "right"),
    [
        ("depth", 24, r'General\ "cm"', 240),
        ("depth", 24, '"h = "0" cm"', 240),
        ("depth", 24, '"Ø "0" [cm]"', 240),
        ("depth", 24, r"0\ \c\m", 240),
        ("depth", 24, '[Blue][$-407]0.0" cm";[Red]-0.0" cm"', 240),
        ("depth", "24", '@" cm"', 240),
        ("depth", 24, '"d: "0" cm."', 240),
        ("depth", 0.24, "[$m]0.00", 240),
        ("depth", 1.125, '0.0" m"', 1125),
        ("depth", 1200, BY_SIZE, 1200),
        ("depth", 240, BY_SIZE, 240),
        ("depth", 2.5, '# ?/?" in"', 63.5),
        ("depth", 1200, r"#\ ##0", 1200),
        ("force", 12.5, '0.00E+00" kN"', 12500),
        ("force", 12.5, r"0.0\ [$kN]", 12500),
        ("force", 12.5, "[$kN-407]0.0", 12500),
        ("force", 12.5, ACCOUNTING, 12500),
        ("force", -12.5, ACCOUNTING, -12500),
        ("force", 0, ACCOUNTING, 0),
        ("force", -12.5, LEADING, -12500),
        ("force", -12.5, '0.0" kN";[Red]0.0" kN"', -12500),
        ("force", -12.5, '0.0" kN";;', -12500),
        ("force", 12500, '#,##0.0," kN"', 12500),
        ("force", 2.5e6, '0.0,," MN"', 2.5e6),
        ("force [kN]", 12500, "0.0,", 12500),
        ("force [kN]", 12.5, "#,##0.00_);(#,##0.00)", 12500),
        ("ratio [%]", 0.15, "0%", 0.15),
        ("ratio [%]", 15, '0"%"', 0.15),
        ("ratio [%]", 15, "0", 0.15),
        ("ratio", 15, r"0\ \%", 0.15),
        ("ratio", 0.07, "0.0 %", 0.07),
        ("ratio", 15, '0"‰"', 0.015),
        ("material", 24, '"GL"0"h"', "GL24h"),
        # These stay text, which every command refuses.
        ("depth", 24, '0" Zoll"', "24 Zoll"),
        ("force", 5, '"F in kN = "0', "F in kN = 5"),
        ("depth", 16, '"M"0', "M16"),
        ("depth", 0.15, "0%", "15%"),
        ("depth", 24, '[<50]"small";0', "small"),
        ("depth", 125, '0"."0', '125 in the format 0"."0'),
    ],
)
def test_formats(column, header, value, form, right):
    assert column(header, (value, form))[0] == [right]


def test_a_format_that_rounds_keeps_the_stored_digits(column):
    assert column("depth", (24.46, '0" cm"'), (244.6, "0"))[0] == [244.6, 244.6]


@pytest.mark.parametrize(
    ("header", "cells", "right", "warning"),
    [
        ("depth [mm]", [600, (24, '0" cm"')], [600, 240], "cell A3 shows '24 cm', but the header .* says mm"),
        ("depth", [600, (24, '0" cm"')], [600, 240], "cell A3 .* cell A2 of 'depth' shows no unit"),
        ("depth [mm]", [(24, '0" kN"')], ["24 kN"], "cell A2 shows '24 kN', .* not read as a number"),
        ("V_kN", [(500, '0" N"')], [0.5], "cell A2 shows '500 N', but the header .* says kN"),
        ("F", [(41, '0" kN"'), 38], [41, 38], "cell A3 shows no unit"),
        ("force", [(12500, "0.0,")], [12.5], "cell A2 holds 12500, but its format shows 12.5"),
    ],
)
def test_a_disagreement_names_the_cell(column, header, cells, right, warning):
    with pytest.warns(TableWarning, match=f"t.xlsx, .*{warning}"):
        assert column(header, *cells)[0] == right


def test_agreement_is_silent(column):
    with warnings.catch_warnings():
        warnings.simplefilter("error", TableWarning)
        assert column("depth [cm]", (24, '0" cm"'), 30)[0] == [240, 300]
        assert column("r [%]", (0.15, "0%"), 12) == ([0.15, 0.12], {"r": "-"})


def test_other_columns_take_the_unit_of_their_cells(column):
    assert column("F", "41.2 kN", "500 N") == ([41.2, 0.5], {"F": "kN"})
    assert column("rho", (420, '0" kg/m³"'), "0.5 g/cm3") == ([420, 500], {"rho": "kg/m³"})
    for labels in (["1a", "2a"], ["1N", "2N"], ["1 left", "2 right"], ["Series 1", "Series 2"]):
        assert column("x", *labels) == (labels, {})
    with pytest.raises(InputError, match="cell A4 has no unit"):
        column("F", "41.2 kN", "500 N", 7)


def test_decimal_commas_before_a_unit(tmp_path):
    (path := tmp_path / "t.csv").write_text("depth;x\n0,6 m;a\n1,125 m;b\n")
    assert read_table(path, KNOWN).frame["depth"].tolist() == [600, 1125]


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        *((each, "kg/m3", 1) for each in ("kg/m³", "kg/m^3", "kg/m**3", "kg·m⁻³", "kg * m^-3", "kg / m3")),
        *((each, "MPa", 1) for each in ("N/(mm²)", "N/mm ^ 2", "N/(mm*mm)", "Nmm-2")),
        *((each, "mm", 1e-3) for each in ("\u00b5m", "\u03bcm", "um")),
        ("g/cm³", "kg/m3", 1000),
        ("kNm²", "N mm2", 1e9),
        ("m/s²", "mm/s^2", 1000),
        ("kg/m2", "kg/m3", None),
        ("kg", "N", None),
        ("s", "h", None),
    ],
)
def test_spellings_of_a_unit(given, wanted, factor):
    assert conversion(given, wanted) == factor


def test_a_schedule_reads_formats_and_spellings(tmp_path):
    header = ["beam", "hole_diameter", "density [kg/m^3]"]
    (row,), _ = read_rows(save(tmp_path / "s.xlsx", header, [(1, '"B"0'), (24, r'General\ "cm"'), 420]))
    assert (row.cells, row.fault) == ({"beam": "B1", "hole_diameter": 240, "density": 420}, "")


def test_a_hole_shown_in_centimetres_fails_its_beam(tmp_path):
    """As the same beam does with 240 typed in."""
    beam = {
        "beam": "B1",
        "code": "din_na",
        "material": "GL24h",
        "service_class": 1,
        "load_duration": "medium",
    }
    beam |= {"depth": 600, "width": 160, "span": 6000, "bearing_length": 300, "uniform": 20}
    beam |= {"hole_position": 1200, "hole_diameter": (24, r'General\ "cm"')}
    result = holebeam.check(save(tmp_path / "s.xlsx", beam.keys(), beam.values()))
    assert result.rows[0].utilisation == pytest.approx(1.200, abs=5e-4)


def test_a_study_reads_percentages_and_spellings(tmp_path):
    cases = save(tmp_path / "c.xlsx", ["depth", "share [%]", "stress [N/mm²]"], [600, (0.15, "0%"), 2])
    parameters = {
        "material": "GL24h",
        "width": 140,
        "moment_ratio": "= stress",
        "hole_diameter": "= share * depth",
    }
    tables = {
        "model": "glulam",
        "criteria": ["din_na"],
        "parameters": parameters,
        "units": {"f_vk": "N/mm^2"},
    }
    study = build_study(tables | {"design": {"cases": str(cases)}})
    assert study.table.frame.iloc[0].tolist() == [600, 0.15, 2]


def test_a_series_with_its_unit_in_the_format(tmp_path):
    loads = [41.2, 38.5, 45.9, 50.3, 36.8, 43.1, 47.7, 39.9]
    rows = [[(value, '0.0" kN"')] for value in loads]
    series = read_series(save(tmp_path / "t.xlsx", ["F_crack"], *rows), "F_crack")
    assert (series.values.tolist(), series.label) == (sorted(loads), "F_crack [kN]")
    assert series.values.mean() == pytest.approx(42.925)


# Each format with what it shows for a number of two decimals, so that no digit is rounded away.
SHOWN = {
    "mm": [
        ("0.00", "{:.2f}".format),
        (r'General\ "cm"', "{:g} cm".format),
        ('"h = "0.00" m"', "h = {:.2f} m".format),
        ('[Red]0.00000," m"', lambda x: f"{x / 1000:.5f} m"),
        ('[<500]0.00" cm";0.00" mm"', lambda x: f"{x:.2f} {'cm' if x < 500 else 'mm'}"),
    ],
    "N": [
        ('0.000000E+00" kN"', "{:.6E} kN".format),
        (ACCOUNTING, "{:,.2f} kN".format),
        ("[$kN-407] 0.00", "kN {:.2f}".format),
        ('#,##0.00" N"', "{:,.2f} N".format),
    ],
    "%": [("0%", lambda x: f"{100 * x:.0f}%"), ('0.00" %"', "{:.2f} %".format), ("0.00‰", "{:.2f}‰".format)],
}


@pytest.mark.parametrize("seed", range(25))
def test_a_workbook_and_the_csv_of_what_it_shows_are_equal(tmp_path, seed):
    chance = random.Random(seed)
    units = {"depth": "mm", "force": "N", "ratio": "%", "own_force": "N", "own_share": "%"}
    header = [chance.choice([name, f"{name} [{unit}]"]) for name, unit in units.items()]
    stored, shown = [header], [header]
    for _ in range(6):
        cells = [(chance.randrange(1, 200_000) / 100, *chance.choice(SHOWN[unit])) for unit in units.values()]
        stored.append([(value, form) for value, form, _ in cells])
        shown.append([show(value) for value, _, show in cells])
    with open(tmp_path / "t.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(shown)
    book, text = read_table(save(tmp_path / "t.xlsx", *stored), KNOWN), read_table(tmp_path / "t.csv", KNOWN)
    pd.testing.assert_frame_equal(book.frame, text.frame, check_dtype=False, rtol=1e-12)
    assert book.units == text.units
    assert all(dtype.kind in "if" for dtype in book.frame.dtypes)
