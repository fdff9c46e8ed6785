"""The appendix on ``nhdp.geo``: each name's signature, and the first line of its docstring."""

import ast
from collections.abc import Iterator

from docs.tools.prose import bullet, paragraph
from docs.tools.source import definition, public_fields, public_names
from nhdp import geo

_INTRODUCTION = """These are the low-level steps behind `nhdp.analyze`, for scripts that
[take them one at a time](../how-to/python.md#take-the-steps-one-at-a-time). Python's `help` gives the types
and the rest of each description."""


def geo_page() -> Iterator[str]:
    yield from ("# Appendix: nhdp.geo", paragraph(_INTRODUCTION))
    nodes = {name: definition(getattr(geo, name)) for name in public_names(geo)}
    functions = [_function(name, node) for name, node in nodes.items() if isinstance(node, ast.FunctionDef)]
    classes = [_class(name, node) for name, node in nodes.items() if isinstance(node, ast.ClassDef)]
    yield from ("## Functions", "\n".join(functions))
    yield from ("## Classes and their fields", "\n".join(classes))


def _function(name: str, node: ast.FunctionDef) -> str:
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    returns = f" -> {ast.unparse(node.returns)}" if node.returns else ""
    return bullet(f"{name}({ast.unparse(node.args)}){returns}", _first_line(node))


def _class(name: str, node: ast.ClassDef) -> str:
    fields = ", ".join(ast.unparse(field.target) for field in public_fields(node))
    return bullet(f"{name}({fields})" if fields else name, _first_line(node))


def _first_line(node: ast.FunctionDef | ast.ClassDef) -> str:
    return (ast.get_docstring(node) or "").partition("\n")[0]
