import json

import numpy as np
import pytest

from orchestrator.base.errors import InputError
from orchestrator.check.api import check_beam

BEAM = {
    "code": "din_na",
    "material": "GL24h",
    "service_class": 1,
    "load_duration": "medium",
    "depth": np.int64(600),
    "width": 160,
    "span": 6000,
    "bearing_length": 240,
    "overhang": None,
    "load": [{"uniform": 15}],
    "hole": [{"hole_position": 1500, "hole_diameter": 40}],
}


def test_a_dict_is_checked_without_leaving_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = check_beam(BEAM, largest_hole=True)
    # V = 45 kN at a support, against k_cr f_vk = 2.5 MPa with k_mod = 0.8 and gamma_M = 1.3.
    assert result.checks.set_index("key").utilisation["shear"] == pytest.approx(
        1.5 * 45e3 / (160 * 600) / (2.5 * 0.8 / 1.3)
    )
    # The reaction on 160 x 240 mm, against f_c90k = 2.5 MPa.
    assert result.utilisation == pytest.approx(45e3 / (160 * 240) / (2.5 * 0.8 / 1.3))
    assert result.governing == "Beam: Bearing at the supports"
    assert result.passed
    assert result.record["answers"][0]["question"] == "largest_hole"
    assert result.verdict in result.sheet
    assert result.verdict in repr(result)
    assert list(tmp_path.iterdir()) == []


def test_a_broken_limit_fails_the_beam_but_is_no_utilisation():
    result = check_beam(
        BEAM | {"load": [{"uniform": 2}], "hole": [{"hole_position": 1500, "hole_diameter": 200}]}
    )
    assert not result.passed
    assert result.utilisation < 1 < result.checks.utilisation.max()


def test_out_gets_the_sheet_and_the_record(tmp_path):
    result = check_beam(BEAM, tmp_path)
    assert result.files == [tmp_path / "beam.html", tmp_path / "beam.json"]
    assert json.loads(result.files[1].read_text()) == result.record


def test_the_display_for_a_notebook_keeps_a_title_as_text():
    fragment = check_beam(BEAM | {"title": "<b>B1</b> & B2"})._repr_html_()
    assert "&lt;b&gt;B1&lt;/b&gt; &amp; B2" in fragment
    assert "<img" in fragment
    assert "<style" not in fragment


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        ({"dept": 1}, {}, "unknown key 'dept'"),
        ({"span": 6}, {}, "two depths"),
        ({}, {"hole": 2}, "no hole 2"),
    ],
)
def test_bad_input_names_its_cause(change, options, reason):
    with pytest.raises(InputError, match=f"^the beam: .*{reason}"):
        check_beam(BEAM | change, **options)
