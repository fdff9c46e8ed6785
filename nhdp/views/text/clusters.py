"""The incidents of each cluster, for its table on the page and in the report."""

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import Analysis
from nhdp.geo.names import Level
from nhdp.wording import count_range, to_three_figures


def cluster_count_title(analysis: Analysis) -> str:
    if analysis.is_of_today:
        return "Expected incidents a year"
    return "Expected incidents" if analysis.family.estimates_areas else "Incidents"


def cluster_counts(analysis: Analysis, level: Level) -> dict[int, str]:
    """Each cluster's incidents in words, by its number: ``1,240 (2.8%)``."""
    smallest = analysis.densities.smallest
    is_exact = not (analysis.family.estimates_areas or smallest)
    words = {}
    table = clusters_of(analysis).table(level)
    for number, (count, share) in table[["count", "incidents"]].iterrows():
        figure = f"{count:,.0f}" if is_exact else to_three_figures(count)
        words[number] = count_range(0, smallest - 1) if count < smallest else f"{figure} ({share:.1%})"
    return words
