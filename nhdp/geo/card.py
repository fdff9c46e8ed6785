"""How the files were read, in a few lines to check before a fit."""

from nhdp.geo.dataset import Dataset
from nhdp.geo.densities import Densities
from nhdp.geo.ledger import OUTCOMES, Ledger
from nhdp.geo.selection import describe_dates
from nhdp.wording import counted, listed

TITLE = "How we read your files"


def reading_card(dataset: Dataset, densities: Densities) -> dict[str, str]:
    names, column = densities.geography.names, dataset.offence_column
    larger = (
        ", at one level"
        if densities.geography.has_one_level
        else f" in {counted(len(densities.coarse), names.coarse)}"
    )
    areas = counted(len(densities.fine), names.fine) + larger
    lost = [f"{counted(len(densities.left_out), names.fine)} that can't be clustered"] * bool(
        len(densities.left_out)
    )
    if not densities.has_counts:
        return {"Values": densities.describe(), "Areas": areas, "Left out": "; ".join(lost) or "nothing"}
    sizes = dataset.offence_sizes
    commonest = listed(sorted(sizes, key=lambda label: -sizes[label]), 3)
    everything = f"all in {column}: {commonest}" if column else "all, with no column to tell them apart"
    return dataset.facts | {
        "Period": describe_dates(*densities.period),
        "Offences": densities.subject or everything,
        "Areas": areas,
        "Left out": "; ".join(filter(None, [uncounted_rows(densities.ledger), *lost])) or "nothing",
    }


def card_lines(card: dict[str, str]) -> list[str]:
    """For a terminal."""
    return [f"{TITLE}:", *(f"  {name}: {text}" for name, text in card.items())]


def uncounted_rows(ledger: Ledger) -> str:
    causes = [
        f"{OUTCOMES[name][0].lower()}: {rows:,}"
        for name, rows in ledger.outcomes().items()
        if rows and name != "counted"
    ]
    return f"{ledger.rows - ledger.counted:,} of {counted(ledger.rows, 'row')} ({', '.join(causes)})" * bool(
        causes
    )
