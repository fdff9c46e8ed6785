"""Small pieces of the sentences that users read: lists, plurals and numbers."""

import math
from collections.abc import Iterable

_LONGEST_ITEM = 60  # characters


def listed(items: Iterable[object], most: int = 5, longest: int = _LONGEST_ITEM) -> str:
    """The first few items, as ``a, b, c and 4 more``."""
    texts = [str(item) or "(blank)" for item in items]
    shown = ", ".join(t if len(t) <= longest else f"{t[:longest]}…" for t in texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown


def sentence_case(text: str) -> str:
    """The text with a capital first letter. Unlike ``capitalize``, this keeps LSOA as it is."""
    return text[:1].upper() + text[1:]


def plural(noun: str) -> str:
    if noun.endswith("y") and noun[-2:-1] not in "aeiou":
        return f"{noun[:-1]}ies"
    return f"{noun}es" if noun.endswith(("s", "x", "ch", "sh")) else f"{noun}s"


def counted(number: int, noun: str) -> str:
    """The number with its noun: ``1 row``, ``1,200 rows``."""
    return f"{number:,} {noun if number == 1 else plural(noun)}"


def rounded(value: float, figures: int = 3) -> str:
    """So many significant figures, or a whole number where it is larger. Never ``2e+04``."""
    if not 0 < abs(value) < 10 ** (figures - 1) - 0.05:
        return f"{value:,.0f}"
    return f"{value:.{figures - 1 - math.floor(math.log10(abs(value)))}f}"


def to_three_figures(value: float) -> str:
    """The value to three significant figures, as a whole number: ``48``, ``3,160``."""
    significant = float(f"{value:.3g}")
    return f"{significant:,.0f}"


def count_range(low: float, high: float) -> str:
    """What is shown in place of a count that is withheld: ``under 5``, or ``47 to 51``."""
    return f"{low:,.0f} to {high:,.0f}" if low else f"under {high + 1:,.0f}"


def chance(share: float) -> str:
    """A chance as a percentage. It is never 0% or 100%, since finitely many draws can't show certainty."""
    if share > 0.99:
        return ">99%"
    return "<1%" if share < 0.01 else f"{share:.0%}"


def duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} min"
