"""Times `holebeam run` on a user's template against `xargs -P2 ccx` on the same decks.

    python benchmarks/template_overhead.py [--decks 200] [--seconds 1] [--jobs 2]

It does so twice: with a fixed mesh that the template includes, and with a mesh that Jinja generates anew
for each case, which is the dearest kind of template.

holebeam starts from an empty folder and does everything: rendering, checks, outputs, store and report.
The other side gets the finished decks and only solves them, half before and half after holebeam's run,
so that a drift in the machine's speed meets both sides.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from orchestrator.ccx.deck.source import Source

# A cantilever of 20-node bricks, `n` elements long.
MESH = """
{% set across = 4 %}
{% macro node(i, j, k) %}{{ 100 * i + 10 * j + k + 1 }}{% endmacro %}
*NODE, NSET=ALL
{% for i in range(2 * n + 1) %}
{% for j in range(2 * across + 1) %}
{% for k in range(2 * across + 1) if i % 2 + j % 2 + k % 2 < 2 %}
{{ node(i, j, k) }}, {{ 500 * i / n }}, {{ height * j / 8 }}, {{ 10.0 * k }}
{% endfor %}
{% endfor %}
{% endfor %}
*ELEMENT, TYPE=C3D20, ELSET=BEAM
{% for i in range(0, 2 * n, 2) %}
{% for j in range(0, 2 * across, 2) %}
{% for k in range(0, 2 * across, 2) %}
{% set first = 100 * i + 10 * j + k + 1 %}
{{ first }}, {% for each in OFFSETS[:15] %}{{ first + each }},{% endfor +%}
{% for each in OFFSETS[15:] %}{{ first + each }}{{ "" if loop.last else "," }}{% endfor +%}
{% endfor %}
{% endfor %}
{% endfor %}
*NSET, NSET=WALL
{% for j in range(9) %}
{% for k in range(9) if j % 2 + k % 2 < 2 %}
{{ node(0, j, k) }}
{% endfor %}
{% endfor %}
*NSET, NSET=TIP
{{ node(2 * n, 8, 4) }}
""".replace(
    "OFFSETS", "(0, 200, 220, 20, 2, 202, 222, 22, 100, 210, 120, 10, 102, 212, 122, 12, 1, 201, 221, 21)"
)
REST = """*MATERIAL, NAME=TIMBER
*ELASTIC
11000., 0.3
*SOLID SECTION, ELSET=BEAM, MATERIAL=TIMBER
*BOUNDARY
WALL, 1, 3
*STEP
*STATIC
*CLOAD
TIP, 2, {{ -10 * height }}
*NODE FILE
U
*EL FILE
S
*END STEP
"""
STUDY = """
model = "template"
template = "beam.inp.j2"
[parameters]
height = {heights}
[outputs]
peak = {{ field = "STRESS", component = "MISES", reduce = "max" }}
sag = {{ field = "DISP", component = "D2", reduce = "min" }}
"""


def timed(command: list[str], folder: Path, text: str = "") -> np.ndarray:
    """Return the seconds on the clock, and those of CPU, which a busy machine disturbs less."""

    def now() -> np.ndarray:
        return np.array([time.perf_counter(), os.times().children_user + os.times().children_system])

    began, environment = now(), os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run(
        command, cwd=folder, env=environment, input=text, text=True, capture_output=True, check=True
    )
    return now() - began


def plain(decks: list[str], folder: Path, jobs: int) -> np.ndarray:
    folder.mkdir()
    for index, text in enumerate(decks):
        (folder / f"job{index}.inp").write_text(text)
    names = "\n".join(f"job{index}" for index in range(len(decks)))
    seconds = timed(["xargs", "-r", f"-P{jobs}", "-n1", "ccx", "-i"], folder, names)
    if not all(path.read_bytes().endswith(b" 9999\n") for path in folder.glob("*.frd")):
        sys.exit("ccx did not finish every deck")
    shutil.rmtree(folder)
    return seconds


def write_template(folder: Path, n: int, included: bool) -> Source:
    path, mesh = folder / "beam.inp.j2", f"{{% set n = {n} %}}{MESH}"
    if included:
        path.write_text(mesh)
        (folder / "mesh.inp").write_text(Source(path).render({"height": 100.0})[0].text)
        mesh = "*INCLUDE, INPUT=mesh.inp\n"
    path.write_text(mesh + REST)
    return Source(path)


def compare(folder: Path, included: bool, count: int, seconds: float, jobs: int) -> None:
    n = 40
    for _ in range(2):
        trial = write_template(folder, n, included).render({"height": 100.0})[0].text
        n = max(round(n * seconds / plain([trial], folder / "trial", 1)[1]), 2)
    source, heights = write_template(folder, n, included), [100 + index / 2 for index in range(count)]
    (folder / "study.toml").write_text(STUDY.format(heights=heights))
    decks = [source.render({"height": height})[0].text for height in heights]

    half = count // (2 * jobs) * jobs
    theirs = plain(decks[:half], folder / "plain", jobs)
    ours = timed([sys.executable, "-m", "orchestrator.cli", "run", ".", f"--jobs={jobs}"], folder)
    theirs += plain(decks[half:], folder / "plain", jobs)
    stored = (folder / "out" / "store.sqlite").stat().st_size
    print(
        f"{'Included' if included else 'Generated'} mesh: {count} decks of {theirs[1] / count:.2f} s of CPU"
    )
    print(f"  xargs -P{jobs} ccx {theirs[0]:.1f} s, holebeam {ours[0]:.1f} s, store {stored / 1e6:.0f} MB")
    print("  ratio {:.3f} (target: at most 1.1); of CPU time {:.3f}".format(*ours / theirs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--decks", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=1.0, help="what one deck is to take")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--mesh", choices=["included", "generated"], help="only this kind")
    options = parser.parse_args()
    for kind in [options.mesh] if options.mesh else ["included", "generated"]:
        with tempfile.TemporaryDirectory() as folder:
            compare(Path(folder), kind == "included", options.decks, options.seconds, options.jobs)


if __name__ == "__main__":
    main()
