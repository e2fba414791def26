import codecs

import pytest

from orchestrator.base.errors import InputError
from orchestrator.base.text import read_text

STUDY = '# Träger, 90° \u2013 Größe\nmodel = "glulam"\n'


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
def test_every_way_of_saving_gives_the_same_text(tmp_path, mark, encoding, ending):
    path = tmp_path / "Träger mit Loch.toml"
    path.write_bytes(mark + STUDY.replace("\n", ending).encode(encoding))
    assert read_text(path) == STUDY


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"a\0\0\0\1\2\3\4", "not a text file"),
        (STUDY.encode() + b"# \xe4\n", "line 3: this is not valid UTF-8"),
        (STUDY.encode("utf-16")[:-1], "line 2: this is not valid UTF-16"),
        (b"a\n\x81", "line 2: this is not valid Windows-1252"),
        (b"a" * 1001, "limit of 0.001 MB"),
    ],
)
def test_bad_content_is_refused(tmp_path, data, cause):
    (tmp_path / "study.toml").write_bytes(data)
    with pytest.raises(InputError, match=f"study.toml.*{cause}"):
        read_text(tmp_path / "study.toml", limit=1000)


@pytest.mark.parametrize(
    ("name", "cause"), [("none.toml", "does not exist"), ("", "folder"), ("x" * 300, "cannot be read")]
)
def test_bad_paths_are_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause) as error:
        read_text(tmp_path / name)
    assert str(tmp_path / name) in str(error.value)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("Балка", "cp1251"),
        ("Б1", "cp1251"),
        ("высота", "koi8-r"),
        ("балка с отверстием", "cp866"),  # noqa: RUF001
        ("δοκός", "cp1253"),
        ("集成材の梁", "cp932"),
        ("テスト", "cp932"),
        ("胶合木梁", "gbk"),
        ("膠合木樑", "cp950"),
        ("집성재", "cp949"),
    ],
)
def test_another_code_page_is_refused_with_advice(tmp_path, words, encoding):
    (tmp_path / "cases.csv").write_bytes(f"name;depth\n{words};600\n".encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .*Save the file as UTF-8"):
        read_text(tmp_path / "cases.csv")


@pytest.mark.parametrize(
    "words",
    [
        "4\xd7Ø12",
        "ø 20 à 300",
        "30°\u201345°, 90°±5°",
        "N/mm², kN·m, W/m²·K, 5 µm, ½",
        "Ü1",
        "päällä",
        "„Größe“ … «\xa0été\xa0»",
        "¿Qué? nº 3",
        "——————",
        "Á eftir hæð bitans, þykkt",
    ],
)
def test_short_western_text_is_read(tmp_path, words):
    (tmp_path / "cases.csv").write_bytes(words.encode("cp1252"))
    assert read_text(tmp_path / "cases.csv") == words
