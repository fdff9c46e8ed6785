"""The text columns of incident files that are kept to filter on, matched across the files."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from nhdp.geo.headers import find_column
from nhdp.geo.rows import Category
from nhdp.reading.formats.table import TextTable
from nhdp.reading.values.labels import MOST_LABELS, Codebook
from nhdp.reading.values.numbers import NULL_WORDS


class FilterColumns:
    """Keeps the ``required`` columns and, if ``keeps_others``, any other with few values."""

    def __init__(self, required: Collection[str], keeps_others: bool) -> None:
        self._required = required
        self._keeps_others = keeps_others
        self._codebooks = {column: Codebook() for column in required}
        self._too_varied: set[str] = set()
        self.rows = 0

    def of_file(self, table: TextTable, required: dict[str, str], used: Collection[str]) -> dict[str, str]:
        """This file's column for each name that the dataset keeps."""
        kept = dict(required)
        for column in table.searched if self._keeps_others else []:
            if column not in kept.values() and column not in used:
                name = find_column(column, [*self._codebooks, *self._too_varied]) or column
                name = column if name in kept else name
                if table.sample[column].nunique() > MOST_LABELS:
                    self._drop(name)
                elif name not in self._too_varied:
                    kept.setdefault(name, column)
        return kept

    def add(self, cells: pa.Table, kept: dict[str, str]) -> None:
        for name, column in kept.items():
            if name not in self._too_varied:
                codebook = self._codebooks.setdefault(name, Codebook())
                codebook.pad_to(self.rows)
                codebook.add(cells[column])
                if len(codebook) > MOST_LABELS:
                    self._drop(name)
        self.rows += len(cells)

    def finish(self) -> dict[str, Category]:
        categories = {}
        for name in list(self._codebooks):
            codebook = self._codebooks.pop(name)
            codebook.pad_to(self.rows)
            categories[name] = _with_one_blank(codebook.finish())
        return categories

    def _drop(self, name: str) -> None:
        if name not in self._required:
            self._too_varied.add(name)
            self._codebooks.pop(name, None)


def _with_one_blank(category: Category) -> Category:
    """The category with NULL, N/A and the like all turned into one blank label."""
    is_label = np.array([label not in NULL_WORDS for label in category.labels])
    if not any(label and label in NULL_WORDS for label in category.labels):
        return category
    renumbered = (np.cumsum(is_label) * is_label).astype(category.codes.dtype)
    return Category(renumbered[category.codes], ("", *(t for t in category.labels if t not in NULL_WORDS)))
