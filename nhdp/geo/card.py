"""How the files were read, in a few lines to check before a fit."""

from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.ledger import OUTCOMES, Ledger
from nhdp.geo.rows import COUNT_COLUMNS
from nhdp.geo.selection import describe_dates
from nhdp.geo.strays import positions
from nhdp.wording import counted, listed

TITLE = "How we read your files"
_AS_CHOSEN = ("counted", "filtered_out", "repeated", "piled")  # the outcomes of rows that are not lost


def reading_card(dataset: Dataset, densities: Densities) -> dict[str, str]:
    """The card's lines by their headings: what a row is, the period, offences, areas and what is left out."""
    names = densities.geography.names
    areas = counted(len(densities.fine), names.fine)
    if densities.geography.has_one_level:
        areas += ", at one level"
    else:
        areas += f" in {counted(len(densities.coarse), names.coarse)}"
    lost = []
    if len(densities.left_out):
        lost.append(f"{counted(len(densities.left_out), names.fine)} that can't be clustered")
    if not densities.has_counts:
        return {"Values": densities.describe(), "Areas": areas, "Left out": "; ".join(lost) or "nothing"}
    return dataset.facts | {
        "Period": describe_dates(*densities.period) + _beyond(dataset, densities),
        "Offences": densities.subject or _all_offences(dataset),
        "Areas": areas,
        "Left out": "; ".join(filter(None, [uncounted_rows(densities.ledger), *lost])) or "nothing",
    }


def _all_offences(dataset: Dataset) -> str:
    column = dataset.offence_column
    sizes = dataset.offence_sizes
    if not column and dataset.rows.counts:
        return "all that those counts hold"
    if not column:
        return "all, with no column to tell them apart"
    labels = dataset.usual.get(column, sizes)
    commonest = listed(sorted(labels, key=lambda label: -sizes[label]), 3)
    if column == COUNT_COLUMNS:
        return commonest
    return f"in {column}: {commonest}" if column in dataset.usual else f"all in {column}: {commonest}"


def _beyond(dataset: Dataset, densities: Densities) -> str:
    """A clause on the rows that no user filtered out, but that lie beyond the period. It can be blank."""
    selection = densities.selection
    rows = dataset.rows
    first, last = positions(rows.day, densities.period)
    early = 0 if selection.start else first - rows.undated
    late = 0 if selection.end else len(rows.day) - last
    return f", which leaves out {counted(int(early + late), 'row')} of other dates" if early + late else ""


def card_lines(card: dict[str, str]) -> list[str]:
    """The card as lines for a terminal."""
    return [f"{TITLE}:", *(f"  {name}: {text}" for name, text in card.items())]


def uncounted_rows(ledger: Ledger) -> str:
    """How many of the chosen rows were lost and why, or a blank. Rows that are filtered out are not lost."""
    lost = {name: rows for name, rows in ledger.outcomes().items() if rows and name not in _AS_CHOSEN}
    if not lost:
        return ""
    causes = ", ".join(f"{OUTCOMES[name][0].lower()}: {rows:,}" for name, rows in lost.items())
    total = sum(lost.values())
    noun = "row" if total + ledger.counted == ledger.rows else "chosen row"
    return f"{total:,} of {counted(total + ledger.counted, noun)} ({causes})"
