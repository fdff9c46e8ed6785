"""What differs between two runs, or over a grid of them."""

import re
from collections.abc import Sequence

import numpy as np

from nhdp.analysis.comparison import Comparison
from nhdp.analysis.results import Analysis
from nhdp.analysis.robustness import Outcome, top_shares
from nhdp.analysis.units import units_of
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.geo.selection import describe_dates
from nhdp.views.text.settings import setting_title
from nhdp.wording import counted, sentence_case

_LONGEST_LABEL = 24  # characters, beyond which shared ends are dropped


def telling_labels(first: Sequence[str], second: Sequence[str]) -> tuple[str, str]:
    """A short label for each of two runs.

    From each run's name, and then whatever else can tell it apart. Ends that both share are dropped.
    """
    old, new = next(((a, b) for a, b in zip(first, second, strict=True) if a != b), ("First", "Second"))
    if max(len(old), len(new)) > _LONGEST_LABEL:
        parts = [re.split(r"(?<=[:;,·]) ", name) for name in (old, new)]
        for end in (0, -1):
            while min(map(len, parts)) > 1 and parts[0][end] == parts[1][end]:
                for each in parts:
                    each.pop(end)
        old, new = (sentence_case(" ".join(each).rstrip(":;,· ")) for each in parts)
    return old, new


def changes(comparison: Comparison, noise: Comparison | None) -> list[str]:
    """What changed, in sentences. ``noise`` sets the first run beside itself under another seed."""
    sentences = [_describe(comparison, level, noise) for level in comparison.levels[::-1]]
    shared = len(comparison.rows("fine")[0])
    most = max(len(units_of(side, "fine")) for side in comparison.sides)
    if shared < most:
        sentences.append(
            f"Only the {counted(shared, comparison.first.names.fine)} in both runs are compared."
        )
    if not comparison.same_data:
        sentences.append("The data differs too, in part by chance. A second seed doesn't measure that.")
    has_tops = all(units_of(side, "fine")["cluster"].max() > 1 for side in comparison.sides)
    if has_tops:
        sentences.append(_describe_top(comparison))
    return sentences


def headline(comparison: Comparison) -> str:
    moved = [
        counted(int(np.count_nonzero(comparison.agreements[level].moves)), comparison.first.names.of(level))
        for level in comparison.levels[::-1]
    ]
    return f"{' and '.join(moved)} change cluster"


def differences(comparison: Comparison) -> list[tuple[str, str, str]]:
    """What differs in the data and the settings, and its value on each side."""
    first, second = (_about_data(side) for side in comparison.sides)
    found = [(name, first[name], second[name]) for name in first if first[name] != second[name]]
    settings = comparison.first.fit.settings.differences(comparison.second.fit.settings)
    return found + [(setting_title(name), *values) for name, values in settings.items()]


def _describe(comparison: Comparison, level: Level, noise: Comparison | None) -> str:
    name = comparison.first.names.of(level)
    found = comparison.agreements[level]
    old, new = (units_of(side, level)["cluster"].max() for side in comparison.sides)
    if old == new:
        clusters = f"Both have {counted(old, f'{name} cluster')}"
    else:
        clusters = f"The {name} clusters go from {old} to {new}"
    if not found.moves.any():
        return f"{clusters}, and no {name} moves."
    up = int((found.moves > 0).sum())
    down = int((found.moves < 0).sum())
    ways = " and ".join(f"{number:,} {way}" for number, way in ((up, "up"), (down, "down")) if number)
    sentence = f"{clusters}. Of {counted(len(found.moves), name)}, “{comparison.labels[1]}” moves {ways}."
    if noise is None or level not in noise.levels:
        return sentence
    chance = noise.agreements[level]
    verdict = "is more than noise" if comparison.exceeds(noise, level) else "may be noise"
    return f"{sentence} Another seed alone moves {np.count_nonzero(chance.moves):,}, so this {verdict}."


def _describe_top(comparison: Comparison) -> str:
    old, new, both = comparison.tops()
    name = comparison.first.names.fine
    first, second = comparison.labels
    return (
        f"The top cluster holds {counted(old, name)} in “{first}” and {new:,} in “{second}”, with {both:,} "
        "in both."
    )


def _about_data(analysis: Analysis) -> dict[str, str]:
    densities = analysis.densities
    undated = densities.selection.model_copy(update={"start": None, "end": None})
    return {
        "Period": describe_dates(densities.start, densities.end) if densities.has_period else "unknown",
        "Selection": densities.source or undated.describe(densities.subject),
        "Incidents": densities.describe_total() if densities.has_counts else "none: it is a column of values",
    }


def periods(comparison: Comparison) -> list[str]:
    """The dates of the earlier run and of the later, in words."""
    return [describe_dates(*comparison.sides[side].densities.period) for side in comparison.in_time or ()]


def robustness_sentence(densities: Densities, outcomes: Sequence[Outcome], detail: int | None = None) -> str:
    if detail == 1:
        return "The detail is set to 1, so each fit shows one cluster. Raise it to see which hot spots hold."
    shares = top_shares(outcomes, len(densities.fine))
    name = densities.geography.names.fine
    counts = [outcome.figures["fine_clusters"] for outcome in outcomes]
    levels = " to ".join(dict.fromkeys(map(str, (min(counts), max(counts)))))
    opening = f"Over {counted(len(outcomes), 'setting')}, the number of {name} clusters is {levels}."
    if max(counts) == 1:
        return f"{opening} So no area stands out as a hot spot."
    unsettled = sum(outcome.figures["converged"] is False for outcome in outcomes)
    always = int(np.sum(shares == 1))
    mostly = np.sum((shares > 0.5) & (shares < 1))
    sentences = [
        opening,
        f"In the top cluster under all of them: {counted(always, name)}. Under most: {mostly:,} more.",
    ]
    if 1 in counts:
        sentences.append(f"Settings that find one cluster, and so no top: {counts.count(1)}.")
    if unsettled:
        sentences.append(f"This counts {counted(unsettled, 'fit')} that stopped before converging.")
    return " ".join(sentences)
