"""A Python function of the user's. Its source travels with each job and is run only in a worker."""

import ast
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

from orchestrator.base.errors import InputError, SolveError, suggestion
from orchestrator.base.text import read_text


@dataclass(frozen=True)
class Function:
    file: str
    name: str
    source: str

    def __call__(self, argument: Any) -> Any:
        try:
            return getattr(_module(self.file, self.source), self.name)(argument)
        except (Exception, SystemExit) as error:
            lines = [
                at.lineno for at in traceback.extract_tb(error.__traceback__) if at.filename == self.file
            ]
            cause = str(error) if isinstance(error, SolveError) else f"{type(error).__name__}: {error}"
            raise SolveError(f"{self.file}{f', line {lines[-1]}' if lines else ''}: {cause}") from None

    def words(self) -> set[str]:
        """Return the quoted texts of the source, among which are the parameters that it reads."""
        constants = (
            node.value for node in ast.walk(ast.parse(self.source)) if isinstance(node, ast.Constant)
        )
        return {value for value in constants if isinstance(value, str)}


@lru_cache(maxsize=16)
def _module(file: str, source: str) -> ModuleType:
    module = ModuleType(f"holebeam_user_{Path(file).stem}")
    sys.modules[module.__name__] = module  # dataclasses look their module up
    exec(compile(source, file, "exec"), module.__dict__)
    return module


def read_function(reference: str, beside: Callable[[str], Path]) -> Function:
    """Read "file.py:name" and check it, without running any of it."""
    file, _, name = reference.rpartition(":")
    if not file or not name.isidentifier():
        raise InputError(f"'{reference}' names no function. Write it as \"file.py:function\".")
    path = beside(file)
    source = read_text(path)
    try:
        tree = ast.parse(source)
    except (SyntaxError, RecursionError) as error:
        line, cause = getattr(error, "lineno", 1), getattr(error, "msg", "nested too deeply")
        raise InputError(f"{path}, line {line}: {cause}.") from None
    defined = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    if name not in defined:
        raise InputError(
            f"{path} defines no function '{name}'. {suggestion(name, defined) if defined else ''}"
        )
    for module in _imported_modules(tree):
        first = module.partition(".")[0]
        if (path.parent / f"{first}.py").is_file() or (path.parent / first / "__init__.py").is_file():
            raise InputError(
                f"{path} imports '{first}' from its own folder. Only this one file goes to the workers "
                "and is watched for changes, so put all of the code in it."
            )
    return Function(path.name, name, source)


def _imported_modules(tree: ast.Module) -> list[str]:
    modules = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            modules += [each.name for each in node.names]
        elif isinstance(node, ast.ImportFrom):
            modules.append(node.module or ".")
    return modules
