"""Finding columns by name, whatever their case, accents and spacing."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from nhdp.errors import InputError
from nhdp.wording import listed


@lru_cache(maxsize=1 << 15)
def bare(name: str) -> str:
    """A name's letters and digits alone, in lower case: ``Point X`` and ``point_x`` are both ``pointx``."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())


def find_column(name: str, columns: Collection[str]) -> str | None:
    """The column of just this name, or else the only one with the same bare name, or None."""
    if name in columns:
        return name
    alike = [column for column in columns if bare(column) == bare(name) != ""]
    return alike[0] if len(alike) == 1 else None


def require_column(name: str, columns: Collection[str], file_name: str) -> str:
    """The column that ``find_column`` finds. If there is none, the error lists the file's columns."""
    found = find_column(name, columns)
    if found is None:
        raise InputError(
            f"{file_name} has no column {name}. Its columns are: {listed(columns, 30)}. "
            "Check the name, or rename a column in the file."
        )
    return found


def name_rank(name: str, patterns: Sequence[str]) -> int:
    """The position of the first pattern that the bare name matches, or their number if none does."""
    return next((i for i, pattern in enumerate(patterns) if re.fullmatch(pattern, bare(name))), len(patterns))


def name_matches(name: str, patterns: Sequence[str]) -> bool:
    """Whether the bare name matches any of the patterns."""
    return name_rank(name, patterns) < len(patterns)


def best_named(columns: Iterable[str], patterns: Sequence[str]) -> str | None:
    """The column whose name matches the earliest of the patterns, or None if none matches any."""
    named = [column for column in columns if name_matches(column, patterns)]
    return min(named, key=lambda column: name_rank(column, patterns), default=None)
