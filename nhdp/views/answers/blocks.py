"""What an answer is written in. All text may be users' own, and whoever shows it must keep it plain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from nhdp.views.maps import MapLayer, MapSheet

if TYPE_CHECKING:
    import altair as alt


@dataclass(frozen=True)
class Sentences:
    """Findings, shown as a list."""

    sentences: Sequence[str]


@dataclass(frozen=True)
class Paragraph:
    """``lead`` runs straight into the text, and ``stress`` follows it after a space. Both stand out."""

    text: str
    lead: str = ""
    stress: str = ""
    is_quiet: bool = False  # as a caption is


class Column(NamedTuple):
    title: str
    kind: Literal["figure", "text", "place"] = "figure"  # a place's name can be long, and may wrap anywhere
    help: str = ""


class Cell(NamedTuple):
    """A table's cell that is more than its text."""

    text: str
    aside: str = ""  # shown after it, more quietly
    mark: str = ""  # a short warning
    colour: str = ""  # of a swatch before it
    rank: int = 0  # a zone's number before it

    @staticmethod
    def of(content: "Cell | str") -> "Cell":
        return content if isinstance(content, Cell) else Cell(content)

    @staticmethod
    def of_area(name: str, id: str) -> "Cell":
        """The name leads, with the id beside it."""
        return Cell(id) if name in ("", id) else Cell(name, id)

    def in_words(self) -> str:
        """For a table that can hold only text."""
        rank = f"{self.rank}. " if self.rank else ""
        return rank + " · ".join(filter(None, [self.text, self.aside, self.mark]))


@dataclass(frozen=True)
class Listing:
    """A table to read, with its figures already in words. A report shows only the first rows of a long one.

    Several in one section are told apart by their titles.
    """

    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell | str]]
    title: str = ""
    if_empty: str = ""

    @staticmethod
    def of_columns(first: Column, cells: Sequence[Cell], figures: Mapping[str, Sequence[str]]) -> "Listing":
        """A column that says what each row is, and then columns of figures by their titles."""
        return Listing([first, *map(Column, figures)], list(zip(cells, *figures.values(), strict=True)))


class Card(NamedTuple):
    rank: int
    title: str
    summary: Paragraph
    details: dict[str, str]


@dataclass(frozen=True)
class Cards:
    """A few lines on each of some ranked places."""

    cards: Sequence[Card]


@dataclass(frozen=True)
class Picture:
    """One layer as a still picture, in a report. A page has the live maps instead."""

    sheet: MapSheet
    layer: MapLayer
    description: str  # for someone who can't see it


@dataclass(frozen=True)
class Maps(Picture):
    """Where a report has its live maps. Only the first is live, and any other is a still picture."""


Block = Sentences | Paragraph | Listing | Cards | Picture


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]
    is_half: bool = False  # it can stand beside another


class Chart(NamedTuple):
    title: str
    chart: "alt.LayerChart"
    legend: str


class AreaStory(NamedTuple):
    """What a page says beside the maps about the area that was clicked."""

    paragraphs: Sequence[Paragraph]
    charts: Sequence[Chart] = ()
