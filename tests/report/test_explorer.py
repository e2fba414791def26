"""What explorer.html holds. test_pages_in_chromium.py uses it."""

import base64
import json
import re
import zlib

import numpy as np
import pandas as pd
import pytest

from orchestrator.report import explorer
from tests.support import make_beam, run_study, write_study

RULE = {"criteria": ["din_na"], "base": {"material": "GL24h", "width": 115, "hole_diameter": 90}}


def unpacked(folder):
    page = (folder / "out" / "explorer.html").read_text(encoding="utf-8")
    packed = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    return page, json.loads(zlib.decompress(base64.b64decode(packed)))


def test_it_comes_and_goes_with_the_report(tmp_path):
    study = write_study(tmp_path, **RULE, report=True, depth=600)
    assert tmp_path / "out" / "explorer.html" in run_study(study).products.files
    run_study(study, report=False)
    assert not list(tmp_path.glob("out/*.html"))


def test_thinning_keeps_extremes_and_failures():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {"status": "ok", "x": rng.normal(size=5000), "y": rng.normal(size=5000), "z": np.nan}
    )
    table.loc[100:3000, "status"] = "invalid"
    table.loc[[7, 4000], "status"] = "failed"
    kept = table.iloc[explorer.thinned(table, 100)]
    counts = kept["status"].value_counts()
    assert (len(kept), counts["failed"], counts["ok"]) == (100, 2, pytest.approx(50, abs=2))
    extremes = [each.query("status == 'ok'")[["x", "y"]].agg(["min", "max"]) for each in (kept, table)]
    pd.testing.assert_frame_equal(*extremes)
    assert len(explorer.thinned(table.assign(status="pending"), 100)) == 100


@pytest.mark.parametrize(("limit", "value"), [("MOST_CASES", 50), ("MOST_BYTES", 5000)])
def test_a_thinned_page_says_so(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(explorer, limit, value)
    run_study(write_study(tmp_path, **RULE, report=True, depth={"min": 600, "max": 900, "steps": 200}))
    page, content = unpacked(tmp_path)
    assert 2 < content["count"] < 200
    assert f"hold {content['count']} of the 200 cases" in page
    depths = next(column["cells"] for column in content["columns"] if column["name"] == "depth")
    assert (depths[0], depths[-1], len(content["beams"])) == ("600", "900", content["count"])


def test_each_beam_gets_its_own_sketch_and_like_segments_share_one():
    def segment(depth=600, **values):
        return make_beam(depth=depth, width=115, hole_diameter=0.3 * depth, **values)

    whole = {"span": 3000, "load_position": 1500, "hole_position": 700}
    beams = [segment(moment_ratio=2), segment(1200, moment_ratio=3), segment(moment_ratio=1.5), segment()]
    beams += [segment(normal_ratio=1), segment(rod_diameter=12), segment(rod_diameter=12, V=-1000, M=0)]
    beams += [segment(**whole), make_beam("ijoist", depth=220, hole_diameter=63, **whole)]
    beams.append(make_beam("notch", depth=600, width=115, notch_depth=150, notch_distance=200))
    content = explorer._sketches([*beams, None])
    assert content["beams"].pop() == []
    assert len(content["sketches"]) == len(beams) - 1
    for beam, (number, caption) in zip(beams, content["beams"], strict=True):
        assert [content["parts"][at] for at in content["sketches"][number]["parts"]] == explorer._sketch(
            beam
        )[0]
        assert f"{beam.depth:g} mm deep" in caption
