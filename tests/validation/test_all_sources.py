"""One whole run of `holebeam validate` on the built-in solver, and what then needs no new solve."""

import re
import tomllib
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import orchestrator
from orchestrator.beams.material_file import BUILT_IN, read_material
from orchestrator.cli import app
from orchestrator.validation import sources
from orchestrator.validation.bench import Bench
from orchestrator.validation.findings import read_frame
from orchestrator.validation.sources import colling, graz_tests, hermelin, tapia_aicher
from tests.support import ROOT, holebeam


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("validation")


@pytest.fixture(scope="module")
def printed(out):
    done = holebeam("validate", "--solver", "builtin", "--jobs", 1, "--out", out, "--docs", out / "page.md")
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def tables(out, printed):
    """Later commands on the same folder replace these files."""
    assert (out / "predicted-over-tested.png").stat().st_size > 10_000
    return {name: pd.read_csv(out / f"{name}.csv") for name in ("published", "ratios", "methods")}


@pytest.fixture(scope="module")
def command(out, tables):
    options = ["--solver", "builtin", "--jobs", "1", "--out", str(out)]
    return lambda *arguments: CliRunner().invoke(
        app, [*map(str, arguments), *options], catch_exceptions=False
    )


@pytest.mark.parametrize(
    ("against", "count", "relative", "absolute"),
    [
        ("Hermelin 2006, initial_crack", 11, 0.06, 0),
        ("Second implementation, I-joists, initial_crack", 11, 0.03, 0),
        ("Hermelin 2006, the points", 49, 0.03, 0),
        ("Hermelin 2006, the coefficients", 5, 0, 0.001),
        ("Hermelin 2006, crack angles of table 3", 49, 0, 3),
        ("Hermelin 2006, crack angles of table 4.3, round", 18, 0, 3),
        ("Danielsson and Gustafsson 2011, pfm", 3, 0, 0.01),
        ("Second implementation, glulam, beam_theory", 7, 0.02, 0),
        ("Colling 1986, fullness", 8, 0, 0.005),
        ("Colling 1986, ratios", 24, 0, 0.02),
        ("Graz thesis", 42, 0.01, 0),
        ("Tapia and Aicher 2016, rod forces", 20, 0.15, 0),
    ],
)
def test_published_values(tables, against, count, relative, absolute):
    rows = tables["published"].loc[lambda table: table["against"].str.startswith(against, na=False)]
    assert len(rows) == count
    np.testing.assert_allclose(rows["computed"], rows["published"], rtol=relative, atol=absolute)
    np.testing.assert_allclose(rows["tolerance"], absolute + relative * rows["published"].abs())


def test_series_b_by_the_din_annex(tables):
    # By hand from eq. 2.1 to 2.7 of the Graz thesis, with f_t90 = 0.745 MPa.
    row = tables["published"].set_index("against").loc["Graz thesis, series B by din_na"]
    assert row["computed"] == pytest.approx(74.8, rel=0.01)
    assert "outside the limits" in row["what"]


def test_rods_lower_the_stress_within_the_published_ranges(tables):
    # Tapia and Aicher 2016: 5 to 14 % by vertical rods, and 28 to 40 % by rods at 45 degrees.
    vertical, inclined = tables["published"].set_index("against").loc[tapia_aicher.STRESS_TITLE, "computed"]
    assert 5 <= vertical <= 14
    assert 28 <= inclined <= 40


def test_deviations_are_shown_and_have_narrow_bounds(tables, printed):
    deviations = tables["published"].query("result == 'deviation'")
    assert deviations["reason"].notna().all()
    assert re.search(r"d126x275, mean_stress, kN: computed [34]\.\d+, published 3\.82 \(\+4\.\d %\)", printed)
    least, most = deviations["bound_least"], deviations["bound_most"]
    assert deviations["computed"].between(least, most).all()
    assert (most / least < 1.06).all()
    assert not deviations["published"].between(least, most).any()


def test_papers_are_counted_apart_and_their_deviations_as_not_met(tables, printed):
    values = tables["published"]
    second = values["against"].str.startswith("Second implementation", na=False)
    assert list(second) == list(values["origin"] == "second")
    assert f"Against the second implementation: {second.sum()} of {second.sum()} met." in printed
    papers = values.query("origin == 'published'")["result"].value_counts()
    assert f"Against papers: {papers['ok']} of {papers['ok'] + papers['deviation']} met." in printed
    assert f"Misses: 0. Documented deviations: {papers['deviation']}." in printed


def test_every_glulam_method_meets_the_round_hole_tests_as_the_trial_did(tables):
    methods = tables["methods"].loc[lambda table: table["tests_of"].str.startswith("Round holes")]
    assert methods["tests_of"].str.contains("model-transcribed").all()
    assert len(methods) == 2 * 2 * 11
    assert methods["bias"].notna().all()
    assert set(methods.query("level == 'characteristic'")["method"]) == {"din_na", "onorm", "enbr"}
    spruce = methods.query("method == 'pfm' and load == 'crack_kN'").iloc[0]
    # The second implementation gave 1.06 and 17 % on these ten series.
    assert (spruce["series"], spruce["tests"]) == (10, 51)
    assert (spruce["bias"], spruce["cov"]) == pytest.approx((1.06, 0.17), abs=0.015)


def test_the_three_criteria_are_below_serranos_tests(tables):
    # Hermelin 2006, tables 4.2 and 4.4 to 4.6.
    joists = tables["ratios"].query("load == 'test_kN' and method != 'hermelin'")
    assert len(joists) == 33
    assert (joists["ratio"] < 1).all()


def test_graz_series_b_and_the_ranking(tables):
    rows = tables["ratios"].query("load == 'full_width_crack_kN' and method == 'pfm'").set_index("series")
    assert rows.loc["B", "tested_kN"] == pytest.approx(60.3, abs=0.05)
    B, C, D, G, H = rows["predicted_kN"]
    assert pytest.approx(60.3, rel=0.10) == B
    assert B < C < D
    assert G < H


def test_graz_rod_forces_are_those_of_the_results(out, printed):
    longer = graz_tests.solved(Bench(out, "builtin", 1), "segment", graz_tests.LONG_CRACK).loc["G"]
    uncracked, cracked = (222.7 * longer[name] for name in ("rod_tension", "rod_tension_cracked"))
    assert re.search(rf"G +222.7 +50.2 .* segment +{uncracked:.1f} +[\d.]+ +{cracked:.1f}", printed)


def same_figure(shown, computed):
    """A count must be equal. A rounded figure may differ by one in its last digit, between the solvers."""
    if "." not in shown + computed and not shown.endswith("%"):
        return shown == computed
    shown, computed = (Decimal(figure.removesuffix("%")) for figure in (shown, computed))
    last_digit = Decimal(10) ** min(shown.as_tuple().exponent, computed.as_tuple().exponent)
    return abs(shown - computed) <= last_digit


def test_the_page_of_the_manual_has_the_words_and_figures_that_the_command_writes(out, printed):
    """To write it again: holebeam validate --solver calculix --docs docs/validation.md"""
    manual = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    written = (out / "page.md").read_text(encoding="utf-8")
    written = written.replace("solver `builtin`", "solver `calculix`").replace("page.png", "validation.png")
    figure = re.compile(r"[-+]?\d+(?:\.\d+)?%?")
    for shown, computed in zip(manual.splitlines(), written.splitlines(), strict=True):
        assert figure.split(shown) == figure.split(computed)
        assert all(map(same_figure, figure.findall(shown), figure.findall(computed))), f"{shown}\n{computed}"
    assert (out / "page.png").is_file()


def test_help_names_every_source():
    text = re.sub(r"-\s+", "-", CliRunner().invoke(app, ["validate", "--help"]).stdout)
    assert all(f" {name}," in text for name in sources.SOURCES)


def test_a_miss_exits_1(command, out, monkeypatch):
    monkeypatch.setitem(colling.MODULUS, "shear", 6)
    for each in (colling._along, colling._over_depth):
        monkeypatch.setattr(colling, each.__name__, each.__wrapped__)
    done = command("validate", "--source", "colling")
    assert done.exit_code == 1
    assert "MISS" in done.stdout
    assert not (out / "ratios.csv").exists()


def test_a_deviation_outside_its_bound_exits_1(command, out, monkeypatch):
    monkeypatch.setitem(hermelin.DEVIATIONS, ("d126x126", "mean_stress"), ((6.0, 6.5), "A reason."))
    done = command("validate", "--source", "hermelin")
    assert done.exit_code == 1
    assert "bound 6 to 6.5: MISS" in " ".join(done.stdout.split())
    assert "Misses: 1." in done.stdout
    missed = pd.read_csv(out / "published.csv").query("result == 'miss'")
    assert list(missed["what"]) == ["Hermelin, d126x126, mean_stress, kN"]


def test_own_tests_with_units_hostile_labels_and_an_impossible_beam(command, out, tables, tmp_path):
    table = tmp_path / "$x_{.csv"
    table.write_text(
        "series;depth [cm];width;hole_diameter;moment_ratio;V at crack [N]\n"
        "=1+1;45;120;135;1,5;50000\n=1+1;45;120;135;1,5;70000\nwide;45;120;500;1,5;9000\n"
    )
    done = command("validate", "--tests", table, "--column", "V at crack")
    assert done.exit_code == 1
    assert f"No result for {table}, line 4" in done.stdout
    own = pd.read_csv(out / "ratios.csv").query("method == 'pfm'")
    shipped = tables["ratios"].set_index(["series", "method"]).sort_index()
    expected = shipped.loc[("HOF depth=450 hole_diameter=135 moment_ratio=1.5", "pfm"), "predicted_kN"].iloc[
        0
    ]
    assert list(own["series"]) == ["'=1+1", "wide"]
    np.testing.assert_allclose(own["ratio"], [expected / 60, np.nan], rtol=1e-6)


def test_calibration_finds_the_constants_that_made_the_tests(command, out, tmp_path):
    beams = read_frame("round_hole_tests.csv").query("series == 'OKAa' and depth == 3 * hole_diameter")
    beams = beams.filter(["width", "depth", "hole_diameter", "moment_ratio"]).drop_duplicates()
    truth = {"material": "glulam-danielsson", "f_v": 11.0, "G_Ic": 0.5}
    made = Bench(out, "builtin", 1).run("made", "glulam", ["mean_stress"], beams, truth)["V_mean_stress_kN"]
    beams.assign(test_kN=made, credit="Made up\nf_v = 1").to_csv(tmp_path / "tests.csv", index=False)
    options = ["--constants", "G_Ic", "--criterion", "mean_stress", "--set", "f_v=11"]
    done = command("calibrate", tmp_path / "tests.csv", *options)
    assert done.exit_code == 0
    assert "Warning" not in done.stdout
    pasted = done.stdout[done.stdout.index("[parameters]") :]
    assert tomllib.loads(pasted)["parameters"] == truth | {"G_Ic": pytest.approx(0.5, rel=0.002)}
    assert "# Made up f_v = 1" in pasted
    assert (out / "calibrated.toml").read_text() == pasted
    material = read_material("it", out / "calibrated-material.toml")
    fitted = {"f_v": 11.0, "G_Ic": pytest.approx(0.5, rel=0.002)}
    assert material.constants == BUILT_IN["glulam-danielsson"].constants | fitted
    study = tmp_path / "study.toml"
    head = 'model = "glulam"\ncriteria = ["mean_stress"]\ndesign.cases = "tests.csv"\n'
    study.write_text(head + pasted)
    again = orchestrator.run(study, out / "solves", solver="builtin", jobs=1, report=False)
    np.testing.assert_allclose(
        again["V_mean_stress_kN"], pd.read_csv(out / "calibration.csv")["fitted_kN"], 1e-6
    )
