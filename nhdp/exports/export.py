"""An answer on its way to a file, with where it came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from importlib.metadata import version
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from nhdp.geo.ledger import OUTCOMES
from nhdp.version import __version__
from nhdp.views.answers.answer import Answer

CAVEAT = "This shows reported incidents by place. It does not show risk, or anything about people."

AnyAnswer = TypeVar("AnyAnswer", bound=Answer, covariant=True)


class Origin(NamedTuple):
    title: str
    dataset: str  # its name, which says so if it is synthetic
    is_synthetic: bool
    made: datetime
    nhdp_version: str
    verb: str = "Made"  # for when it was


@dataclass(frozen=True, eq=False)
class Export(Generic[AnyAnswer]):
    answer: AnyAnswer
    origin: Origin
    level: str = "fine"  # the table, for a format that holds only one
    layer: str = ""  # for a report or a figure; the first, unless named
    smallest: int = 0  # the least count that a report or a figure shows
    # By suffix, what writes each format that only this kind of answer has.
    own_formats: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)

    def shared(self) -> AnyAnswer:
        """The answer as a report, a figure or a notebook's maps may show it."""
        return self.answer.shared(self.smallest).opened_on(self.layer)

    def about_method(self) -> dict[str, str]:
        return self.answer.settings | {
            self.origin.verb: f"{self.origin.made:%Y-%m-%d %H:%M} UTC, with nhdp {self.origin.nhdp_version}",
            "Exported with": f"nhdp {__version__}, NumPy {np.__version__}, Numba {version('numba')}",
        }


def basis_of(answer: Answer) -> str:
    """What the answer is based on, and what it doesn't show."""
    return f"Based on {answer.densities.describe()}. {CAVEAT}"


def about_data(answer: Answer, origin: Origin) -> dict[str, str]:
    densities = answer.densities
    facts = {
        "Dataset": origin.dataset,
        "Based on": densities.describe(),
        "Selection": densities.describe_selection(),
        "Unit": densities.unit,
    }
    filters = densities.selection.where
    return facts | {f"Filter: {column}": "; ".join(values) for column, values in filters.items()}


def rows_of(answer: Answer) -> list[tuple[str, int, str]]:
    """What became of the files' rows: each outcome, its rows and its meaning. Empty if that isn't known."""
    ledger = answer.densities.ledger
    outcomes = [(OUTCOMES[name][0], rows, OUTCOMES[name][1]) for name, rows in ledger.outcomes().items()]
    return [("Rows in the files", ledger.rows, ""), *outcomes] if ledger.rows else []
