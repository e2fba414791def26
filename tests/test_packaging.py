"""The wheel alone, away from the checkout, must be able to run an example."""

import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

from orchestrator.base.processes import EXTRAS
from tests.support import ROOT, results

SHIPPED = ("orchestrator", "surrogates", "templates", "runs")


def test_our_advice_installs_what_the_extras_do():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert EXTRAS.items() <= project["optional-dependencies"].items()


def test_the_wheel_holds_every_file_and_runs_an_example(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for name in SHIPPED:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("out", "__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    files = {path.relative_to(source).as_posix() for name in SHIPPED for path in (source / name).rglob("*.*")}
    build = f"from setuptools import build_meta; build_meta.build_wheel({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", build], cwd=source, capture_output=True, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
        packed = set(wheel.namelist())
    for name in files:
        assert {name, f"orchestrator/{name}", name.removeprefix("orchestrator/")} & packed

    # With -S the editable install is not on the path, and its dependencies are put there by hand.
    libraries = [path for path in sys.path if path.endswith(("site-packages", "dist-packages"))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])}
    for arguments in (["init", "hermelin"], ["run", "hermelin", "--no-report"]):
        command = [sys.executable, "-S", "-m", "orchestrator.cli", *arguments]
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    command = [sys.executable, "-S", "-c", "import holebeam; holebeam.read_table('hermelin/beams.csv')"]
    subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert list(results(tmp_path / "hermelin")["status"]) == ["ok"] * 49
