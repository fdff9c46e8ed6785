"""What is shared says how its counts were changed, and what is exact says what it can reveal."""

from nhdp.analysis.disclosure import SharedAnalysis
from nhdp.analysis.results import Analysis

WHAT_EXACT_FILES_REVEAL = (
    "The files below are exact, so don't publish them. A fraction of a count can place one report on a "
    "street corner, and a run file can give its offence, weekday and hour."
)
WHAT_A_RUN_FILE_REVEALS = (
    "A run file can give one report's street corner, offence, weekday and hour, so don't publish it. "
    "A report (.html) is made to be shared."
)


def what_shared_files_show(smallest: int) -> str:
    withheld = f", and none below {smallest:,}" if smallest else ""
    return f"The report and the figures are made to be shared. They show whole counts{withheld}."


def how_counts_are_shown(analysis: Analysis) -> str:
    """How sharing changed the counts. It is empty where they are as they were counted."""
    if not isinstance(analysis, SharedAnalysis):
        return ""
    sentences = ["Counts are whole numbers: an incident on a border is given to one of its areas."]
    if smallest := analysis.densities.smallest:
        sentences.append(
            f"A count below {smallest:,} is shown as “under {smallest:,}”, and a total that would give one "
            "away as a range."
        )
    return " ".join(sentences)
