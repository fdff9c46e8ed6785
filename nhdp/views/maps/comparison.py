"""The layers of maps that compare runs: two of them, or a whole grid."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.comparison import FATES, Comparison
from nhdp.analysis.results import HOT_MULTIPLE, Analysis
from nhdp.analysis.robustness import Outcome, top_shares
from nhdp.analysis.units import units_of
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.views.maps import (
    MapLayer,
    MapSheet,
    Panel,
    Scale,
    Units,
    category_scale,
    density_scale,
    density_sheet,
    share_scale,
)
from nhdp.views.maps.density import LEVELS, shared_scale
from nhdp.views.maps.run import PROVISIONAL, SYNTHETIC, badge, withheld_badge
from nhdp.views.text.comparison import periods
from nhdp.views.text.figures import reported_counts, reported_densities
from nhdp.views.text.findings import NOT_CONVERGED
from nhdp.views.text.places import name_of_period

_LIKE_AVERAGES = 2.0  # within this factor, two runs share one colour scale


def comparison_sheet(comparison: Comparison, multiple: float = HOT_MULTIPLE) -> MapSheet:
    scales = colour_scales(comparison)
    clusters = [
        Panel(
            f"{label}: {side.names.of(level)} clusters ({units_of(side, level)['cluster'].max()})",
            level,
            (table := comparison.tables(level)[number])["cluster_mean"],
            scales[number],
            groups=table["cluster"],
        )
        for number, (side, label) in enumerate(zip(comparison.sides, comparison.labels, strict=True))
        for level in comparison.levels
    ]
    layers = [MapLayer("Clusters", clusters), _moves_layer(comparison)]
    if not comparison.same_values:
        raw = [
            Panel(
                f"{label}: {side.densities.quantity} by {side.names.of(level)}",
                level,
                comparison.tables(level)[number]["density"],
                scales[number],
            )
            for number, (side, label) in enumerate(zip(comparison.sides, comparison.labels, strict=True))
            for level in comparison.levels
        ]
        layers.append(MapLayer("As reported", raw))
    if comparison.in_time:
        layers.append(_hot_spot_layer(comparison, multiple))
    coarse, fine = (_units(comparison, level) for level in LEVELS)
    return MapSheet(comparison.first.densities.geography, fine, coarse, layers, _badge(comparison))


def baseline_sheet(analysis: Analysis) -> MapSheet:
    """One run, in the places that it keeps when another is set beside it."""
    sheet = comparison_sheet(Comparison(analysis, analysis))
    levels = clusters_of(analysis).levels
    raw = [
        Panel(
            f"As reported, by {analysis.names.of(level)}",
            level,
            units_of(analysis, level)["density"],
            shared_scale(analysis.densities),
        )
        for level in levels
    ]
    of_trial = f"Cluster in {Comparison.labels[1]}"
    fine, coarse = (
        replace(units, facts={name: column for name, column in units.facts.items() if name != of_trial})
        for units in (sheet.fine, sheet.coarse)
    )
    layer = MapLayer(
        "Baseline", [*sheet.layers[0].panels[: len(levels)], *raw], "The baseline, and what was reported."
    )
    return MapSheet(sheet.geography, fine, coarse, [layer], badge(analysis))


def colour_scales(comparison: Comparison) -> tuple[Scale, Scale]:
    """Each run's colour scale. They share one if their densities are alike enough."""
    first, second = comparison.sides
    if comparison.same_data:
        return shared_scale(first.densities), shared_scale(first.densities)
    low, high = sorted((first.densities.average, second.densities.average))
    if first.densities.unit == second.densities.unit and high <= _LIKE_AVERAGES * low:
        values = np.concatenate([units_of(first, "fine")["density"], units_of(second, "fine")["density"]])
        both = density_scale(values, first.densities.unit, shared_scale(first.densities).title)
        return both, both
    old, new = (
        replace(shared_scale(side.densities), title=f"{shared_scale(side.densities).title} in {label}")
        for side, label in zip(comparison.sides, comparison.labels, strict=True)
    )
    return old, new


def _moves_layer(comparison: Comparison) -> MapLayer:
    scale = category_scale("Cluster", ["Stayed", "Down", "Up"])
    class_of_move = np.array([1, 0, 2])  # for the moves -1, 0 and 1
    panels = [
        Panel(f"Moves by {comparison.first.names.of(level)}", level, class_of_move[found.moves + 1], scale)
        for level, found in comparison.agreements.items()
    ]
    first, second = comparison.labels
    caption = f"Areas whose cluster is higher or lower in “{second}” than in “{first}”."
    return MapLayer("What moved", panels, caption)


def _hot_spot_layer(comparison: Comparison, multiple: float) -> MapLayer:
    assert comparison.in_time
    spots = comparison.hot_spots(multiple)
    chance = share_scale("Chance")
    kinds = category_scale("Hot spot", ["None, or unsure", *map(str.capitalize, FATES)])
    panels = [Panel("Most likely", "fine", spots["fate"].map(["", *FATES].index), kinds)]
    panels += [Panel(f"Chance of a {fate} hot spot", "fine", spots[fate], chance) for fate in FATES[::-1]]
    earlier, later = periods(comparison)
    caption = f"From {earlier} to {later}. Hot is above {multiple:g} times that period's average."
    return MapLayer("Hot spots over time", panels, caption)


def _units(comparison: Comparison, level: Level) -> Units:
    tables = comparison.tables(level)
    facts = {}
    for side, table, label in zip(comparison.sides, tables, comparison.labels, strict=True):
        whose = "" if comparison.same_values else f" in {label}"
        if side.densities.has_counts:
            period = name_of_period(side)
            facts[f"Incidents{whose}, {period}" if period else f"Incidents{whose}"] = reported_counts(table)
        facts[f"{side.densities.quantity.capitalize()}{whose}"] = reported_densities(table, side.densities)
        if level in comparison.levels:
            count = units_of(side, level)["cluster"].max()
            facts[f"Cluster in {label}"] = [f"{cluster} of {count}" for cluster in table["cluster"]]
    return Units(comparison.first.names.of(level), tables[0]["id"].tolist(), facts)


def _badge(comparison: Comparison) -> str:
    notes = [SYNTHETIC] if any(side.synthetic for side in comparison.sides) else []
    for side, label in zip(comparison.sides, comparison.labels, strict=True):
        if not side.fit.converged or side.provisional:
            notes.append(f"{label}: {(PROVISIONAL if side.provisional else NOT_CONVERGED).lower()}")
    notes.append(withheld_badge(comparison.first.densities))
    return " · ".join(filter(None, notes))


def robustness_sheet(densities: Densities, outcomes: Sequence[Outcome], note: str = "") -> MapSheet:
    raw = density_sheet(densities)
    shares = top_shares(outcomes, len(densities.fine))
    share = Panel("In the top cluster", "fine", shares, share_scale("Share of settings"))
    facts = {
        **raw.fine.facts,
        "In the top cluster": [f"{round(s * len(outcomes))} of {len(outcomes)}" for s in shares],
    }
    layer = MapLayer("Robustness", [raw.layers[0].panels[1], share])
    return MapSheet(densities.geography, replace(raw.fine, facts=facts), raw.coarse, [layer], note)
