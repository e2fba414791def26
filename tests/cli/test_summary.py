"""The end of a run fits one screen, with the results first."""

import math

from orchestrator.cli.summary import COLUMNS, ROWS, note_lines, summary_lines
from orchestrator.pipeline.runner import open_run
from orchestrator.study.read import read_study
from tests.support import write_study

FIT = """[[fit]]
name = "f{}"
target = "V_din_na_kN"
method = "power_law"
"""


def summary(study):
    with open_run(read_study(study), study.parent / "out") as run:
        return summary_lines(run)


def test_each_kind_of_note_has_one_line_however_they_combine():
    kinds = [f"the {word} is {{}} mm" for word in ("hole", "web", "rod", "span")]
    rows = {row: [kind.format(row) for bit, kind in enumerate(kinds) if row >> bit & 1] for row in range(16)}
    rows[1].append(kinds[0].format(99))  # The case still counts once.
    heads = [line.split(":")[0] for line in note_lines(rows, [])]
    assert heads == [f"  8 with a note, such as case {number}" for number in (2, 3, 5, 9)]


def test_a_rare_doubt_about_units_comes_before_a_common_note():
    rows = {0: ["din_na: outside the limits: a"], 1: ["din_na: outside the limits: b", "depth in metres?"]}
    assert note_lines(rows, ["depth in metres?"]) == [
        "  1 with a note, such as case 2: depth in metres?",
        "  2 with a note, such as case 1: din_na: outside the limits: a",
    ]


def test_a_long_summary_is_cut_and_the_file_has_the_rest(tmp_path):
    sizes = {"depth": [400, 600, 900, 1200], "hole_diameter": [60, 120, 300, 500], "f_t90k": 0.5}
    fits = "".join(FIT.format(number) for number in range(7))
    criteria = ["din_na", "onorm", "enbr", "beam_theory"]
    lines = summary(write_study(tmp_path, fits, criteria=criteria, **sizes))
    assert sum(max(math.ceil(len(line) / COLUMNS), 1) for line in lines) <= ROWS
    assert lines[0] == "16 cases: 15 ok, 1 invalid. No solve is needed."
    assert lines[1].startswith("  V_din_na_kN: ")
    assert any(line.startswith("f0: worst error") for line in lines)
    assert any(line.startswith("  1 invalid") for line in lines)
    assert lines[-1] == "summary.txt has the rest."
    assert (tmp_path / "out/summary.txt").read_text().count("valid from") == 7

    assert "summary.txt" not in "".join(summary(write_study(tmp_path, criteria=["beam_theory"])))
    assert not (tmp_path / "out/summary.txt").exists()
