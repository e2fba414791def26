"""Decks that CalculiX would get wrong, most of them with exit status 0, and sound ones that must pass."""

import gzip
import shutil
from pathlib import Path

import pytest

from orchestrator.base.errors import HolebeamError
from orchestrator.ccx.deck.render import exact_value
from orchestrator.ccx.deck.source import Source
from orchestrator.ccx.own_decks.solved import solve
from tests.ccx.bars import BAR, STEP, SUPPORTS

SUITE = Path("/usr/share/doc/calculix-ccx-test/examples/test")
LOAD, ELASTIC = "END, 1, {{ force / 4 }}", "*ELASTIC\n10000., 0.25"
CONSTANTS = "*ELASTIC, TYPE=ENGINEERING CONSTANTS\n9000., 400., 400., {}, 0., 0., 600., 600.{}60."
# The second brick hangs on one edge of the first, so only the results can show the mechanism.
HINGED = "2, 5, 6, 13, 14, 9, 10, 11, 12\n*NODE\n13, 5, 2, 1\n14, 5, 0, 1"


def run(folder, text, force=100):
    (folder / "deck.j2").write_text(text)
    return solve(Source(folder / "deck.j2").render({"force": force})[0], shutil.which("ccx"), folder)


@pytest.mark.parametrize(
    ("sound", "faulty", "cause"),
    [
        (SUPPORTS, "*INCLUDE, INPUT=absent.inp\n", "absent.inp: the file does not exist"),
        (SUPPORTS, "*INCLUDE, INPUT=deck.j2\n", "include each other"),
        ("*END STEP\n", "", r"has no \*END STEP"),
        (STEP, "", r"has no \*STEP"),
        (STEP, STEP + "*STEP\n*STATIC\n*CLOAD\nNONE, 1, 1.\n*END STEP\n", "node set NONE"),
        (SUPPORTS, "", "singular: it has no supports"),
        ("FOOT, 1, 1\n", "FOOT, 2, 2\n", "singular: in step 1 the supports leave the model free to"),
        ("2, 5, 6, 7, 8, 9, 10, 11, 12", HINGED, "singular or a mechanism"),
        ("*CLOAD", "*CLAOD", r"skipped part of the deck.*\*CLAOD"),
        ("*STEP", "*STEP, NLGEON", "skipped part of the deck.*NLGEON"),
        ("1, 1, 2, 3, 4, 5, 6, 7, 8", "1, 5, 6, 7, 8, 1, 2, 3, 4", "nonpositive jacobian"),
        (ELASTIC, CONSTANTS.format(0.3, ", "), "eight constants on one line"),
        (ELASTIC, CONSTANTS.format(7.0, "\n"), "not positive definite"),
        (ELASTIC, "*ELASTIC, TYPE=LAMINA\n9000., 400., 0.3, 600., 600., 60.", "as isotropic"),
        (ELASTIC, "*ELASTIC\n10000, 0,25", "decimal comma"),
        (LOAD, "END, 1, 1.234567890123456e-05", "longer than 20 characters"),
        (LOAD, "END, 1, {{ [force * 1.234567890123456e-07] | join }}", "longer than 20 characters"),
        (LOAD, "END, 1, 2,5", "decimal comma"),
        (LOAD, "END, 1, ", "has no value"),
        (LOAD, "END, 1, nan", "not a finite number"),
        (LOAD, "END, 1, {{ force * 1e308 }}", "would write the number inf"),
        (LOAD, "END, 1, {{ 1 / (force - 100) }}", r"line \d+: division by zero"),
        (LOAD, "END, 1, {{ force.__class__.__name__ }}", "unsafe"),
        (LOAD, "END, 1, {{ force | flaot }}", r"line \d+: No filter named 'flaot'"),
        (LOAD, "END, 1, 1e308", "NaN or infinite|ERROR"),
        (SUPPORTS, "*ELEMENT, TYPE=SPRINGA, ELSET=S\n3, 1, 9\n*SPRING, ELSET=S\n\n400\n", "decimal point"),
    ],
)
def test_a_faulty_deck_is_stopped_with_its_cause(tmp_path, sound, faulty, cause):
    assert sound in BAR
    with pytest.raises(HolebeamError, match=cause):
        run(tmp_path, BAR.replace(sound, faulty))


def test_a_missing_support_is_found_however_small_the_load(tmp_path):
    with pytest.raises(HolebeamError, match="free to move along x"):
        run(tmp_path, BAR.replace("FOOT, 1, 1\n", "ALL, 2, 3\n"), force=1e-20)


@pytest.mark.parametrize(
    ("sound", "changed", "note"),
    [
        (LOAD, "END, 1, 0.70710678118654752440084", ""),
        ("ELSET=BAR, MATERIAL", "ELSET=BAR,, MATERIAL", ""),
        (LOAD, LOAD + "\n{#\n*INCLUDE, INPUT=absent.inp\n#}", ""),
        ("2, 3, 3\n", "", "free to turn about x"),
        (STEP, STEP + "*STEP\n*STATIC\n*CLOAD\n5, 1, 1.\n*END STEP\n", "also carries the earlier *CLOAD"),
        (STEP, STEP + "*STEP\n*STATIC\n*CLOAD\n5, 1, 1.\n*CLOAD, OP=NEW\n6, 1, 1.\n*END STEP\n", "OP=NEW"),
    ],
)
def test_what_only_may_be_wrong_is_a_note(tmp_path, sound, changed, note):
    notes = "; ".join(run(tmp_path, BAR.replace(sound, changed))[1])
    assert note in notes
    assert bool(notes) == bool(note)


def test_a_tag_at_the_end_of_a_line_does_not_join_it_to_the_next(tmp_path):
    text = "1{% if on %}, 2{% endif %}\n3 {# why #}\n  {% if on %}{# alone #}\n4\n{% endif %}\n"
    text += "5{% if on -%}\n6{% endif %}"
    (tmp_path / "deck.j2").write_text(text)
    assert Source(tmp_path / "deck.j2").render({"on": True})[0].text == "1, 2\n3 \n4\n56\n"


@pytest.mark.parametrize("number", [1.234567890123456e-05, -1.2345678901234567e-123, 1e22, 0.1 + 0.2, 12.0])
def test_a_number_keeps_the_digits_that_fit(number):
    text = exact_value(number)
    assert (len(text) <= 20, "." in text) == (True, True)
    assert float(text) == pytest.approx(number, rel=1e-12, abs=0)
    assert exact_value(1.234567890123456e-05) == "1.234567890123456e-5"


@pytest.mark.skipif(not SUITE.is_dir(), reason="Debian's calculix-ccx-test is not installed")
@pytest.mark.parametrize(
    "name", ["achtel2", "beamb", "beamf", "beampo1", "truss", "spring1", "shell1", "planestrain", "oneel20cf"]
)
def test_the_solvers_own_examples_pass(tmp_path, name):
    plain = SUITE / f"{name}.inp"
    text = plain.read_bytes() if plain.exists() else gzip.decompress((SUITE / f"{name}.inp.gz").read_bytes())
    results, _ = run(tmp_path, text.decode("latin-1"))
    assert all(each.step and each.table.values.size for each in results.tables)
