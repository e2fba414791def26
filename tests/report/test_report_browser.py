"""The report as a browser reads it, with markup in every text of the user's."""

from html.parser import HTMLParser

import pytest

from tests.support import run_study, write_study

MARKUP = "<img src=x onerror=console.error(1)></pre></title><script>console.error(2)</script> $x$ {{ 7*7 }}"
TAIL = f"""
[design]
cases = "cases.csv"
[derived]
force = "= V_pfm_kN"
[units]
force = "<b>kN"
[[fit]]
name = "line"
target = "force"
formula = "A + B * moment_ratio**2"
coefficients = ["A", "B"]
note = "{MARKUP}"
[[chart]]
name = "curve"
x = "moment_ratio"
y = "force"
note = "{MARKUP}"
"""


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    (folder / "cases.csv").write_text(
        "moment_ratio,label\n" + "".join(f"{n},{MARKUP}{n}\n" for n in range(8))
    )
    study = write_study(folder, TAIL, report=True, mesh_refinement=0.5)
    study.write_text(f'title = "{MARKUP}"\n{study.read_text()}')
    assert run_study(study, solver="builtin", jobs=1).products.problems == []
    return folder / "out" / "report.html"


def test_text_stays_text_and_nothing_is_linked(report):
    page = Parsed(report.read_text(encoding="utf-8"))
    assert "script" not in page.tags
    assert not [name for name, _ in page.attributes if name.startswith("on")]
    assert all(value.startswith(("data:", "#")) for name, value in page.attributes if name in ("src", "href"))
    assert f"Note: {MARKUP}" in page.text
    assert "[<b>kN]" in page.text
    assert [
        value for name, value in page.attributes if name == "alt" and value.startswith(r"\mathrm{force} =")
    ]
