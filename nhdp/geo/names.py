"""What the two levels are called on screen."""

import re
from collections.abc import Iterable
from typing import Literal

import pydantic

from nhdp.wording import plural

Level = Literal["fine", "coarse"]

_NAME_OF_HINT = {
    r"block.?group|blkgrp|\bbg\b": "block group",
    "lsoa": "LSOA",
    "msoa": "MSOA",
    r"(?<!dis)tract": "tract",
    "beat": "beat",
    r"\bpsa\b": "service area",
    "precinct": "precinct",
    "nhood|neighbou?rhood": "neighbourhood",
    "district": "district",
    r"\bwards?\b": "ward",
    "borough": "borough",
    "count(y|ies)": "county",
}


class LevelNames(pydantic.BaseModel, frozen=True, str_strip_whitespace=True):
    """What one area of each level is called, in the singular and as written inside a sentence.

    For example, ``LevelNames(fine="beat", coarse="district")``.
    """

    fine: str = pydantic.Field(default="small area", min_length=1)
    coarse: str = pydantic.Field(default="large area", min_length=1)

    def of(self, level: Level) -> str:
        """The name of the ``"fine"`` or the ``"coarse"`` level."""
        return self.fine if level == "fine" else self.coarse

    @property
    def fine_plural(self) -> str:
        return plural(self.fine)

    @property
    def coarse_plural(self) -> str:
        return plural(self.coarse)


def guess_level_name(hints: Iterable[str]) -> str | None:
    """The kind of unit named by the first telling hint, such as a file's or a column's name."""
    for hint in hints:
        words = re.sub(r"[^a-z]+", " ", hint.lower())
        for pattern, name in _NAME_OF_HINT.items():
            if re.search(pattern, words):
                return name
    return None
