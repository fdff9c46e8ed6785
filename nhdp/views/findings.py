"""What a run found, in plain sentences. They hold users' text, and are not Markdown."""

from nhdp.geo.wording import counted, listed
from nhdp.views.analysis import Analysis
from nhdp.views.numbers import rounded

SURE = 0.8  # the chance from which a unit's cluster is called sure
NOT_CONVERGED = "Stopped before converging"


def findings(analysis: Analysis) -> list[str]:
    return [*_levels(analysis), _coarse_kinds(analysis), _hidden(analysis), _certainty(analysis)]


def _levels(analysis: Analysis) -> list[str]:
    clusters, unit = analysis.clusters("fine"), analysis.densities.unit
    everyone = counted(len(analysis.fine), analysis.names.fine)
    low, top = clusters.iloc[0], clusters.iloc[-1]
    if len(clusters) == 1:
        return [
            f"The {everyone} form one cluster, at about {rounded(top['mean'])} {unit}: no distinct levels "
            "stand out."
        ]
    high = clusters.loc[analysis.high_clusters or [len(clusters)]]
    subject = "The highest cluster holds" if len(high) == 1 else f"The {len(high)} highest clusters hold"
    share = f"with {high['incidents'].sum():.1%} of the incidents "
    repeats = analysis.fit.settings.method == "ndp" and len(analysis.mix) > 1
    kind = "clusters" if repeats else "levels"
    why = f" Levels can repeat, since this method gives each {analysis.names.coarse} cluster its own."
    return [
        f"The {everyone} fall into {len(clusters)} {kind}, from about {rounded(low['mean'])} to "
        f"{rounded(top['mean'])} {unit}.{why * repeats}",
        f"{subject} {counted(high['units'].sum(), analysis.names.fine)}, "
        f"{share * analysis.densities.has_counts}on {high['land'].sum():.1%} of the land.",
    ]


def _coarse_kinds(analysis: Analysis) -> str:
    names, kinds = analysis.names, len(analysis.mix)
    if not analysis.method.clusters_coarse:
        return f"This method ({analysis.method.title}) doesn't cluster {names.coarse_plural}."
    if len(analysis.coarse) == 1:
        return f"There is only one {names.coarse}, so that level has nothing to compare."
    everyone = counted(len(analysis.coarse), names.coarse)
    if kinds == 1:
        return f"The {everyone} form one cluster: each has much the same mix of {names.fine_plural}."
    return f"The {everyone} fall into {kinds} clusters, by the mix of {names.fine} levels inside them."


def _hidden(analysis: Analysis) -> str:
    names, hidden = analysis.names, analysis.fine[analysis.fine["hidden"]]
    if not analysis.high_clusters:
        return "No small group of areas stands above the rest, so there are no hidden hot spots."
    if hidden.empty:
        return (
            f"The {names.coarse} map hides nothing: every {names.fine} in a high cluster lies in a "
            f"{names.coarse} that stands out too."
        )
    starkest = hidden.loc[(hidden["density"] - hidden["parent_density"]).idxmax()]
    which = "It is" if len(hidden) == 1 else "The starkest is"
    return (
        f"The {names.coarse} map hides {counted(len(hidden), 'hot spot')}. {which} {names.fine} "
        f"{listed([starkest['id']])}, at {rounded(starkest['density'])}, in a {names.coarse} at "
        f"{rounded(starkest['parent_density'])}."
    )


def _certainty(analysis: Analysis) -> str:
    if not analysis.method.bayesian:
        return (
            f"{analysis.method.title} gives one answer, and can't say how sure it is of any area's cluster."
        )
    sure = (analysis.fine["certainty"] >= SURE).mean()
    return (
        f"{sure:.0%} of the {analysis.names.fine_plural} are in their cluster with a chance of {SURE:.0%} "
        "or more."
    )
