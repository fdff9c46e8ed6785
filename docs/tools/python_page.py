"""The Python reference, from the signatures and docstrings of the public names."""

import ast
import inspect
from collections.abc import Iterator
from typing import Any

import nhdp
from docs.tools.prose import WIDTH, bullet, docstring, paragraph
from docs.tools.source import definition, public_fields, public_names
from nhdp.api.shown import Maps, Shown
from nhdp.model.summaries.clustering import Clustering
from nhdp.model.summaries.convergence import Check, Tries
from nhdp.model.summaries.credible_ball import CredibleBall

_INTRODUCTION = """[Use nhdp from Python](../how-to/python.md) shows these names at work, and an
[appendix](geo.md) lists those of `nhdp.geo`. In the signatures, `Floats` and `Integers` are NumPy arrays, and
`Data` is a frame or the path of a file. A *unit* is an area: fine units are the small areas, and coarse units
the large ones."""
_MORE_KEYWORDS = """The other [flags for reading](commands.md#flags-for-reading) are keywords too, with
underscores for hyphens, so `--no-piles` becomes `no_piles=True`. One that can be repeated takes a list.
Only `--unmatched` has no keyword."""
_RETURNED = (Clustering, Check, Tries, CredibleBall, Maps)
_WITH_METHODS = (nhdp.Result, nhdp.Fit, nhdp.History, *_RETURNED)


def python_page() -> Iterator[str]:
    yield from ("# Python reference", paragraph(_INTRODUCTION), "## `nhdp`")
    for name in public_names(nhdp):
        yield from _entry(f"nhdp.{name}", getattr(nhdp, name))
    yield from ("## Parts of a result", "The calls above return these. You never need to make one.")
    for kind in _RETURNED:
        yield from _entry(kind.__name__, kind)


def _entry(name: str, thing: Any) -> Iterator[str]:
    node = definition(thing)
    if isinstance(node, ast.FunctionDef):
        yield from (f"### `{name}`", _signature(name, node), *docstring(ast.get_docstring(node)))
        if thing is nhdp.analyze:
            yield paragraph(_MORE_KEYWORDS)
        return
    yield from (f"### class `{name}`", *docstring(ast.get_docstring(node)))
    lines = inspect.getsource(thing).splitlines()
    if fields := [_field(field, lines) for field in public_fields(node)]:
        yield from ("Fields:", "\n".join(fields))
    if thing in _WITH_METHODS:
        inherited = definition(Shown).body if issubclass(thing, Shown) else []
        yield from _methods(node, inherited)


def _methods(node: ast.ClassDef, inherited: list[ast.stmt]) -> Iterator[str]:
    body = [*node.body, *inherited]
    methods = [each for each in body if isinstance(each, ast.FunctionDef) and each.name[0] != "_"]
    if properties := [each for each in methods if _is_property(each)]:
        yield from ("Properties:", "\n".join(map(_property, properties)))
    for method in methods:
        if not _is_property(method):
            label = f"{node.name}.{method.name}"
            yield from (f"#### `{label}`", _signature(label, method), *docstring(ast.get_docstring(method)))


def _field(field: ast.AnnAssign, lines: list[str]) -> str:
    """A field with its type and default, described by the comment at the end of its line."""
    code = f"{ast.unparse(field.target)}: {ast.unparse(field.annotation)}"
    default = ast.unparse(field.value) if field.value else ""
    if default and not default.lower().startswith("field("):
        code += f" = {default}"
    return bullet(code, lines[field.lineno - 1].partition("  # ")[2])


def _is_property(method: ast.FunctionDef) -> bool:
    return any(ast.unparse(decorator).endswith("property") for decorator in method.decorator_list)


def _property(method: ast.FunctionDef) -> str:
    return bullet(f"{method.name}: {_returns(method)}", ast.get_docstring(method) or "")


def _returns(function: ast.FunctionDef) -> str:
    return ast.unparse(function.returns).strip("'") if function.returns else "None"


def _signature(name: str, function: ast.FunctionDef) -> str:
    def written(argument: ast.arg, default: ast.expr | None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    given = function.args
    defaults = [None] * (len(given.args) - len(given.defaults)) + given.defaults
    parts = [written(*pair) for pair in zip(given.args, defaults, strict=True) if pair[0].arg != "self"]
    if given.vararg or given.kwonlyargs:
        parts.append(f"*{ast.unparse(given.vararg) if given.vararg else ''}")
    parts += [written(*pair) for pair in zip(given.kwonlyargs, given.kw_defaults, strict=True)]
    if given.kwarg:
        parts.append(f"**{ast.unparse(given.kwarg)}")
    text = f"{name}({', '.join(parts)}) -> {_returns(function)}"
    if len(text) > WIDTH - 30:  # a code block is narrower than the page
        text = "\n".join([f"{name}(", *(f"    {part}," for part in parts), f") -> {_returns(function)}"])
    return f"```python\n{text}\n```"
