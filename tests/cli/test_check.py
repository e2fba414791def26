"""holebeam check, as a user calls it."""

import json
import re
import sys
from pathlib import Path

import pytest

from orchestrator.cli import main

EXAMPLE = (Path(__file__).parents[2] / "runs/beam-check/beam.toml").read_text(encoding="utf-8")


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    def run(text, *options, encoding="utf-8"):
        (tmp_path / "beam.toml").write_text(text, encoding=encoding)
        monkeypatch.setattr(sys, "argv", ["holebeam", "check", str(tmp_path), *options])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_the_example_holds_and_its_sheet_stands_alone(check, tmp_path):
    text = EXAMPLE.replace("Floor beam", "<script>Träger</script> {{ 7 * 7 }}")
    code, table, _ = check(
        text, "--where", "--largest-hole", "--lightest-screws", "--hole", "2", encoding="utf-16"
    )
    sheet = (tmp_path / "out/beam.html").read_text(encoding="utf-8")
    assert code == 0
    for output in (" ".join(table.split()), sheet):
        for words in (
            "secondary source",
            "standard in force",
            "checks hold",
            "hole_diameter = 180",
            "may lie",
        ):
            assert words in output
    assert "&lt;script&gt;Träger&lt;/script&gt; {{ 7 * 7 }}" in sheet
    assert "Graz thesis, eq. 2.8" in sheet
    assert not re.search(r'<script|<link|src="(?!data:)|https?:', sheet)
    assert (tmp_path / "out/beam-where-2.png").is_file()


def test_a_failure_exits_1_and_replaces_earlier_outputs(check, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/beam-where-1.png").touch()
    code, printed, _ = check(EXAMPLE.replace("hole_diameter = 90", "hole_diameter = 91"), "--json")
    record = json.loads(printed)
    assert (code, record["format"], record["passed"], record["status"]) == (1, 1, False, "fails")
    assert [each["key"] for each in record["checks"] if each["status"] != "holds"] == ["h_d_max"]
    assert record == json.loads((tmp_path / "out/beam.json").read_text())
    assert not (tmp_path / "out/beam-where-1.png").exists()


def test_advice_that_is_not_met_is_shown_and_exits_0(check, tmp_path):
    """Every check of the German annex holds here, and SIA's interaction does not."""
    beam = 'code = "din_na"\nmaterial = "GL28c"\nservice_class = 1\nload_duration = "short"\n'
    beam += "depth = 600\nwidth = 200\nspan = 10000\nbearing_length = 300\n"
    beam += "[[load]]\nuniform = 18.1\n[[hole]]\nhole_position = 1710\nhole_diameter = 80\n"
    code, table, _ = check(beam)
    record = json.loads((tmp_path / "out/beam.json").read_text())
    assert (code, record["passed"]) == (0, True)
    unmet = [(each["key"], each["advice"]) for each in record["checks"] if each["status"] != "holds"]
    assert unmet == [("interaction", True)]
    for output in (table, (tmp_path / "out/beam.html").read_text(encoding="utf-8")):
        assert "advice: not met" in output
        assert "FAILS" not in output
        assert "1.5 h_d" not in output


def test_a_missing_value_exits_1(check):
    code, table, _ = check(EXAMPLE.replace("f_tensk = 45000", ""))
    assert code == 1
    assert "NOT CHECKED" in table
    assert "Give f_tensk" in table


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("rod_count", "rod_cuont", (), "'hole.2.rod_cuont'. Did you mean 'rod_count'?"),
        ("rod_distance = 30", "rod_distance = 0", (), "'hole.2': the rod runs through the hole"),
        ("format = 1", "format = 2", (), "newer holebeam"),
        ("uniform = 13", "uniform = 13,5", (), "not valid TOML"),
        ("depth = 600", 'depth = "600 mm"', (), "'depth'"),
        ("format = 1", 'criteria = ["pfm"]', (), "holebeam run"),
        ("", "", ("--hole", "3"), "there is no hole 3"),
    ],
)
def test_bad_input_exits_2_with_one_message(check, tmp_path, old, new, options, message):
    code, printed, error = check(EXAMPLE.replace(old, new), *options)
    assert (code, printed, error.count("\n")) == (2, "", 1)
    assert "beam.toml" in error
    assert message in error
    assert not (tmp_path / "out").exists()
