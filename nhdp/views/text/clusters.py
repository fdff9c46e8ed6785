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
    """By each cluster's number: ``1,240 (2.8%)``."""
    smallest = analysis.densities.smallest
    is_exact = not (analysis.family.estimates_areas or smallest)
    words = {}
    for number, (count, share) in clusters_of(analysis).table(level)[["count", "incidents"]].iterrows():
        figure = f"{count:,.0f}" if is_exact else to_three_figures(count)
        words[number] = count_range(0, smallest - 1) if count < smallest else f"{figure} ({share:.1%})"
    return words
