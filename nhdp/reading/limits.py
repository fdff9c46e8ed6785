"""How large an input may be. Each limit is well above what cities have, and is checked before long work."""

from typing import NamedTuple

from nhdp.errors import InputError

_GB = 10**9


class Limit(NamedTuple):
    """The most of something that is read, with advice for an input that has more."""

    most: int
    unit: str
    way_out: str

    def check(self, amount: int, name: str) -> None:
        """Refuse the input called ``name`` if ``amount`` is past the limit."""
        if amount > self.most:
            raise InputError(f"{name} is over the limit of {self}. {self.way_out}")

    def __str__(self) -> str:
        in_bytes = self.unit.startswith("GB")
        return f"{self.most / _GB:g} {self.unit}" if in_bytes else f"{self.most:,} {self.unit}"


_CUT = "Export fewer years or columns, or only your region."
FILE_SIZE = Limit(20 * _GB, "GB a file", _CUT)
UNPACKED_SIZE = Limit(20 * _GB, "GB unpacked", _CUT)
# Workbooks and GeoJSON can't be read a block at a time.
IN_MEMORY_SIZE = Limit(
    2 * _GB, "GB for a format that is read whole", "Save it as CSV, Parquet or a GeoPackage."
)
ZIP_MEMBERS = Limit(5_000, "files in a zip", "Zip only the files that you need.")
ROWS = Limit(100_000_000, "rows", "Export fewer years, or only your region.")
COLUMNS = Limit(20_000, "columns", "Export only the columns that you need.")
UNITS = Limit(1_000_000, "areas", "Cut the boundaries to your region.")
VERTICES = Limit(100_000_000, "vertices", "Cut the boundaries to your region, or simplify them.")
