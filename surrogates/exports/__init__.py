"""A fit in the formats that other people use. Each carries symbols, units, range, errors and origin."""

from importlib import import_module
from os import PathLike
from pathlib import Path

from surrogates.fit_record import FitRecord, write_file
from surrogates.support.messages import SurrogateError, suggestion
from surrogates.support.spelling import usual_spelling

# Format: the module and the function in it that turns a fit into text or bytes.
FORMATS = {
    "python": ("python", "module"),
    "latex": ("latex", "document"),
    "xlsx": ("workbook", "workbook"),
    "markdown": ("text", "markdown"),
    "html": ("calculator", "calculator"),
}
_CONTENTS = {".py": "python", ".tex": "latex", ".xlsx": "xlsx", ".md": "markdown", ".html": "html"}
# An export must not replace a table, a fit or a study.
_NEVER = (".csv", ".tsv", ".xls", ".json", ".toml")


def export(fit: FitRecord, to: str, path: str | PathLike[str]) -> None:
    """Write `fit` to `path` as "python", "latex", "xlsx", "markdown" or "html"."""
    to = usual_spelling(to, FORMATS)
    if to not in FORMATS:
        raise SurrogateError(f"Cannot export to '{to}'. {suggestion(to, FORMATS)}")
    suffix = Path(path).suffix.lower()
    if suffix in _NEVER or _CONTENTS.get(suffix, to) != to:
        usual = next(each for each, content in _CONTENTS.items() if content == to)
        raise SurrogateError(f"{path} is no name for an export to {to}. End it with {usual}.")
    module, function = FORMATS[to]
    content = getattr(import_module(f"{__name__}.{module}"), function)(fit)
    write_file(path, content.encode() if isinstance(content, str) else content)
