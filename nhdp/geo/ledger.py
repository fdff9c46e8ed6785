"""The account of every row in the files."""

from typing import Self

import pydantic

# Each outcome's label and meaning.
OUTCOMES = {
    "counted": ("Counted", "Chosen by the filters, and inside the chosen region."),
    "filtered_out": ("Filtered out", "Not in the chosen dates, offences or region."),
    "no_location": ("No location", "The location is blank, is not a number, or is (0, 0) or (-1, -1)."),
    "outside": ("Outside the map", "Has a location, but in none of the boundaries."),
    "other_units": ("In other units", "Coordinates in feet or metres among degrees, or the reverse."),
    "no_date": ("No date", "The date is blank or can't be read."),
    "no_count": ("No count", "The row's count is blank."),
    "repeated": ("Repeats", "A further row of an incident that is counted once."),
    "piled": ("On a pile", "On one of the points that hold implausibly many incidents."),
    "malformed": ("Malformed", "Has more cells than the header, so its columns can't be told apart."),
}


class Ledger(pydantic.BaseModel, frozen=True):
    """What became of every row in the files. The outcomes add up to ``rows``.

    Attributes:
        rows: all the rows.
        counted: chosen by the filters, and inside the region.
        no_location: with a location that is blank, no number, or a placeholder such as (0, 0).
        outside: with a location, but in none of the boundaries.
        filtered_out: not in the chosen dates, offences or region.
        other_units: with coordinates in feet or metres among degrees, or the reverse.
        no_date: with a date that is blank or can't be read.
        no_count: with a blank count.
        malformed: with more cells than the header.
        repeated: further rows of incidents that are counted once.
        piled: left out, on a point that holds implausibly many.
        shared: those of the counted that went to several units. It is not an outcome of its own.
    """

    rows: int
    counted: int
    no_location: int = 0
    outside: int = 0
    filtered_out: int = 0
    other_units: int = 0
    no_date: int = 0
    no_count: int = 0
    malformed: int = 0
    repeated: int = 0
    piled: int = 0
    shared: int = 0

    @pydantic.model_validator(mode="after")
    def _adds_up(self) -> Self:
        if sum(self.outcomes().values()) != self.rows:
            raise ValueError("the outcomes don't add up to the rows")
        return self

    def outcomes(self) -> dict[str, int]:
        """The four usual outcomes, and any other that some row had."""
        usual = ("counted", "filtered_out", "no_location", "outside")
        return {name: getattr(self, name) for name in OUTCOMES if name in usual or getattr(self, name)}

    def with_total(self) -> dict[str, int]:
        """The number of ``rows``, and then the ``outcomes``."""
        return {"rows": self.rows, **self.outcomes()}
