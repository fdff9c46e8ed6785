"""Finds lines that have to be decoded, and not just read. ``make lint`` runs it on the source."""

import ast
import sys
from pathlib import Path

SOURCE = ("app.py", "pages", "nhdp", "benchmarks", "data", "docs/tools")


def habits_in(code):
    """The line of each habit, with what to write instead."""
    checks = (
        (_is_parallel_assignment, "write one assignment a line"),
        (_is_multiplied_by_truth, "write a conditional expression, and don't multiply by a truth value"),
        (_is_nested_conditional, "write an if statement, and don't nest conditional expressions"),
    )
    nodes = ast.walk(ast.parse(code))
    return sorted((node.lineno, advice) for node in nodes for is_habit, advice in checks if is_habit(node))


def _is_parallel_assignment(node):
    """A swap is allowed, and so is any other whose later values need what its earlier targets held."""
    if not (isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple)):
        return False
    if not isinstance(node.targets[0], ast.Tuple):
        return False
    values = node.value.elts
    for position, target in enumerate(node.targets[0].elts):
        read_later = {ast.unparse(part) for value in values[position + 1 :] for part in ast.walk(value)}
        if ast.unparse(target) in read_later:
            return False
    return True


def _is_multiplied_by_truth(node):
    """An array can still be multiplied by a mask."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
    if is_text or isinstance(node.left, ast.JoinedStr | ast.List):
        return not _is_a_number(node.right)
    return ast.unparse(node.right).startswith(("bool(", "not "))


def _is_a_number(node):
    text = ast.unparse(node)
    is_length = isinstance(node, ast.Call) and text.startswith("len(")
    return isinstance(node, ast.Constant | ast.BinOp) or is_length or text.isupper() or text == "count"


def _is_nested_conditional(node):
    if not isinstance(node, ast.IfExp):
        return False
    return any(isinstance(part, ast.IfExp) for part in ast.walk(node) if part is not node)


def main():
    roots = [Path(name) for name in SOURCE]
    paths = [path for root in roots for path in ([root] if root.is_file() else sorted(root.rglob("*.py")))]
    found = [
        f"{path}:{line}: {advice}" for path in paths for line, advice in habits_in(path.read_text("utf-8"))
    ]
    sys.exit("\n".join(found) or None)


if __name__ == "__main__":
    main()
