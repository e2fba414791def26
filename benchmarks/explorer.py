"""Measures explorer.html of a large study: its size, the time to write it, and the time to answer a filter.

    python benchmarks/explorer.py [--cases 20000] [--out DIR]

The targets are under 15 MB, and under a second from a keystroke until the new plot is on the screen.
Every beam is different. It needs Chromium on the PATH, and the extra `dev`.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from orchestrator.pipeline.runner import open_run
from orchestrator.report.explorer import explorer_html
from orchestrator.study.read import build_study
from orchestrator.study.results import StudyResults

MOST_MB, MOST_SECONDS = 15, 1.0
PARAMETERS = {
    "material": "GL24h+glulam-danielsson",
    "depth": {"min": 300, "max": 1500},
    "width": {"min": 80, "max": 220},
    "moment_ratio": {"min": 0, "max": 8},
    "hole_ratio": [0.1, 0.2, 0.3, 0.4],
    "hole_diameter": "= hole_ratio * depth",
}
TYPE_AND_WAIT = """async ([field, text]) => {
  const began = performance.now();
  field.value = text;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  const listed = performance.now();
  await new Promise((drawn) => document.getElementById("plot").once("plotly_afterplot", drawn));
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  return [listed, performance.now()].map((time) => (time - began) / 1000);
}"""


def write_page(cases: int, folder: Path) -> Path:
    study = build_study(
        {
            "model": "glulam",
            "criteria": ["pfm", "din_na"],
            "parameters": PARAMETERS,
            "design": {"method": "sobol", "samples": cases // 4},
        }
    )
    began = time.perf_counter()
    with open_run(study, folder, solver="builtin", report=False, in_process=True) as run:
        computed = time.perf_counter()
        page = explorer_html(study, StudyResults(run.results, run.doubts, run.row_notes, run.computation))
    seconds = time.perf_counter() - computed
    print(f"{cases:,} cases: {computed - began:.2f} s to run, and {seconds:.2f} s to make the page")
    (folder / "explorer.html").write_bytes(page)
    return folder / "explorer.html"


def filter_seconds(path: Path) -> list[float]:
    with sync_playwright() as playwright:
        offline = ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=offline).new_page()
        began = time.perf_counter()
        page.goto(path.resolve().as_uri())
        page.wait_for_selector("#plot .colorbar", state="attached", timeout=120_000)
        print(f"It opens in {time.perf_counter() - began:.1f} s")
        field, seconds = page.query_selector("[aria-label='depth to']"), []
        for text in ("1400", "600", "1500", "900", "1200", "1450", ""):
            listed, plotted = page.evaluate(TYPE_AND_WAIT, [field, text])
            seconds.append(plotted)
            print(f"{page.inner_text('#count')}: listed after {listed:.2f} s, plotted after {plotted:.2f} s")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=20_000)
    parser.add_argument("--out", type=Path, help="keep the run and the page in this folder")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = write_page(options.cases, options.out or Path(scratch))
        size, seconds = path.stat().st_size / 1e6, filter_seconds(path)
    print(
        f"{size:.1f} MB; a filter takes {statistics.median(seconds):.2f} s, and at most {max(seconds):.2f} s"
    )
    sys.exit(size >= MOST_MB or max(seconds) >= MOST_SECONDS)


if __name__ == "__main__":
    main()
