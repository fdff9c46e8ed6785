"""Small pieces of the sentences that users read."""

import re
from collections.abc import Iterable

_LONGEST_ITEM = 60


def listed(items: Iterable[object], most: int = 5) -> str:
    """``a, b, c and 4 more``."""
    texts = [str(item) or "(blank)" for item in items]
    shown = ", ".join(t if len(t) <= _LONGEST_ITEM else f"{t[:_LONGEST_ITEM]}…" for t in texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown


def without_flags(message: str) -> str:
    """Messages name the command's flags in brackets, which mean nothing on a page."""
    return re.sub(r" \(--[a-z-]+(?: (?:and|or) --[a-z-]+)?\)", "", message)


def sentence_case(text: str) -> str:
    """Unlike ``capitalize``, this keeps LSOA as it is."""
    return text[:1].upper() + text[1:]


def plural(noun: str) -> str:
    if noun.endswith("y") and noun[-2:-1] not in "aeiou":
        return f"{noun[:-1]}ies"
    return f"{noun}es" if noun.endswith(("s", "x", "ch", "sh")) else f"{noun}s"


def counted(number: int, noun: str) -> str:
    """``1 row``, ``1,200 rows``."""
    return f"{number:,} {noun if number == 1 else plural(noun)}"
