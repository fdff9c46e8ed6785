"""The Python reference. It is read from the source, where annotations still have their short names."""

import ast
import inspect
from collections.abc import Iterator, Sequence
from typing import Any

import nhdp
from docs.tools.prose import WIDTH, bullet, docstring, paragraph
from nhdp import geo
from nhdp.api.result import Maps
from nhdp.model.summaries.clustering import Clustering
from nhdp.model.summaries.convergence import Check, Tries
from nhdp.model.summaries.credible_ball import CredibleBall

_INTRODUCTION = """This page lists the public names. [Use nhdp from Python](../how-to/python.md) shows them at
work. In the signatures, `Floats` and `Integers` are NumPy arrays, and `Data` is a frame or the path of a
file. A *unit* is an area: fine units are the small areas, and coarse units the large ones."""
_RETURNED = (Clustering, Check, Tries, CredibleBall, Maps)
_WITH_METHODS = (nhdp.Result, nhdp.Fit, nhdp.History, geo.Dataset, *_RETURNED)


def python_page() -> Iterator[str]:
    yield from ("# Python reference", paragraph(_INTRODUCTION))
    yield from _module(nhdp)
    yield from ("## Parts of a result", "The calls above return these. You never need to make one.")
    for kind in _RETURNED:
        yield from _entry(kind.__name__, kind)
    yield from _module(geo)


def _module(module: Any) -> Iterator[str]:
    yield from (f"## `{module.__name__}`", *docstring(module.__doc__))
    for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
        yield from _entry(f"{module.__name__}.{name}", getattr(module, name))


def _entry(name: str, thing: Any) -> Iterator[str]:
    source = inspect.getsource(thing)
    (node,) = ast.parse(source).body
    if isinstance(node, ast.FunctionDef):
        yield from (
            f"### `{name}`",
            _signature(name, node, _added(thing, node)),
            *docstring(inspect.getdoc(thing)),
        )
        return
    assert isinstance(node, ast.ClassDef)
    yield from (f"### class `{name}`", *docstring(ast.get_docstring(node)))
    if fields := list(_fields(node, source.splitlines())):
        yield from ("Fields:", "\n".join(fields))
    if thing not in _WITH_METHODS:
        return
    methods = [each for each in node.body if isinstance(each, ast.FunctionDef) and each.name[0] != "_"]
    if properties := [each for each in methods if _is_property(each)]:
        yield from ("Properties:", "\n".join(map(_property, properties)))
    for method in methods:
        if not _is_property(method):
            label = f"{node.name}.{method.name}"
            yield from (f"#### `{label}`", _signature(label, method), *docstring(ast.get_docstring(method)))


def _added(call: Any, function: ast.FunctionDef) -> list[str]:
    """The keywords that a function gets from the declared options, and not from its source."""
    written = {each.arg for each in ast.walk(function.args) if isinstance(each, ast.arg)}
    parameters = inspect.signature(call).parameters.values()
    return [
        f"{each.name}: {each.annotation} = {each.default!r}"
        for each in parameters
        if each.name not in written
    ]


def _fields(node: ast.ClassDef, lines: list[str]) -> Iterator[str]:
    for field in node.body:
        if isinstance(field, ast.AnnAssign) and not ast.unparse(field.target).startswith("_"):
            code = f"{ast.unparse(field.target)}: {ast.unparse(field.annotation)}"
            default = ast.unparse(field.value) if field.value else ""
            if default and not default.lower().startswith("field("):
                code += f" = {default}"
            yield bullet(code, lines[field.lineno - 1].partition("  # ")[2])


def _is_property(method: ast.FunctionDef) -> bool:
    return any(ast.unparse(decorator).endswith("property") for decorator in method.decorator_list)


def _property(method: ast.FunctionDef) -> str:
    return bullet(f"{method.name}: {_returns(method)}", ast.get_docstring(method) or "")


def _returns(function: ast.FunctionDef) -> str:
    return ast.unparse(function.returns).strip("'") if function.returns else "None"


def _signature(name: str, function: ast.FunctionDef, added: Sequence[str] = ()) -> str:
    def written(argument: ast.arg, default: ast.expr | None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    given = function.args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
    parts = [written(*pair) for pair in zip(given.args, defaults, strict=True) if pair[0].arg != "self"]
    if given.vararg or given.kwonlyargs:
        parts.append(f"*{ast.unparse(given.vararg) if given.vararg else ''}")
    parts += [written(*pair) for pair in zip(given.kwonlyargs, given.kw_defaults, strict=True)]
    parts += added
    if given.kwarg:
        parts.append(f"**{ast.unparse(given.kwarg)}")
    text = f"{name}({', '.join(parts)}) -> {_returns(function)}"
    if len(text) > WIDTH - 30:  # a code block is narrower than the page
        text = "\n".join([f"{name}(", *(f"    {part}," for part in parts), f") -> {_returns(function)}"])
    return f"```python\n{text}\n```"
