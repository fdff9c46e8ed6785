"""Telling which rows are of one incident. Ids are kept as 8-byte hashes, since millions are distinct."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

NO_ID = 0  # the hash of a row that has no usable id
_LONGEST_ID = 128  # bytes that are hashed
_BLOCK_ROWS = 1 << 18  # at a time, so that no second array of all the keys is held


def id_hashes(cells: pa.Array | pa.ChunkedArray) -> NDArray[np.uint64]:
    """A hash of each cell's id.

    One hash for 0123, 123 and 123.00. ``NO_ID`` for 0, text with no digit, and a rounded 2.01E+11.
    """
    text = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    if not len(text):
        return np.empty(0, dtype=np.uint64)
    text = pc.ascii_ltrim(pc.ascii_trim_whitespace(text.cast(pa.string())), "0")
    shorter = pc.ascii_rtrim(text, "0")
    text = pc.if_else(pc.ends_with(shorter, "."), pc.ascii_rtrim(shorter, "."), text)
    # Padded to whole words of 8 bytes, all the ids can be hashed a word at a time.
    width = 8 * (min(pc.max(pc.binary_length(text)).as_py(), _LONGEST_ID - 1) // 8 + 1)
    padded = pc.binary_slice(pc.ascii_rpad(text, width, "\0").cast(pa.binary()), 0, width)
    letters = np.frombuffer(padded.buffers()[2], np.uint8, len(text) * width).reshape(-1, width)
    hashes, has_digit, has_plus = (np.zeros(len(text), dtype=np.uint64) for _ in range(3))
    digits = (letters - ord("0") < 10).view(np.uint64)
    pluses = (letters == ord("+")).view(np.uint64)
    # From the last word back, so that padding, which mixes to 0, changes nothing.
    for word in reversed(range(width // 8)):
        hashes = mixed(hashes ^ letters.view(np.uint64)[:, word])
        has_digit |= digits[:, word]
        has_plus |= pluses[:, word]
    hashes[(has_digit == 0) | (has_plus != 0)] = NO_ID
    return hashes


def mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The values scrambled one to one, with 0 left as it is."""
    return pd.util.hash_array(values)


def _with_days(hashes: NDArray[np.uint64], days: NDArray[np.int32]) -> NDArray[np.uint64]:
    """A hash of each id on its day, since case numbers often start again each year."""
    return np.where(hashes == NO_ID, hashes, hashes + mixed(days.astype(np.uint64)))


def incident_codes(hashes: NDArray[np.uint64], days: NDArray[np.int32]) -> NDArray[np.int32] | None:
    """A code for each id and date that several rows have, and ``ALONE`` for the rest."""
    blocks = [slice(start, start + _BLOCK_ROWS) for start in range(0, len(hashes), _BLOCK_ROWS)]
    ordered = np.empty_like(hashes)
    for block in blocks:
        ordered[block] = _with_days(hashes[block], days[block])
    ordered.sort()
    repeated = pd.unique(ordered[1:][(ordered[1:] == ordered[:-1]) & (ordered[1:] != NO_ID)])
    del ordered
    if not len(repeated):
        return None
    known = pd.Index(repeated)
    codes = np.empty(len(hashes), np.int32)
    for block in blocks:
        codes[block] = known.get_indexer(_with_days(hashes[block], days[block]))  # -1 is ALONE
    return codes
