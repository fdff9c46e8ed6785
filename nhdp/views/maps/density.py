"""The raw densities of both levels, side by side."""

import numpy as np
import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.detail import typical_cluster
from nhdp.analysis.reported import reported_at
from nhdp.analysis.results import Analysis
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.remembering import while_alive
from nhdp.views.maps.scales import Scale, density_scale, level_colours
from nhdp.views.maps.sheet import MapLayer, MapSheet, Panel, Units
from nhdp.views.text.figures import reported_counts, reported_densities
from nhdp.wording import rounded, sentence_case

LEVELS: tuple[Level, Level] = ("coarse", "fine")  # left to right
_OF_WITHHELD = ("exposure", "count_low", "count_high")  # columns that only a run's tables have


def density_sheet(densities: Densities, note: str = "") -> MapSheet:
    """The two raw maps on one scale, with the coarse one on the left. Withheld counts stay withheld."""
    fine = densities.fine
    coarse = densities.coarse
    if densities.smallest:
        fine = fine.assign(**reported_at(densities, "fine"))
        coarse = coarse.assign(**reported_at(densities, "coarse"))
    names = densities.geography.names
    scale = shared_scale(densities)
    quantity = densities.quantity.capitalize()
    panels = [
        Panel(f"{quantity} by {names.coarse}", "coarse", coarse["density"], scale),
        Panel(f"{quantity} by {names.fine}", "fine", fine["density"], scale),
    ]
    layers = [MapLayer(quantity, panels)]
    period = densities.period.in_brief() if densities.has_period else ""
    units = [
        Units(name, table["id"].tolist(), density_facts(densities, table, period))
        for name, table in ((names.fine, fine), (names.coarse, coarse))
    ]
    return MapSheet(densities.geography, units[0], units[1], layers, note)


@while_alive
def shared_scale(densities: Densities) -> Scale:
    """The one colour scale of every density and cluster, at both levels."""
    both = np.concatenate([densities.fine["density"], densities.coarse["density"]])
    return density_scale(both, densities.unit, densities.quantity.capitalize())


def density_facts(densities: Densities, table: pd.DataFrame, period: str = "") -> dict[str, list[str]]:
    """The tooltip rows that every map starts with. ``period`` is that of the counts, if it is known."""
    table = table.assign(**{name: np.nan for name in _OF_WITHHELD if name not in table})
    facts = {}
    if densities.has_counts:
        facts[f"Incidents, {period}" if period else "Incidents"] = reported_counts(table)
    facts["Land"] = [f"{area:,.{2 if area >= 0.1 else 3}f} km²" for area in table["area_km2"]]
    if densities.selection.per:
        facts[sentence_case(densities.selection.per)] = [f"{base:,.10g}" for base in table["denominator"]]
    return facts | {densities.quantity.capitalize(): reported_densities(table, densities)}


def blanked(facts: dict[str, list[str]], is_withheld: np.ndarray) -> dict[str, list[str]]:
    """The facts, made empty for the units that are withheld. A tooltip leaves out an empty row."""
    if not is_withheld.any():
        return facts
    return {label: np.where(is_withheld, "", column).tolist() for label, column in facts.items()}


@while_alive
def coloured_clusters(analysis: Analysis, level: Level) -> pd.DataFrame:
    """The table of clusters, with the ``colour`` that the maps give each, and its ``range`` in words."""
    found = clusters_of(analysis)
    clusters = found.table(level)
    if analysis.detail:
        colours = level_colours(len(clusters), typical_cluster(found.at(level).labels))
    else:
        colours = shared_scale(analysis.densities).colours(clusters["mean"])
    ends = clusters[["lowest", "highest"]].to_numpy()
    return clusters.assign(
        colour=colours,
        range=[" to ".join(dict.fromkeys(map(rounded, each))) for each in ends],
    )
