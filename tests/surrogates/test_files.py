import json

import pandas as pd
import pytest

from surrogates import SurrogateError, load_fit


def test_a_saved_fit_predicts_the_same(tmp_path, fit_line, line, process, smooth):
    for fit, frame in ((fit_line(), line), (process, smooth(9, 1))):
        fit.save(tmp_path / "fits" / "fit.json")
        loaded = load_fit(tmp_path / "fits" / "fit.json")
        pd.testing.assert_frame_equal(loaded.predict(frame), fit.predict(frame), check_exact=True)
        assert loaded.summary() == fit.summary()
    assert [path.name for path in (tmp_path / "fits").iterdir()] == ["fit.json"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory, fit_line):
    path = tmp_path_factory.mktemp("saved") / "fit.json"
    fit_line(fixed={"a": 10}).save(path)
    return path.read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layout_encoding_and_words_may_change(tmp_path, saved, encoding):
    document = json.loads(saved) | {"note": "Träger"}
    (tmp_path / "fit.json").write_text(json.dumps(document, sort_keys=True, ensure_ascii=False), encoding)
    fit = load_fit(tmp_path / "fit.json")
    assert (fit.note, fit.coefficients) == ("Träger", document["coefficients"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "Upgrade holebeam"),
        ({"version": "one"}, "damaged"),
        ({"format": "other"}, "not a fit file"),
        ({"coefficients": {"a": 10, "b": 3}}, "was edited"),
        ({"coefficients": {"a": 10, "b": float("nan")}}, "finite"),
        ({"coefficients": {"a": 10}}, "damaged"),
        ({"formula": "__import__('os')"}, "not an allowed function"),
        ({"ranges": {"x": [0, 99]}}, "was edited"),
        ({"inputs": []}, "damaged"),
        ({"model": None}, "damaged"),
    ],
)
def test_a_changed_file_is_refused(tmp_path, saved, change, message):
    (tmp_path / "fit.json").write_text(json.dumps(json.loads(saved) | change))
    with pytest.raises(SurrogateError, match=message):
        load_fit(tmp_path / "fit.json")


@pytest.mark.parametrize("content", [b"", b'{"format": "holeb', b"[]", b"\x80\x04\x95", b"[" * 5000], ids=len)
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "fit.json").write_bytes(content)
    with pytest.raises(SurrogateError, match=r"fit\.json"):
        load_fit(tmp_path / "fit.json")


def test_unusable_paths(tmp_path, fit_line):
    with pytest.raises(SurrogateError, match="Cannot read"):
        load_fit(tmp_path / "none.json")
    with pytest.raises(SurrogateError, match="it is a folder"):
        fit_line().save(tmp_path)
