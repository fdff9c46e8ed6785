"""The layers of a run's maps."""

from dataclasses import replace

import numpy as np

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.draws import plausible_bounds
from nhdp.analysis.getis_ord import VERDICTS, can_compare, getis_ord
from nhdp.analysis.habits import MOSTLY
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.analysis.zones import zones_of
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.remembering import while_alive
from nhdp.views.maps import MapLayer, MapSheet, Panel, Units, share_scale
from nhdp.views.maps.density import LEVELS, blanked, coloured_clusters, density_facts, shared_scale
from nhdp.views.maps.scales import NEUTRAL, certainty_scale, class_scale, density_scale
from nhdp.views.text.figures import range_with_unit, with_unit
from nhdp.views.text.findings import NOT_CONVERGED, describe_threshold
from nhdp.views.text.places import name_of_period
from nhdp.wording import chance, sentence_case

SYNTHETIC = "Synthetic data"
PROVISIONAL = "Provisional"
ONE_MAP = "One map"
ONE_MAP_KEY = "one-map"
_SHRUNKEN = 1 / 3  # of the raw scale's top, below which the estimates get a scale of their own
_VERDICT_COLOURS = ("#5aa5dc", NEUTRAL, "#f0a488", "#a8103c")


def run_sheet(analysis: Analysis, threshold: float | None = None) -> MapSheet:
    threshold = analysis.usual_threshold if threshold is None else threshold
    when = f", {name_of_period(analysis)}" if analysis.is_of_today else ""
    raw = _row(analysis, f"{analysis.densities.quantity.capitalize()} by {{}}{when}", "density")
    if analysis.method.bayesian:
        further = [
            _estimate_layer(analysis, raw),
            _interval_layer(analysis),
            _threshold_layer(analysis, raw, threshold),
            _certainty_layer(analysis),
            _hidden_layer(analysis, raw),
            plausible_layer(analysis),
        ]
    else:
        further = [_hidden_layer(analysis, raw)]
    fine = run_units(analysis, "fine", threshold)
    coarse = run_units(analysis, "coarse", threshold)
    layers = [layer for layer in further if not (analysis.has_one_level and layer.key == "hidden-hot-spots")]
    # Where there is only one cluster, the estimates lead.
    position = 1 if clusters_of(analysis).is_unsorted else 0
    layers.insert(position, _cluster_layer(analysis, raw))
    if can_compare(analysis.densities):
        layers.append(_getis_ord_layer(analysis))
    return MapSheet(analysis.densities.geography, fine, coarse, layers, badge(analysis))


def one_map(sheet: MapSheet) -> MapLayer:
    """The answer alone: the small areas' clusters, or their estimates if there is only one."""
    panels = sheet.layer().panels
    zones = " The leading zones are outlined and numbered." if np.any(panels[-1].zones) else ""
    return MapLayer(ONE_MAP, panels[-1:], f"Figures are {panels[0].scale.unit}.{zones}")


def _cluster_layer(analysis: Analysis, raw: list[Panel]) -> MapLayer:
    found = clusters_of(analysis)
    clusters = [cluster_panel(analysis, level) for level in found.levels]
    marks = {}
    if not analysis.detail:
        marks = {str(number): mean for number, mean in enumerate(found.at("fine").means, 1)}
    clusters[-1] = replace(clusters[-1], zones=zones_of(analysis).numbers)
    quantity = analysis.densities.quantity
    caption = (
        f"The {quantity} maps show what was reported. The cluster maps sort the areas into a few levels of "
        f"{quantity}{' today' if analysis.is_of_today else ''}."
    )
    if "coarse" in found.levels:
        return MapLayer("Clusters", raw + clusters, caption, marks, last_leads=True)
    if not analysis.has_one_level:
        caption += f" This method doesn't cluster {analysis.names.coarse_plural}."
    return MapLayer("Clusters", raw[1:] + clusters, caption, marks)


def _estimate_layer(analysis: Analysis, raw: list[Panel]) -> MapLayer:
    title = _estimate_title(analysis)
    quantity = analysis.densities.quantity
    today = " today" if analysis.is_of_today else ""
    caption = (
        f"The estimates are each area's {quantity}{today} with chance taken out, beside what was reported."
        if analysis.family.estimates_areas
        else f"Each area's own {quantity} is shown beside the level of its cluster."
    )
    return MapLayer(
        title, raw + _row(analysis, f"{title} by {{}}", "estimate"), caption, address="posterior-mean"
    )


def _estimate_title(analysis: Analysis) -> str:
    return (
        f"Estimated {analysis.densities.quantity}" if analysis.family.estimates_areas else "Cluster's level"
    )


def _subject(analysis: Analysis) -> str:
    """What the model's intervals and chances are of."""
    own = f"an area's true {analysis.densities.quantity}"
    return own if analysis.family.estimates_areas else "the level of an area's cluster"


def _interval_layer(analysis: Analysis) -> MapLayer:
    panels = [
        Panel(
            f"{word}, by {analysis.names.of(level)}",
            level,
            analysis.shown(level, analysis.interval(level)[end]),
            shared_scale(analysis.densities),
        )
        for end, word in enumerate(("At least", "At most"))
        for level in LEVELS
    ]
    caption = f"With a chance of 90%, {_subject(analysis)} lies between these two ends."
    return MapLayer("Likely range", panels, caption, address="interval")


def _threshold_layer(analysis: Analysis, raw: list[Panel], threshold: float) -> MapLayer:
    scale = share_scale(f"Chance above {with_unit(threshold, analysis.densities)}")
    chances = [
        Panel(
            f"Chance by {analysis.names.of(level)}",
            level,
            analysis.shown(level, analysis.chance_above(level, threshold)),
            scale,
        )
        for level in LEVELS
    ]
    caption = f"The green maps give the chance that {_subject(analysis)} is above "
    return MapLayer("Above threshold", raw + chances, f"{caption}{describe_threshold(analysis, threshold)}.")


def _certainty_layer(analysis: Analysis) -> MapLayer:
    levels = clusters_of(analysis).levels
    sure = certainty_scale("Chance of being in its cluster")
    certainty = [
        Panel(f"Certainty by {analysis.names.of(level)}", level, units_of(analysis, level)["certainty"], sure)
        for level in levels
    ]
    clusters = [cluster_panel(analysis, level) for level in levels]
    certainty[-1] = replace(certainty[-1], zones=zones_of(analysis).numbers)
    caption = "The green maps show how sure each area's cluster is. A pale area could as well be in another."
    return MapLayer("How sure", clusters + certainty, caption, address="certainty")


def _hidden_layer(analysis: Analysis, raw: list[Panel]) -> MapLayer:
    names = analysis.names
    panels = [replace(panel, highlight=units_of(analysis, panel.level)["hidden"]) for panel in raw]
    if units_of(analysis, "fine")["hidden"].any():
        caption = (
            f"Ringed: {names.fine_plural} in a high cluster whose {names.coarse} is not among the highest "
            "tenth."
        )
    else:
        caption = f"None: no {names.fine} in a high cluster lies in an ordinary {names.coarse}."
    return MapLayer("Hidden hot spots", panels, caption)


def _getis_ord_layer(analysis: Analysis) -> MapLayer:
    scale = class_scale("Gi*", VERDICTS, _VERDICT_COLOURS, ())
    verdicts = getis_ord(analysis.densities)["verdict"].map(VERDICTS.index)
    panels = [cluster_panel(analysis, "fine"), Panel("Getis-Ord Gi*", "fine", verdicts, scale)]
    caption = (
        "Gi* is the hot spot test of most GIS tools. It pools each area with its neighbours, so it can "
        "miss a lone hot spot."
    )
    zones = zones_of(analysis).numbers
    return MapLayer("Gi*", [replace(panel, zones=zones) for panel in panels], caption, address="getis-ord")


def cluster_panel(analysis: Analysis, level: Level) -> Panel:
    units = units_of(analysis, level)
    title = f"Clusters by {analysis.names.of(level)} ({units['cluster'].max()})"
    if not analysis.detail:
        return Panel(title, level, units["cluster_mean"], shared_scale(analysis.densities), units["cluster"])
    clusters = coloured_clusters(analysis, level)
    name = sentence_case(f"{analysis.names.of(level)} clusters")
    scale = class_scale(name, *(clusters[column].tolist() for column in ("name", "colour", "range")))
    return Panel(title, level, units["cluster"] - 1, replace(scale, unit=analysis.densities.unit))


def badge(analysis: Analysis) -> str:
    """What must stay with the maps, even in a screenshot."""
    fit = analysis.fit
    notes = (
        SYNTHETIC if analysis.synthetic else "",
        fit.settings.describe(),
        PROVISIONAL if analysis.provisional else "",
        "" if analysis.provisional or fit.converged else NOT_CONVERGED,
        withheld_badge(analysis.densities),
    )
    return " · ".join(filter(None, notes))


def withheld_badge(densities: Densities) -> str:
    return f"Counts under {densities.smallest:,} are withheld" if densities.smallest else ""


def _row(analysis: Analysis, title: str, column: str) -> list[Panel]:
    """A panel of this column for each level. The level's name fills the braces in ``title``."""
    scale = shared_scale(analysis.densities)
    estimate = analysis.estimate("fine")
    # Estimates from few incidents lie so far below the raw extremes that they need a scale of their own.
    if column == "estimate" and estimate.min() >= 0 and estimate.max() <= _SHRUNKEN * scale.top:
        scale = density_scale(estimate, analysis.densities.unit, _estimate_title(analysis))
    return [
        Panel(title.format(analysis.names.of(level)), level, units_of(analysis, level)[column], scale)
        for level in LEVELS
    ]


def run_units(analysis: Analysis, level: Level, threshold: float) -> Units:
    table = units_of(analysis, level)
    clusters = table["cluster"].max()
    densities = analysis.densities
    own = analysis.family.estimates_areas
    facts = density_facts(densities, table, name_of_period(analysis))
    is_withheld = analysis.is_withheld(level)
    if analysis.method.bayesian:
        estimates = {}
        title = f"{_estimate_title(analysis)} today" if analysis.is_of_today else _estimate_title(analysis)
        estimates[title] = [with_unit(estimate, densities) for estimate in table["estimate"].tolist()]
        estimates["90% interval" if own else "That level's 90% interval"] = [
            range_with_unit(lower, upper, densities)
            for lower, upper in np.column_stack(analysis.interval(level)).tolist()
        ]
        above = "Chance above" if own else "Chance of a level above"
        chances = analysis.chance_above(level, threshold)
        estimates[f"{above} {with_unit(threshold, densities)}"] = list(map(chance, chances))
        facts |= blanked(estimates, is_withheld)
    if level in clusters_of(analysis).levels:
        numbers = [f"{cluster} of {clusters}" for cluster in table["cluster"]]
        facts["Cluster"] = (table["cluster_name"] + ", " + numbers).tolist() if analysis.detail else numbers
        if analysis.method.bayesian:
            facts |= blanked({"Certainty": list(map(chance, table["certainty"]))}, is_withheld)
    if level == "fine" and (zones := zones_of(analysis).numbers).any():
        facts["Zone"] = [str(zone or "") for zone in zones]
        facts["At one point"] = [f"{share:.0%}" if share >= MOSTLY else "" for share in table["point_share"]]
    return Units(analysis.names.of(level), table["id"].tolist(), facts)


@while_alive
def plausible_layer(analysis: Analysis) -> MapLayer:
    rows = zip(*(_bounds(analysis, level) for level in clusters_of(analysis).levels), strict=True)
    caption = "The fewest and the most clusters among the 95% of draws nearest the model's own best."
    return MapLayer(
        "Other groupings", [panel for row in rows for panel in row], caption, address="plausible-range"
    )


def _bounds(analysis: Analysis, level: Level) -> list[Panel]:
    name = analysis.names.of(level)
    scale = shared_scale(analysis.densities)
    return [
        Panel(f"{word} plausible, by {name} ({labels.max() + 1})", level, means, scale, groups=labels)
        for word, (labels, means) in zip(
            ("Coarsest", "Finest"), plausible_bounds(analysis, level), strict=True
        )
    ]
