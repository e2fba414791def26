"""The source stays plain. docs/architecture.md states these rules."""

import ast
from collections import Counter

from tests.support import ROOT

TREES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for package in ("orchestrator", "surrogates")
    for path in (ROOT / package).rglob("*.py")
}
_BRANCHES = (ast.If, ast.For, ast.While, ast.ExceptHandler, ast.IfExp, ast.match_case)


def nodes(*kinds):
    return [
        (path, node) for path, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, kinds)
    ]


def branches(function):
    count = 1
    for node in ast.walk(function):
        if isinstance(node, _BRANCHES):
            count += 1
        elif isinstance(node, ast.BoolOp):
            count += len(node.values) - 1
        elif isinstance(node, ast.comprehension):
            count += 1 + len(node.ifs)
    return count


def test_no_function_has_over_15_branches():
    assert [f"{path}: {node.name}" for path, node in nodes(ast.FunctionDef) if branches(node) > 15] == []


def test_a_class_name_has_one_meaning():
    counts = Counter(node.name.lstrip("_") for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def is_text_or_list(node):
    return isinstance(node, ast.JoinedStr | ast.List) or isinstance(getattr(node, "value", None), str)


def is_boolean(node):
    if isinstance(node, ast.Call):
        return ast.unparse(node.func).endswith(("bool", "any", "all", "startswith", "endswith", "isinstance"))
    return isinstance(node, ast.Compare | ast.BoolOp) or isinstance(getattr(node, "op", None), ast.Not)


def test_no_text_or_list_is_multiplied_by_a_boolean():
    products = [(path, node) for path, node in nodes(ast.BinOp) if isinstance(node.op, ast.Mult)]
    found = [
        f"{path}:{node.lineno}"
        for path, node in products
        if is_text_or_list(node.left) and is_boolean(node.right)
    ]
    assert found == []
