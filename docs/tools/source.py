"""Public names as they stand in the source, where annotations still have their short names."""

import ast
import inspect
from types import ModuleType
from typing import Any


def public_names(module: ModuleType) -> list[str]:
    """A module's functions and then its classes, each in alphabetical order."""
    return sorted(module.__all__, key=lambda name: (name[0].isupper(), name))


def definition(thing: Any) -> ast.FunctionDef | ast.ClassDef:
    (node,) = ast.parse(inspect.getsource(thing)).body
    assert isinstance(node, ast.FunctionDef | ast.ClassDef)
    return node


def public_fields(node: ast.ClassDef) -> list[ast.AnnAssign]:
    fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
    return [field for field in fields if not ast.unparse(field.target).startswith("_")]
