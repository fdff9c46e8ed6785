"""The layers of a run's maps."""

from nhdp.views.analysis import Analysis
from nhdp.views.findings import NOT_CONVERGED
from nhdp.views.maps import Level, MapLayer, MapSheet, Panel, Units, share_scale
from nhdp.views.maps.density import density_facts
from nhdp.views.numbers import chance, rounded

LEVELS: tuple[Level, Level] = ("coarse", "fine")  # left to right
SYNTHETIC = "Synthetic data"


def run_sheet(analysis: Analysis) -> MapSheet:
    names, sure = analysis.names, share_scale("Chance of being in its cluster")
    raw = _row(analysis, "Density by {}", "density")
    clusters = [cluster_panel(analysis, level) for level in LEVELS]
    certainty = [
        Panel(f"Certainty by {analysis.level_name(level)}", level, analysis.units(level)["certainty"], sure)
        for level in LEVELS
    ]
    layers = [
        MapLayer(
            "Clusters",
            raw + clusters,
            "Above, what was reported. Below, areas of like density, which need not touch.",
            marks={str(number): mean for number, mean in enumerate(analysis.fit.fine.means, 1)},
        ),
        MapLayer(
            "Posterior mean",
            raw + _row(analysis, "Posterior mean by {}", "estimate"),
            "Below, the model's best estimate of each area's density, averaged over all plausible "
            "clusterings.",
        ),
        MapLayer(
            "Certainty", clusters + certainty, "Below, pale areas could as well belong to another cluster."
        ),
        MapLayer(
            "Hidden hot spots",
            [
                Panel(
                    panel.title,
                    panel.level,
                    panel.values,
                    panel.scale,
                    highlight=analysis.units(panel.level)["hidden"],
                )
                for panel in raw
            ],
            f"Ringed: {names.fine_plural} in a high cluster whose {names.coarse} is not among the highest "
            "tenth."
            if analysis.fine["hidden"].any()
            else f"None: no {names.fine} in a high cluster lies in an ordinary {names.coarse}.",
        ),
    ]
    fine, coarse = _units(analysis, "fine"), _units(analysis, "coarse")
    return MapSheet(analysis.densities.geography, fine, coarse, layers, badge(analysis))


def cluster_panel(analysis: Analysis, level: Level) -> Panel:
    units = analysis.units(level)
    title = f"Clusters by {analysis.level_name(level)} ({units['cluster'].max()})"
    return Panel(title, level, units["cluster_mean"], analysis.scale, groups=units["cluster"])


def badge(analysis: Analysis) -> str:
    """What must stay with the maps, even in a screenshot."""
    return " · ".join([SYNTHETIC] * analysis.synthetic + [NOT_CONVERGED] * (not analysis.fit.converged))


def _row(analysis: Analysis, title: str, column: str) -> list[Panel]:
    return [
        Panel(title.format(analysis.level_name(level)), level, analysis.units(level)[column], analysis.scale)
        for level in LEVELS
    ]


def _units(analysis: Analysis, level: Level) -> Units:
    table = analysis.units(level)
    clusters = table["cluster"].max()
    facts = density_facts(table) | {
        "Posterior mean": [rounded(estimate) for estimate in table["estimate"]],
        "Cluster": [f"{cluster} of {clusters}" for cluster in table["cluster"]],
        "Certainty": [chance(share) for share in table["certainty"]],
    }
    return Units(analysis.level_name(level), table["id"].tolist(), facts)
