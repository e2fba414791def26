"""The manual's examples run, its commands exist, and its links lead somewhere."""

import importlib
import os
import re
import shlex
import textwrap

import holebeam
import pytest
import typer
from typer.testing import CliRunner

import orchestrator
from orchestrator.cli import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.MULTILINE | re.DOTALL)


def output_of(command):
    program, *arguments = shlex.split(command)
    assert program == "holebeam"
    done = CliRunner().invoke(app, arguments)
    assert done.exit_code == 0, done.output
    return done.stdout


def test_the_readme_the_manual_and_the_help_begin_with_one_example(tmp_path, monkeypatch):
    _, example = blocks("README.md")[0]
    assert blocks("../README.md")[0] == ("sh", example)
    before_options, _ = output_of("holebeam --help").split("Options:")
    assert textwrap.indent(example, "  ") in before_options

    monkeypatch.chdir(tmp_path)
    init_study, run, init_beam, check = (line.split("#")[0] for line in example.splitlines())
    for command in (init_study, f"{run} --dry-run", init_beam, check):
        output_of(command)
    assert (tmp_path / "beam-check/out/beam.html").is_file()


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    printed = []
    for kind, text in blocks("study/tutorial.md"):
        if kind == "sh":
            printed.append("".join(output_of(command) for command in text.splitlines()))
        elif kind == "python":
            importlib.invalidate_caches()
            exec(text, {})
            printed.append(capsys.readouterr().out)
        else:
            (tmp_path / {"toml": "study.toml", "csv": "beams.csv"}[kind]).write_text(text)
    run, predict, _, exported = printed
    assert "15 cases, 3 distinct solves" in run
    inside, outside = (line.split(",") for line in predict.splitlines()[1:])
    assert (inside[-1].lower(), outside[-1].lower()) == ("true", "false")
    assert float(exported) == pytest.approx(float(inside[2]))
    assert f"about {float(exported):.0f} kN" in (ROOT / "docs/study/tutorial.md").read_text()
    assert (tmp_path / "capacity.xlsx").is_file()


def test_the_python_page_leaves_no_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (_, one_beam), (_, many_beams) = blocks("reference/python.md")
    assert len([line for line in one_beam.splitlines() if line]) <= 10
    names = {}
    exec(one_beam, names)
    assert names["check"].passed
    assert names["figure"].axes
    exec(many_beams, {})
    assert "width = 115 mm" in capsys.readouterr().out
    assert os.listdir(tmp_path) == []


def test_the_beam_file_and_the_schedule(tmp_path):
    (tmp_path / "beam.toml").write_text(blocks("check/beam.md")[0][1])
    (tmp_path / "beams.csv").write_text(blocks("check/schedule.md")[0][1])
    beam, schedule = holebeam.check(tmp_path / "beam.toml"), holebeam.check(tmp_path / "beams.csv")
    assert beam.passed
    assert list(schedule.summary["status"]) == ["holds", "holds"]
    assert schedule.beams["B1"].utilisation == pytest.approx(beam.utilisation)


def test_the_opening_page_leads_to_every_page():
    opening = ROOT / "docs/README.md"
    linked = {opening.parent / target for target in re.findall(r"\]\(([^)#]+)", opening.read_text())}
    assert set(ROOT.glob("docs/**/*.md")) - linked == {opening}


def test_the_reference_study(tmp_path):
    (tmp_path / "study.toml").write_text(blocks("study/study-file.md")[0][1])
    assert set(orchestrator.run(tmp_path, solver="builtin", report=False)["status"]) == {"ok"}
    assert (tmp_path / "out/charts/size.png").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_commands_and_links(page):
    text, commands = page.read_text(), typer.main.get_command(app).commands
    assert set(re.findall(r"(?:^ {4}|`)holebeam ([a-z]+)", text, re.MULTILINE)) <= set(commands)
    text = text.replace("\\\n", "")  # a command may go on in the next line
    for name, rest in re.findall(r"(?:^ {4}|^|`)holebeam ([a-z]+)([^`\n#]*--[^`\n#]*)", text, re.MULTILINE):
        known = {flag for each in commands[name].params for flag in (*each.opts, *each.secondary_opts)}
        assert set(re.findall(r"--[a-z-]+", rest)) <= known | {"--help"}, name
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_page_that_the_repository_names_exists():
    files = [ROOT / "Makefile", ROOT / "pyproject.toml", *PAGES, *ROOT.glob(".ci/*")]
    for folder in ("benchmarks", "orchestrator", "runs", "surrogates", "templates", "tests"):
        for suffix in ("py", "toml", "j2", "md"):
            files += (ROOT / folder).rglob(f"*.{suffix}")
    mention = re.compile(r"(?<![\w/])docs/[\w/-]+\.\w+")
    named = {
        (page, file.name)
        for file in files
        if file.is_file()
        for page in mention.findall(file.read_text(encoding="utf-8", errors="replace"))
    }
    assert ("docs/install.md", "Makefile") in named
    assert [(page, name) for page, name in named if not (ROOT / page).is_file()] == []
