"""Turning a text column into small codes, a chunk at a time."""

import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from nhdp.geo.rows import Category

# A column with more distinct values than this is not offered as a filter.
MOST_LABELS = 1000


class Codebook:
    """A text column that is being read: a code for each row so far, and the label of each code."""

    def __init__(self) -> None:
        self._code_of: dict[str, int] = {}
        self._chunks: list[NDArray[np.unsignedinteger]] = []
        self.rows = 0

    def __len__(self) -> int:
        return len(self._code_of)

    def add(self, cells: pa.Array | pa.ChunkedArray) -> None:
        encoded = pc.dictionary_encode(
            cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        )
        known = self._code_of
        codes = [
            known[text] if text in known else known.setdefault(_label(text), len(known))
            for text in encoded.dictionary.to_pylist()
        ]
        self._chunks.append(np.array(codes, dtype=np.min_scalar_type(len(self)))[np.asarray(encoded.indices)])
        self.rows += len(cells)

    def pad_to(self, rows: int) -> None:
        """Add blanks up to so many rows, for the files that lack this column."""
        if rows > self.rows:
            self.add(pa.repeat("", rows - self.rows))

    def finish(self) -> Category:
        """The whole column, with its labels in reading order (2 before 10) whatever the rows' order."""
        labels = sorted(self._code_of, key=_reading_order)
        renumbered = np.empty(len(labels), dtype=np.min_scalar_type(len(labels)))
        renumbered[[self._code_of[label] for label in labels]] = np.arange(len(labels))
        return Category(
            np.concatenate([renumbered[:0], *(renumbered[c] for c in self._chunks)]), tuple(labels)
        )


def category_of(cells: pa.Array | pa.ChunkedArray) -> Category:
    codebook = Codebook()
    codebook.add(cells)
    return codebook.finish()


def without_house_numbers(addresses: pa.Array | pa.ChunkedArray) -> pa.Array:
    """The addresses with a leading house number turned to zeros.

    That is only the commonest form, but it leaves few distinct addresses for the slower reading of each.
    """
    encoded = pc.dictionary_encode(
        addresses.combine_chunks() if isinstance(addresses, pa.ChunkedArray) else addresses
    )
    return pc.replace_substring_regex(encoded.dictionary, r"^\d[\dXx]{2,}\s+(\S+\s+\w)", r"0000 \1").take(
        encoded.indices
    )


def _label(text: str) -> str:
    # macOS writes é as two characters, and everything else as one.
    return unicodedata.normalize("NFC", text.strip())


def _reading_order(label: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label.casefold()), label
