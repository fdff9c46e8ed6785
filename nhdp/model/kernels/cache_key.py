"""A key for the compiled kernels that changes with their code, and not with its comments or layout."""

import ast
import hashlib
from contextlib import suppress
from pathlib import Path

_KEY_LENGTH = 12  # hexadecimal digits


def cache_key(package: Path, memos: Path) -> str:
    """A digest of the syntax trees of all the Python files under ``package``, less their docstrings.

    Parsing them would slow every start, so the answer is kept in ``memos``, under a digest of their bytes.
    """
    paths = sorted(package.rglob("*.py"))
    sources = {path.relative_to(package).as_posix(): path.read_bytes() for path in paths}
    memo = memos / _digest(sources)
    with suppress(OSError, ValueError):
        key = memo.read_text("ascii")
        if len(key) == _KEY_LENGTH and key.isalnum():  # another process may be half way through writing it
            return key
    key = _digest({name: _syntax(source) for name, source in sources.items()})
    with suppress(OSError):
        memos.mkdir(parents=True, exist_ok=True)
        memo.write_text(key, "ascii")
    return key


def _digest(files: dict[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name, content in files.items():
        digest.update(f"{name} {len(content)} ".encode())
        digest.update(content)
    return digest.hexdigest()[:_KEY_LENGTH]


def _syntax(source: bytes) -> bytes:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            del node.body[0]
    return ast.dump(tree).encode()
