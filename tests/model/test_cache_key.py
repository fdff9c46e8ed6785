"""Kernels are compiled again when their code changes, and only then."""

import importlib.util
import sys

import pytest

from nhdp.model.kernels import cache_key as keys
from nhdp.model.kernels import jit

PLAIN = """
from nhdp.model.kernels.jit import kernel

@kernel
def doubled(x):
    return 2 * x
"""
EXPLAINED = '''
"""A module's docstring."""

from nhdp.model.kernels.jit import kernel


# A comment, which moves the function down.
@kernel
def doubled(x):
    """A function's docstring."""
    return (
        2 * x  # and another layout
    )
'''


@pytest.fixture
def source(tmp_path):
    (tmp_path / "package" / "moves").mkdir(parents=True)
    return tmp_path / "package" / "moves" / "move.py"


@pytest.fixture
def key_of(source, tmp_path):
    def key(text):
        source.write_text(text)
        return keys.cache_key(tmp_path / "package", tmp_path / "memos")

    return key


def test_the_key_follows_the_code_and_not_its_comments(key_of):
    assert key_of(PLAIN) == key_of(EXPLAINED) != key_of(PLAIN.replace("2", "3"))


def test_unchanged_sources_are_not_parsed_again(key_of, monkeypatch):
    first = key_of(PLAIN)
    monkeypatch.delattr(keys, "_syntax")
    assert key_of(PLAIN) == first


def test_a_memo_that_is_damaged_or_cannot_be_written_is_done_without(key_of, tmp_path):
    first = key_of(PLAIN)
    (memo,) = (tmp_path / "memos").iterdir()
    memo.write_text(first[:5])
    assert key_of(PLAIN) == first
    assert keys.cache_key(tmp_path / "package", memo / "under a file") == first


def test_a_kernel_is_loaded_after_new_comments_and_compiled_after_new_code(
    key_of, source, tmp_path, monkeypatch
):
    def answer_and_cache_hits(text):
        monkeypatch.setattr(jit, "_CACHE_FOLDER", tmp_path / f"kernels-{key_of(text)}")
        module = importlib.util.module_from_spec(importlib.util.spec_from_file_location("move", source))
        monkeypatch.setitem(sys.modules, "move", module)
        exec(compile(text, source, "exec"), vars(module))
        return module.doubled(5), module.doubled.stats.cache_hits.total()

    assert answer_and_cache_hits(PLAIN) == (10, 0)
    assert answer_and_cache_hits(EXPLAINED) == (10, 1)
    assert answer_and_cache_hits(PLAIN.replace("2", "3")) == (15, 0)
