"""The layers of a run's maps."""

from dataclasses import replace

from nhdp.views.analysis import Analysis
from nhdp.views.findings import NOT_CONVERGED
from nhdp.views.maps import Level, MapLayer, MapSheet, Panel, Units, share_scale
from nhdp.views.maps.density import density_facts
from nhdp.views.numbers import chance, rounded
from nhdp.views.plausible_maps import plausible_layer

LEVELS: tuple[Level, Level] = ("coarse", "fine")  # left to right
SYNTHETIC = "Synthetic data"


def run_sheet(analysis: Analysis) -> MapSheet:
    raw = _row(analysis, f"{analysis.densities.quantity.capitalize()} by {{}}", "density")
    if analysis.method.bayesian:
        estimates = MapLayer(
            "Posterior mean",
            raw + _row(analysis, "Posterior mean by {}", "estimate"),
            f"Below, the model's best estimate of each area's {analysis.densities.quantity}, averaged over "
            "all plausible clusterings.",
        )
        further = [
            estimates,
            _certainty_layer(analysis),
            _hidden_layer(analysis, raw),
            plausible_layer(analysis),
        ]
    else:
        further = [_hidden_layer(analysis, raw)]
    fine, coarse = _units(analysis, "fine"), _units(analysis, "coarse")
    layers = [_cluster_layer(analysis, raw), *further]
    return MapSheet(analysis.densities.geography, fine, coarse, layers, badge(analysis))


def _cluster_layer(analysis: Analysis, raw: list[Panel]) -> MapLayer:
    clusters = [cluster_panel(analysis, level) for level in analysis.clustered_levels]
    marks = {str(number): mean for number, mean in enumerate(analysis.fit.fine.means, 1)}
    if analysis.method.clusters_coarse:
        caption = (
            f"Above, what was reported. Below, areas of like {analysis.densities.quantity}, which need not "
            "touch."
        )
        return MapLayer("Clusters", raw + clusters, caption, marks)
    caption = (
        "Left, what was reported. Right, its clusters. This method doesn't cluster "
        f"{analysis.names.coarse_plural}."
    )
    return MapLayer("Clusters", raw[1:] + clusters, caption, marks)


def _certainty_layer(analysis: Analysis) -> MapLayer:
    levels, sure = analysis.clustered_levels, share_scale("Chance of being in its cluster")
    certainty = [
        Panel(f"Certainty by {analysis.level_name(level)}", level, analysis.units(level)["certainty"], sure)
        for level in levels
    ]
    return MapLayer(
        "Certainty",
        [cluster_panel(analysis, level) for level in levels] + certainty,
        f"{'Below' if len(levels) == 2 else 'On the right'}, pale areas could as well belong to another "
        "cluster.",
    )


def _hidden_layer(analysis: Analysis, raw: list[Panel]) -> MapLayer:
    names = analysis.names
    return MapLayer(
        "Hidden hot spots",
        [replace(panel, highlight=analysis.units(panel.level)["hidden"]) for panel in raw],
        f"Ringed: {names.fine_plural} in a high cluster whose {names.coarse} is not among the highest tenth."
        if analysis.fine["hidden"].any()
        else f"None: no {names.fine} in a high cluster lies in an ordinary {names.coarse}.",
    )


def cluster_panel(analysis: Analysis, level: Level) -> Panel:
    units = analysis.units(level)
    title = f"Clusters by {analysis.level_name(level)} ({units['cluster'].max()})"
    return Panel(title, level, units["cluster_mean"], analysis.scale, groups=units["cluster"])


def badge(analysis: Analysis) -> str:
    """What must stay with the maps, even in a screenshot."""
    fit = analysis.fit
    notes = (
        SYNTHETIC * analysis.synthetic,
        fit.settings.describe_method(),
        NOT_CONVERGED * (not fit.converged),
    )
    return " · ".join(filter(None, notes))


def _row(analysis: Analysis, title: str, column: str) -> list[Panel]:
    return [
        Panel(title.format(analysis.level_name(level)), level, analysis.units(level)[column], analysis.scale)
        for level in LEVELS
    ]


def _units(analysis: Analysis, level: Level) -> Units:
    table = analysis.units(level)
    clusters = table["cluster"].max()
    facts = density_facts(analysis.densities, table)
    if analysis.method.bayesian:
        facts["Posterior mean"] = [rounded(estimate) for estimate in table["estimate"]]
    if level in analysis.clustered_levels:
        facts["Cluster"] = [f"{cluster} of {clusters}" for cluster in table["cluster"]]
        if analysis.method.bayesian:
            facts["Certainty"] = [chance(share) for share in table["certainty"]]
    return Units(analysis.level_name(level), table["id"].tolist(), facts)
