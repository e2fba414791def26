"""The report as a browser reads it, with markup in every text of the user's."""

import json
import os
import re
import shutil
import subprocess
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
QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"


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


def test_chromium_opens_it_without_a_request_or_a_message(report, tmp_path):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    options = [
        "--headless",
        *QUIET.split(),
        "--disable-component-update",
        "--enable-logging=stderr",
        *as_root,
    ]
    # No name resolves, so the browser's own services stay on this machine too.
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'profile'}"]
    log = tmp_path / "network.json"
    done = subprocess.run(
        [program, *options, f"--log-net-log={log}", "--dump-dom", report.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        check=True,
    )
    assert "Mesh convergence" in done.stdout
    # The page's content security policy also turns any attempt to load something into a console message.
    assert not re.findall(".*CONSOLE.*", done.stderr)
    events = (event.get("params", {}) for event in json.loads(log.read_text())["events"])
    assert not [each["url"] for each in events if each.get("initiator") in ("null", "file://")]
