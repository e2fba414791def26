"""holebeam init"""

import shlex
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Annotated

import typer

from orchestrator.base.errors import InputError, suggestion
from surrogates.support.spelling import usual_spelling

_COMMANDS = {"study.toml": "run", "beam.toml": "check"}
_TEMPLATES = "templates"
_ABOUT = {
    "beam-check": "The design check of a glulam floor beam with two holes",
    "code-formula": "From a study and tests to one page with a formula that a code could print",
    "compare-rules": "DIN, ÖNORM and a draft rule of your own against the 5 % value of pfm",
    "glulam": "The strength of glulam beams with holes, after Danielsson and Gustafsson 2011",
    "hermelin": "I-joists with a hole in the web, after Hermelin 2006; a good first study",
    "ijoist-general": "Hermelin's equation for I-joists, extended to other depths, flanges and moments",
    "joist-hole-table": "A maker's table for I-joists: the least distance from the support to a hole",
    "plate-with-hole": "A CalculiX deck of your own as the model",
    "reinforcement": "What screws beside a round hole gain in the failure load",
    "roof-beam": "A glulam beam over two spans with two holes, for the design check and the finite elements",
    "round-holes": "A design formula for round holes in glulam, fitted to a study",
    _TEMPLATES: "The CalculiX templates of the beam models, to change for your own use",
}


def init(
    example: Annotated[
        str | None, typer.Argument(help="The example, such as hermelin. Leave it out to list them all.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Argument(help="Where to put it; by default a folder of its name.")
    ] = None,
) -> None:
    """Copy an example study, or the templates of the beam models."""
    examples = _examples()
    if example is None:
        _list(sorted(examples))
        return
    example = usual_spelling(example, examples)
    if example not in examples:
        raise InputError(f"There is no example '{example}'. {suggestion(example, examples)}")
    folder = folder or Path(example)
    files = {folder / each.name: each for each in examples[example].iterdir() if each.is_file()}
    if example == _TEMPLATES:
        files = {path: source for path, source in files.items() if path.suffix == ".j2"}
    _copy(files, folder)
    if example == _TEMPLATES:
        line = f'template = "{(folder / "glulam.inp.j2").as_posix()}"'
        print(f"Copied the beam templates to {folder}. Name one at the top of a study, as in: {line}")
        return
    to_run = {verb: folder / name for name, verb in _COMMANDS.items() if folder / name in files}
    steps = [f"holebeam {verb} {shlex.quote(str(path))}" for verb, path in to_run.items()]
    print(f"Copied the example to {folder}. Next: {', or '.join(steps)}")


def _examples() -> dict[str, Traversable]:
    shipped = resources.files("orchestrator.runs").iterdir()
    examples = {each.name: each for each in shipped if any((each / name).is_file() for name in _COMMANDS)}
    return examples | {_TEMPLATES: resources.files("orchestrator.templates")}


def _list(names: list[str]) -> None:
    width = max(map(len, names))
    for name in names:
        print(f"{name:{width}}  {_ABOUT.get(name, '')}".rstrip())
    print("\nCopy one with: holebeam init NAME")


def _copy(files: dict[Path, Traversable], folder: Path) -> None:
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists and would be overwritten. Name another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, source in files.items():
            path.write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}. Name another folder.") from None
