import csv
import datetime
import io
import math
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orchestrator.base.errors import InputError
from orchestrator.tables import files as tables
from orchestrator.tables import layout as table_layout
from orchestrator.tables import workbook_rows as table_xlsx
from orchestrator.tables.files import read_table, table_text, write_table
from surrogates.support.units import conversion

pytestmark = pytest.mark.filterwarnings("ignore::orchestrator.base.errors.TableWarning")
KNOWN = {"depth": "mm", "hole_diameter": "mm", "ratio": "-", "V": "N", "f_t": "MPa", "material": ""}
CLEAN = "label,depth,hole_diameter\nTräger,600,180.5\n007,1200,1.125\nNA,900,\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
WANTED = pd.DataFrame(
    {"label": ["Träger", "007", "NA"], "depth": [600, 1200, 900], "hole_diameter": [180.5, 1.125, math.nan]}
)


@pytest.fixture
def read(tmp_path):
    def read(content, expected=KNOWN):
        path = tmp_path / "meine Träger.csv"
        if isinstance(content, openpyxl.Workbook):
            content.save(path := path.with_suffix(".xlsx"))
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, expected)

    return read


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def patched(book, old, new):
    """The workbook's bytes with a piece of its XML replaced."""
    book.save(source := io.BytesIO())
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target := io.BytesIO(), "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return target.getvalue()


@pytest.mark.parametrize("expected", [KNOWN, None], ids=["known", "unknown"])
@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", ",\n").replace("diameter,", "diameter"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("Träger", ' "Träger"  '),
        CLEAN.replace("180.5", '"180,5"').replace("1.125", '"1,125"'),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("\n007", "\n# a comment\n007"),
        CLEAN.replace("\nTräger", "\n,mm,[mm]\nTräger"),
        CLEAN.replace("\nTräger", "\n-,-,-\nTräger"),
        "".join(f",{line}\n" for line in CLEAN.splitlines()),
        "Beams with holes\n" + CLEAN,
        "Beams; series 2, spring,,\nYear,2024\n\n" + CLEAN,
        "Beams, series A, spring\n\n" + CLEAN,
        '"Big" beams\n' + CLEAN,
        GERMAN.encode("cp1252"),
        GERMAN.replace(";", "\t"),
        GERMAN.replace("1200", "1\u00a0200"),
        GERMAN.replace("1200", "1'200"),
        "sep=;\n" + GERMAN,
        "Versuche, Serie 1, Graz;;\n;;\n" + GERMAN,
    ],
)
def test_tables_as_people_save_them(read, content, expected):
    pd.testing.assert_frame_equal(read(content, expected).frame, WANTED)


@pytest.mark.parametrize("header", [" DEPTH ,Hole Diameter", "Depth [mm],hole-diameter\u00a0(MM)"])
def test_headers_in_another_spelling(read, header):
    pd.testing.assert_frame_equal(read(CLEAN.replace("depth,hole_diameter", header)).frame, WANTED)


def test_names_that_are_left_alone(read):
    names = ["v", "V", "V_kN", "ln(depth)", "x[0]", "x[1]", "f_t_m", "depth_2", "weight (dry)"]
    table = read(",".join(names) + "\n" + ",".join("1" * len(names)))
    assert (list(table.frame), table.units, set(table.frame.iloc[0])) == (names, {}, {1})


def test_lines_are_those_of_the_file(read):
    assert read('Title\n\nnote,depth\n"a\nb",1\n\n,\nc,2\n').lines == [4, 8]


@pytest.mark.parametrize(
    "header",
    ["depth [m]", "Depth(m)", "depth/m", "depth in m", '"depth, m"', "depth_m", "depth m", "depth,x\nm"],
)
def test_a_unit_in_the_header_is_converted(read, header):
    table = read(f"{header},\n0.115,\n1.001,\n")
    assert (table.frame["depth"].tolist(), table.units) == ([115, 1001], {"depth": "mm"})


def test_units_of_other_columns_are_reported(read):
    table = read("mass [kg],material [m],force (kN),ratio [%]\n1,2,3,40\n")
    assert table.frame.iloc[0].to_dict() == {"mass": 1, "material": 2, "force": 3, "ratio": 0.4}
    assert table.units == {"mass": "kg", "material": "m", "force": "kN", "ratio": "-"}


def test_units_in_cells(read):
    frame = read("depth [cm],ratio\n0.6 m,30%\n90,0.5\n5 kg,5-\n").frame
    assert frame.to_dict("list") == {"depth": [600, 900, "5 kg"], "ratio": [0.3, 0.5, "5-"]}


@pytest.mark.parametrize(
    ("given", "wanted", "factor"),
    [
        ("kNm", "N mm", 1e6),
        ("kN·m", "N mm", 1e6),
        ("N/mm²", "MPa", 1),
        ("kN/cm^2", "MPa", 10),
        ("N mm-2", "MPa", 1),
        ("GPA", "MPa", 1000),
        ("psi", "MPa", 0.006894757),
        ("J/m2", "N/mm", 1e-3),
        ("Nm/m2", "N/mm", 1e-3),
        ("m³", "mm3", 1e9),
        ("N", "kN", 1e-3),
        ("rad", "deg", 57.29578),
        ("in", "mm", 25.4),
        ("mN", "N", None),
        ("mPa", "MPa", None),
        ("nm", "N mm", None),
        ("deg", "-", None),
        ("-", "mm", None),
    ],
)
def test_conversion(given, wanted, factor):
    assert conversion(given, wanted) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("content", "depths"),
    [
        ("depth\n1.125\n2\n", [1.125, 2]),
        ("depth\n1,5\n2\n", [1.5, 2]),
        ("depth\n1,5\n2,25\n", [1.5, 2.25]),
        ("depth, mm;ratio\n1,5;0,5\n", [1.5]),
        ("depth;x\n1,125;0,3\n", [1.125]),
        ("depth;x\n1.200;1\n1.350,5;1\n", [1200, 1350.5]),
        ("depth,x\n\u22121.5E3,1\n+.5,1\n0600,1\n", [-1500, 0.5, 600]),
        ("depth,2020\n600,1\n", [600]),
        (",depth\n0,600\n", [600]),
        ("depth,x\n", []),
    ],
)
def test_numbers(read, content, depths):
    assert read(content).frame["depth"].tolist() == depths


def test_a_mixed_column_keeps_each_cell(read):
    cells = ["n/a", "nan", "inf", "1e999", "1_000", "#DIV/0!", "1.2.3", "1-2"]
    values = read("depth,x\n600,1\n" + "".join(f"{cell},1\n" for cell in cells)).frame["depth"].tolist()
    assert values == [600, *cells]
    assert type(values[0]) is float


def test_labels_stay_as_typed(read):
    frame = read("a,b,c\n007,12345678901234567,None\n1.10,2,true\n").frame
    assert frame.to_dict("list") == {
        "a": ["007", "1.10"],
        "b": ["12345678901234567", "2"],
        "c": ["None", "true"],
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n \n", "empty"),
        ("600,115\n900,140\n", "line 1: .*no header"),
        ("A,600,115\nB,900,140\n", "line 1: .*no header"),
        ("depth,x,Depth\n1,2,3\n", "line 1: 'depth' appears twice"),
        ("x,x\n1,2\n", "line 1: 'x' appears twice"),
        ("depth [mm],depth [m]\n1,2\n", "appears twice"),
        ("depth,x\n1,2\n3\n", "line 3: the header has 2 columns but this row has 1"),
        ("depth,x\n1,2\n3,4,5\n", "line 3: '5' is in column 3"),
        ("depth,x\n3,4,5\n3,4,5\n", "line 2: '5' is in column 3"),
        ("depth,x,note\n900,115,\n1,200,115,\n", "line 3: .*extra comma"),
        ("depth,,x\n1,2,3\n", "line 2: '2' is in column 2"),
        ('depth,x\n1,"a\n2,b\n', "line 2: a quotation mark"),
        ("depth,x\n1,2\ndepth,x\n3,4\n", "line 3: the header appears again"),
        ("x,depth\na,1\nb,2\nTotal,3\n", "line 4: .*summary"),
        ("f_t,3\n\ndepth,ratio,x\n1,2,3\n", "line 1: there are values above the header"),
        ("f_t = 3 MPa\ndepth,ratio,x\n1,2,3\n", "line 1: there are values above"),
        ("m,kN\ndepth,V\n1,2\n", "line 1: units above"),
        ("depth [m],x\nmm,mm\n1,2\n", "line 2: .*second unit"),
        ("depth [kN]\n1\n", "line 1: the unit 'kN' .* cannot be converted to mm"),
        ("depth (furlong)\n1\n", "'furlong'"),
        ("ratio [mm]\n1\n", "a pure number"),
        ("depth;x\n600;1\n1.200;1\n", "line 3: '1.200' in column 'depth' is ambiguous"),
        ("depth;x\n600;1\n1,200;1\n", "line 3: '1,200' in column 'depth' is ambiguous"),
        ("depth;ratio\n1.200;0,5\n", "ambiguous"),
        ("depth\tratio\n1,200\t0.5\n", "ambiguous"),
        ("label;depth\n2.1;1.200\n", "ambiguous"),
        ('depth,x\n"1,200",1\n', "ambiguous"),
        ("depth\n1,200\n", "ambiguous"),
        ("depth ratio\n600 115\n", "separated by spaces"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old \.xls"),
        (b"PK\x03\x04rest", "not a readable .xlsx"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match=f"meine Träger.csv.*{cause}"):
        read(content)


def test_a_header_that_fits_two_names(read):
    known = {"E_x": "MPa", "e_x": "mm"}
    assert list(read("e_x\n1\n", known).frame) == ["e_x"]
    with pytest.raises(InputError, match="could mean 'E_x' or 'e_x'"):
        read("E_X\n1\n", known)


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (tables, "MAX_TABLE_BYTES"),
        (table_layout, "MAX_ROWS"),
        (table_layout, "MAX_COLUMNS"),
        (table_layout, "MAX_CELLS"),
    ],
)
def test_limits(read, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    for content in (CLEAN, workbook(*csv.reader(CLEAN.splitlines()))):
        with pytest.raises(InputError, match="limit of"):
            read(content)


def test_limit_on_the_unpacked_workbook(read, monkeypatch):
    monkeypatch.setattr(table_xlsx, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks"):
        read(workbook(["depth"], [1]))


def test_workbook(read):
    rows = [
        ["label", "Depth", "hole_diameter"],
        ["Träger", 600, "180,5"],
        [],
        [7, 1200, 1.125],
        ["NA", "900"],
    ]
    book = workbook(["Tests"], [], *rows)
    book.active["A6"].number_format = "000"
    book.create_sheet("Notes", 0).append(["Measured in spring"])
    table = read(patched(book, b'<dimension ref="A1:C7"', b'<dimension ref="A1:A1"'))
    pd.testing.assert_frame_equal(table.frame, WANTED)
    assert table.lines == [4, 6, 7]


def test_workbook_cells_mean_what_they_show(read):
    book = workbook(["depth", "f_t", "ratio"], [0.6, 3, datetime.date(2024, 5, 1)], [900, None, True])
    book.active["A2"].number_format = '0.0 "m"'
    book.active.merge_cells("B2:B3")
    frame = read(book).frame
    assert frame.to_dict("list") == {"depth": [600, 900], "f_t": [3, 3], "ratio": ["2024-05-01", "True"]}


def test_workbook_with_a_row_of_units_and_numbers_stored_as_text(read):
    frame = read(workbook(["depth", "ratio", "x"], ["m", "-", "-"], [0.6, "-0.5", "-2"])).frame
    assert frame.to_dict("list") == {"depth": [600], "ratio": [-0.5], "x": [-2]}


def test_workbook_formulas_need_a_stored_result(read):
    book = workbook(["depth", "x"], ["=2*300", 1])
    for content in (book, patched(book, b"<v />", b"<v>0</v>")):
        with pytest.raises(InputError, match="row 2: the formula in cell A2"):
            read(content)
    assert read(patched(book, b"<v />", b"<v>600</v>")).frame["depth"].tolist() == [600]


def test_two_sheets_with_a_table(read):
    book = workbook(["depth"], [600])
    other = book.copy_worksheet(book.active)
    with pytest.raises(InputError, match="'Sheet', 'Sheet Copy'"):
        read(book)
    other.sheet_state = "hidden"
    assert len(read(book).frame) == 1


def test_garbled_files_give_a_table_or_a_message(read):
    chance = random.Random(0)
    workbook(*csv.reader(CLEAN.splitlines())).save(book := io.BytesIO())
    for data in [CLEAN.encode(), GERMAN.encode()] * 300 + [book.getvalue()] * 50:
        for _ in range(3):
            at = chance.randrange(len(data))
            data = data[:at] + bytes([chance.choice(b"\n\r\t\"',;.[]()-# e0\xff")]) + data[at + 1 :]
        try:
            table = read(data, chance.choice([KNOWN, None]))
        except InputError:
            continue
        assert len(table.lines) == len(table.frame)


def test_csv_text():
    frame = pd.DataFrame({"n": [1, 2], "x": [1 / 3, math.nan], "=y": ["=1+1", 'a,"b"'], "z": [-2.0, None]})
    assert table_text(frame) == "n,x,'=y,z\n1,0.333333333333,'=1+1,-2\n" + '2,,"a,""b""",\n'


TRICKY = [
    "=1+1",
    "+x",
    "-5",
    "@SUM(A1)",
    "a;=1",
    "'=x",
    "'5",
    "1.10",
    "1,200",
    "a\nb",
    "<&>",
    "NA",
    "-",
    "50%",
]


@pytest.mark.parametrize("suffix", [".csv", ".XLSX"])
def test_what_is_written_reads_back(tmp_path, suffix):
    count = len(TRICKY)
    frame = pd.DataFrame(
        {
            "case": range(count),
            "=text": TRICKY,
            "label": ["007", "12"] * (count // 2),
            "2020": [1.125, math.nan] * (count // 2),
            "mixed": [1.5, "failed"] * (count // 2),
            "x": np.pi * 10.0 ** np.arange(-7, count - 7),
        }
    )
    write_table(frame, path := tmp_path / f"Träger 1{suffix}")
    pd.testing.assert_frame_equal(read_table(path).frame, frame, rtol=5e-12, atol=0)
    assert list(tmp_path.iterdir()) == [path]


def test_no_text_becomes_a_formula(tmp_path):
    frame = pd.DataFrame({"=A1": [*TRICKY, " =1", "\t=1", "a\r=1", 'a;"=1']})
    for separator in ",;\t":
        cells = [cell for line in table_text(frame).split("\n") for cell in line.split(separator)]
        assert not any(cell.lstrip(' "').startswith(tuple("=+-@")) for cell in cells)
    write_table(frame, tmp_path / "a.xlsx")
    column = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A"]
    assert {cell.data_type for cell in column} == {"s"}
    assert [cell.value for cell in column[: len(TRICKY) + 1]] == ["=A1", *TRICKY]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.text("=+-@'\",;|\t\n .01e#aä%m", max_size=6).map(str.strip).filter(bool), min_size=1, max_size=4
    )
)
def test_any_text_reads_back(tmp_path_factory, texts):
    """In a column of labels, since another column of nothing but "1 m" and the like is read as numbers."""
    frame = pd.DataFrame({"label": texts, "case": range(len(texts))})
    for suffix in ("csv", "xlsx"):
        write_table(frame, path := tmp_path_factory.getbasetemp() / f"any.{suffix}")
        assert read_table(path).frame.to_dict("list") == frame.to_dict("list")


def test_long_tables_and_nullable_columns():
    frame = pd.DataFrame({"n": pd.array([*range(12_000), None], "Int64"), "x": [0.5] * 12_000 + [math.inf]})
    assert table_text(frame) == "n,x\n" + "".join(f"{n},0.5\n" for n in range(12_000)) + ",inf\n"


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_fills_up(frame):
        yield "label\n"
        raise OSError(28, "No space left on device")

    write_table(WANTED, path := tmp_path / "results.csv")
    monkeypatch.setattr(tables, "csv_pieces", disk_fills_up)
    with pytest.raises(OSError, match="No space"):
        write_table(WANTED, path)
    assert (list(tmp_path.iterdir()), path.read_text("utf-8")) == ([path], CLEAN)
    with pytest.raises(FileNotFoundError, match=r"results\.csv"):
        write_table(WANTED, tmp_path / "none" / "results.csv")
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        write_table(WANTED, tmp_path / "results.xls")
