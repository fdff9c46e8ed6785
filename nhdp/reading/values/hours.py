"""The hour of the day, as it is written."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from nhdp.geo.rows import NO_HOUR

_CLOCK = r"(?i)(?:^|[T ])(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d))?(?:\.\d+)? ?(?P<half>[ap]?)"
_MILITARY = r"^(?P<hour>\d?\d?)(?P<minute>\d\d)(?P<second>)(?P<half>)$"


def hours_of(cells: pa.Array | pa.ChunkedArray, alone: bool) -> NDArray[np.uint8]:
    """Each cell's hour, from 0 to 23, or ``NO_HOUR``. ``alone`` says that the cells have no date.

    Exactly midnight usually stands in for an unknown time, so it is no hour.
    """
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    encoded = pc.dictionary_encode(cells) if alone else _encoded_times(cells)
    parts = pc.extract_regex(encoded.dictionary, _CLOCK)
    if alone:
        parts = pc.coalesce(parts, pc.extract_regex(encoded.dictionary, _MILITARY))
    hour, minute, second = (
        pc.utf8_lpad(pc.struct_field(parts, name), 1, "0").cast(pa.int16()).fill_null(99).to_numpy()
        for name in ("hour", "minute", "second")
    )
    half = pc.utf8_lower(pc.struct_field(parts, "half")).fill_null("").to_numpy(zero_copy_only=False)
    hour = np.where((half != "") & (hour <= 12), hour % 12 + 12 * (half == "p"), hour)
    is_known = (hour < 24) & (minute < 60) & (hour + minute + second > 0)
    return np.where(is_known, hour, NO_HOUR).astype(np.uint8)[np.asarray(encoded.indices)]


def _encoded_times(cells: pa.Array) -> pa.DictionaryArray:
    """The cells by their distinct values, which are few if a date of ten characters can be cut off."""
    ends = pc.dictionary_encode(pc.utf8_slice_codeunits(cells, len("2020-01-01")))
    is_cut_right = pc.all(pc.match_substring_regex(ends.dictionary, r"^$|^[T ]")).as_py()
    return ends if is_cut_right else pc.dictionary_encode(cells)
