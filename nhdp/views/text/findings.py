"""What a run found, in plain sentences."""

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.detail import TYPICAL, USUAL_DETAIL
from nhdp.analysis.findings import (
    SURE,
    OneCluster,
    clusters_at_usual_detail,
    has_few_incidents,
    highest_clusters,
    lopsided_share,
    noise_share,
    starkest_hidden,
    sure_share,
    units_above,
    why_one_cluster,
)
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import hidden_units, units_of
from nhdp.analysis.zones import zones_of
from nhdp.geo.densities import Densities
from nhdp.geo.names import Level
from nhdp.views.text.figures import range_with_unit, reported_incidents, with_unit
from nhdp.views.text.places import at_one_point, called, period_of_counts, zone_findings
from nhdp.wording import counted, rounded

NOT_CONVERGED = "Stopped before converging"
_THIN = 0.5  # of the variance is chance


def findings(analysis: Analysis, threshold: float | None = None) -> list[str]:
    """The run's findings in sentences. They open with the answer: where it is high."""
    sentences = headline(analysis)
    levels = _levels(analysis)
    if zones_of(analysis).table.empty:
        levels = levels[1:]  # the first is in the headline, in place of the zones
    sentences += [*levels, _coarse_kinds(analysis), _thin(analysis), _certainty(analysis)]
    if analysis.method.bayesian:
        sentences.append(_above(analysis, analysis.usual_threshold if threshold is None else threshold))
    return list(filter(None, sentences))


def headline(analysis: Analysis) -> list[str]:
    """The leading zones, or the levels if there is none, and the hidden hot spots."""
    opening = zone_findings(analysis) or _levels(analysis)[:1]
    return list(filter(None, [*opening, _hidden(analysis)]))


def doubts(analysis: Analysis) -> list[str]:
    """Why another model or scale would show more."""
    could_count = analysis.densities.has_counts and not analysis.family.needs_counts
    sentences = [too_few_incidents(analysis.counted) if could_count else ""]
    if share := lopsided_share(analysis):
        sentences.append(
            f"A few extreme areas leave {share:.0%} of the {analysis.names.fine_plural} in one cluster, "
            f"which hides how they differ. The log scale{' or the count model' if could_count else ''} would "
            "show more."
        )
    return list(filter(None, sentences))


def too_few_incidents(densities: Densities) -> str:
    """Why the paper's model would cluster noise here, or nothing if it wouldn't."""
    if not (share := noise_share(densities)):
        return ""
    areas = densities.geography.names.fine_plural
    average = _in_the_average_area(densities)
    if has_few_incidents(densities):
        cause = f"There are few incidents here: {average}."
    else:
        cause = f"The {areas} differ little, with {average}."
    return (
        f"{cause} Chance alone explains about {round(share, 1):.0%} of the differences between {areas}, and "
        "the paper's model would cluster that noise as if it were real. The count model allows for it."
    )


def _in_the_average_area(densities: Densities) -> str:
    mean = densities.fine["count"].mean()
    return f"{rounded(mean)} incidents in the average {densities.geography.names.fine}"


def typical_in_words(analysis: Analysis, level: Level) -> str:
    """What the typical cluster means, or nothing if no cluster has that name.

    The middle area can be far from the average, where the quiet areas are also the large ones.
    """
    units = units_of(analysis, level)
    densities = analysis.densities
    if not (units["cluster_name"] == TYPICAL).any():
        return ""
    return (
        f"{TYPICAL} is the cluster of the middle {analysis.names.of(level)}, which is at "
        f"{rounded(units['value'].median())} {densities.unit}. The average of the whole map is "
        f"{with_unit(analysis.average, densities)}."
    )


def describe_threshold(analysis: Analysis, threshold: float) -> str:
    figure = f"{rounded(threshold)} {analysis.densities.unit}"
    if analysis.average <= 0 or analysis.densities.fine["density"].min() < 0:
        return figure
    multiple = float(f"{threshold / analysis.average:.3g}")
    times = f"{multiple:,.12g} times"
    return f"{figure}, which is {'twice' if times == '2 times' else times} the average"


def _above(analysis: Analysis, threshold: float) -> str:
    sure, unsure = units_above(analysis, threshold)
    being = "being" if analysis.family.estimates_areas else "a cluster's level"
    above = f"a chance of {SURE:.0%} or more of {being} above {describe_threshold(analysis, threshold)}"
    who = counted(sure, analysis.names.fine) if sure else f"No {analysis.names.fine}"
    more = " more" if sure else ""
    doubt = f" For {unsure:,}{more}, the data can't tell." if unsure else ""
    return f"{who} {'have' if sure > 1 else 'has'} {above}.{doubt}"


def _levels(analysis: Analysis) -> list[str]:
    clusters = clusters_of(analysis).table("fine")
    unit = analysis.densities.unit
    everyone = counted(len(units_of(analysis, "fine")), analysis.names.fine)
    low = clusters.iloc[0]
    top = clusters.iloc[-1]
    if len(clusters) == 1:
        return [_one_cluster(analysis, "fine")]
    high = highest_clusters(analysis)
    start = f", from {with_unit(high['lowest'].min(), analysis.densities)} up," if analysis.detail else ""
    if len(high) == 1:
        subject = f"The highest cluster{start} holds"
    else:
        subject = f"The {len(high)} highest clusters{start} hold"
    expected = "an expected " if analysis.family.estimates_areas else ""
    share = f"with {expected}{high['incidents'].sum():.1%} of the incidents "
    if not analysis.densities.has_counts:
        share = ""
    repeats = (
        analysis.fit.settings.method == "ndp" and len(clusters_of(analysis).mix) > 1 and not analysis.detail
    )
    kind = "clusters" if repeats else "levels"
    why = f" Levels can repeat, since this method gives each {analysis.names.coarse} cluster its own."
    return [
        f"{'Today the' if analysis.is_of_today else 'The'} {everyone} fall into {len(clusters)} {kind}, from "
        f"about {rounded(low['mean'])} to {rounded(top['mean'])} {unit}.{why if repeats else ''}",
        f"{subject} {counted(high['units'].sum(), analysis.names.fine)}, "
        f"{share}on {high['land'].sum():.1%} of the land.",
    ]


def _one_cluster(analysis: Analysis, level: Level) -> str:
    everyone = counted(len(units_of(analysis, level)), analysis.names.of(level))
    cluster = "one cluster"
    if level == "fine":
        mean = clusters_of(analysis).table(level)["mean"].iloc[0]
        cluster += f", at about {rounded(mean)} {analysis.densities.unit}"
    has_estimates = level == "fine" and analysis.family.estimates_areas
    estimates = " The best estimates still show where it is likely to be higher." if has_estimates else ""
    match why_one_cluster(analysis, level):
        case OneCluster.DETAIL:
            return f"The detail is set to 1, so the {everyone} are shown as {cluster}."
        case OneCluster.OWN_PARTITION:
            ranges = clusters_at_usual_detail(analysis, level)
            return (
                f"These are the model's own clusters, and its best grouping has the {everyone} in {cluster}. "
                f"A detail of {USUAL_DETAIL} cuts them into {ranges} ranges."
            )
        case OneCluster.FEW_INCIDENTS:
            return f"The incidents are too few to sort the {everyone}, so they form {cluster}.{estimates}"
        case OneCluster.EVEN_COUNTS:
            return f"The {everyone} differ no more than chance explains, so they form {cluster}."
        case OneCluster.NO_STEPS:
            return f"No distinct levels stand out among the {everyone}, so they form {cluster}.{estimates}"


def _coarse_kinds(analysis: Analysis) -> str:
    names = analysis.names
    clusters = clusters_of(analysis)
    kinds = len(clusters.mix)
    if analysis.has_one_level:
        return ""
    if not analysis.method.clusters_coarse:
        return f"This method ({analysis.method.title}) doesn't cluster {names.coarse_plural}."
    coarse_units = len(units_of(analysis, "coarse"))
    if coarse_units == 1:
        return f"There is only one {names.coarse}, so that level has nothing to compare."
    everyone = counted(coarse_units, names.coarse)
    if kinds == 1:
        return _one_cluster(analysis, "coarse")
    if analysis.detail:
        low, top = clusters.table("coarse")["mean"].iloc[[0, -1]]
        span = range_with_unit(low, top, analysis.densities)
        return f"The {everyone} fall into {kinds} levels, from about {span}."
    return f"The {everyone} fall into {kinds} clusters, by the mix of {names.fine} levels inside them."


def _hidden(analysis: Analysis) -> str:
    names = analysis.names
    hidden = hidden_units(analysis)
    clusters = clusters_of(analysis)
    if len(clusters.table("fine")) == 1 or analysis.has_one_level:
        return ""
    if not clusters.high:
        return "No small group of areas stands above the rest, so there are no hidden hot spots."
    if hidden.empty:
        return (
            f"The {names.coarse} map hides nothing: no {names.fine} in a high cluster clearly stands out "
            f"from an ordinary {names.coarse}."
        )
    starkest = starkest_hidden(analysis)
    densities = analysis.densities
    which = "It is" if len(hidden) == 1 else "The starkest is"
    count = (
        f", with {reported_incidents(starkest)}{period_of_counts(analysis)}" if densities.has_counts else ""
    )
    estimated = "an estimated " if analysis.family.estimates_areas else ""
    return (
        f"The {names.coarse} map hides {counted(len(hidden), 'hot spot')}. {which} "
        f"{called(starkest, names.fine)}{count}. It is at {estimated}{rounded(starkest['value'])} "
        f"{densities.unit}, while its {names.coarse} is at {with_unit(starkest['parent_value'], densities)}. "
        f"{at_one_point(starkest['point_share'])}"
    ).strip()


def _thin(analysis: Analysis) -> str:
    """A warning that the reported map is mostly chance, or nothing.

    The paper's model has a doubt of its own for this. A history maps only its latest counts.
    """
    densities = analysis.counted
    areas = analysis.names.fine_plural
    if not analysis.family.estimates_areas or analysis.is_of_today:
        return ""
    share = noise_share(densities)
    if share < _THIN:
        return ""
    if analysis.counts.sum() < analysis.densities.smallest:  # the average would give the total away
        return ""
    by_chance = (
        f"Chance alone explains about {round(share, 1):.0%} of the differences on the reported map, so trust "
        "the estimates over it."
    )
    if not has_few_incidents(densities):
        return f"The {areas} differ little, with {_in_the_average_area(densities)}. {by_chance}"
    return (
        f"The incidents are few for areas this small: {_in_the_average_area(densities)}. {by_chance} A "
        "longer period or larger areas would give a surer answer."
    )


def _certainty(analysis: Analysis) -> str:
    if not analysis.method.bayesian:
        return (
            f"{analysis.method.title} gives one answer, and can't say how sure it is of any area's cluster."
        )
    if len(clusters_of(analysis).table("fine")) == 1:
        return ""
    sure = sure_share(analysis)
    return (
        f"{sure:.0%} of the {analysis.names.fine_plural} are in their cluster with a chance of {SURE:.0%} "
        "or more."
    )
