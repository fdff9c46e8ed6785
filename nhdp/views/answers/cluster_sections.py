"""A report's sections on the zones, the clusters and the hidden hot spots."""

import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.habits import MOSTLY
from nhdp.analysis.results import SURE, Analysis
from nhdp.analysis.units import hidden_units
from nhdp.analysis.zones import zones_of
from nhdp.geo.names import Level
from nhdp.model.summaries.convergence import against_aims
from nhdp.views.answers.blocks import Block, Card, Cards, Cell, Column, Listing, Paragraph, Section
from nhdp.views.maps.context_layers import MOST_ZONES
from nhdp.views.maps.density import coloured_clusters
from nhdp.views.text import places
from nhdp.views.text.clusters import cluster_count_title, cluster_counts
from nhdp.views.text.disclosure import how_counts_are_shown
from nhdp.views.text.figures import reported_counts, titled_with_unit
from nhdp.views.text.findings import typical_in_words
from nhdp.wording import chance, rounded, sentence_case

_TOP_ZONES = 5
_ONE_ADDRESS = places.ONE_ADDRESS.lower()


def top_zones(analysis: Analysis) -> list[Section]:
    """The leading zones in one table, if there are any."""
    zones = zones_of(analysis).table[:_TOP_ZONES]
    if zones.empty:
        return []
    densities = analysis.densities
    columns = [Column("Zone", "place")]
    if densities.has_counts:
        when = f", {densities.period.in_brief()}" if densities.has_period else ""
        columns += [Column(f"Incidents{when}"), Column("Of all")]
    columns += [Column("Of the land"), Column("× the average")]
    caption = f"A zone joins touching {analysis.names.fine_plural} from the highest clusters."
    if pd.notna(zones["ratio_lower"].iloc[0]):
        caption += " The figures in brackets are 90% intervals."
    rows = [_zone_row(zone, densities.has_counts) for _, zone in zones.iterrows()]
    return [Section("The top zones", [Listing(columns, rows), Paragraph(caption, is_quiet=True)])]


def each_zone(analysis: Analysis) -> list[Section]:
    """A few lines on each zone, if there are any."""
    zones = zones_of(analysis).table
    if zones.empty:
        return []
    blocks: list[Block] = []
    if len(zones) > MOST_ZONES:
        blocks.append(Paragraph(f"These are the first {MOST_ZONES} of {len(zones)}.", is_quiet=True))
    blocks.append(Cards([_zone_card(analysis, zone) for _, zone in zones[:MOST_ZONES].iterrows()]))
    return [Section("Zone by zone", blocks)]


def details(analysis: Analysis) -> list[Section]:
    """Each level's clusters, the hidden hot spots, and how to read them."""
    clusters = [_clusters(analysis, level) for level in clusters_of(analysis).levels]
    return [*clusters, *_hidden_hot_spots(analysis), _how_to_read(analysis)]


def _zone_row(zone: pd.Series, has_counts: bool) -> list[Cell | str]:
    mark = _ONE_ADDRESS if zone["one_address"] else ""
    row: list[Cell | str] = [Cell(zone["name"], mark=mark, rank=zone["zone"])]
    if has_counts:
        row += [places.zone_count(zone), places.share_in_words(zone["incident_share"])]
    ratio = "" if pd.isna(zone["ratio"]) else places.times(zone["ratio"])
    interval = "" if pd.isna(zone["ratio_lower"]) else f"({places.ratio_range(zone)})"
    return [*row, places.share_in_words(zone["land_share"]), Cell(ratio, interval)]


def _zone_card(analysis: Analysis, zone: pd.Series) -> Card:
    text = f"{sentence_case(places.zone_size(analysis, zone))}. {places.zone_level(analysis, zone)}"
    summary = Paragraph(text, stress=places.at_one_point(zone["point_share"]))
    return Card(zone["zone"], zone["name"], summary, places.zone_details(zone))


def _clusters(analysis: Analysis, level: Level) -> Section:
    densities = analysis.densities
    clusters = coloured_clusters(analysis, level)[::-1]
    names = clusters["name"] if analysis.detail else clusters.index.astype(str)
    figures = {"Areas": [f"{units:,}" for units in clusters["units"]]}
    if densities.has_counts:
        counts = cluster_counts(analysis, level)
        figures[cluster_count_title(analysis)] = [counts[number] for number in clusters.index]
    figures["Land"] = [f"{share:.1%}" for share in clusters["land"]]
    figures[titled_with_unit("Mean", densities)] = list(map(rounded, clusters["mean"]))
    figures[titled_with_unit("Range", densities)] = list(clusters["range"])
    if analysis.method.bayesian:
        figures["Certainty"] = list(map(chance, clusters["certainty"]))
    swatches = [Cell(name, colour=colour) for name, colour in zip(names, clusters["colour"], strict=True)]
    listing = Listing.of_columns(Column("Cluster", "text"), swatches, figures)
    return Section(f"{sentence_case(analysis.names.of(level))} clusters", [listing])


def _hidden_hot_spots(analysis: Analysis) -> list[Section]:
    hidden = hidden_units(analysis)
    if hidden.empty:
        return []
    names = analysis.names
    densities = analysis.densities
    quantity = f"Estimated {densities.quantity}" if analysis.family.estimates_areas else densities.quantity
    figures = {}
    if densities.has_counts:
        figures[f"Incidents{places.period_of_counts(analysis)}"] = reported_counts(hidden)
    figures[titled_with_unit(sentence_case(quantity), densities)] = list(map(rounded, hidden["value"]))
    figures[titled_with_unit(f"Its {names.coarse}", densities)] = list(map(rounded, hidden["parent_value"]))
    areas = [
        Cell.of_area(name, id)._replace(mark=_ONE_ADDRESS if point_share >= MOSTLY else "")
        for name, id, point_share in hidden[["name", "id", "point_share"]].to_numpy()
    ]
    meaning = f"In a high cluster, while their {names.coarse} is not among the highest tenth."
    listing = Listing.of_columns(Column(sentence_case(names.fine), "place"), areas, figures)
    return [Section("Hidden hot spots", [Paragraph(meaning, is_quiet=True), listing], is_half=True)]


def _how_to_read(analysis: Analysis) -> Section:
    blocks = [Paragraph(_what_a_cluster_is(analysis))]
    if analysis.method.bayesian:
        blocks += map(Paragraph, _how_sure(analysis))
    if analysis.fit.settings.method == "nhdp":
        relation = f"The model {analysis.family.relation}"
    else:
        relation = f"The method is {analysis.method.title}, a comparison for"
    paper = "the nested hierarchical Dirichlet process of Balocchi, George and Jensen (arXiv 2112.02059)"
    blocks.append(Paragraph(f"{relation} {paper}.", is_quiet=True))
    return Section("How to read this, and how sure it is", blocks, is_half=True)


def _what_a_cluster_is(analysis: Analysis) -> str:
    names = analysis.names
    sentences = [
        how_counts_are_shown(analysis),
        f"A cluster of {names.fine_plural} is a level, not a neighbourhood: its areas need not touch.",
        typical_in_words(analysis, "fine"),
    ]
    if analysis.method.clusters_coarse and not analysis.detail:
        sentences.append(f"A cluster of {names.coarse_plural} is a mix of those levels.")
    if not analysis.family.estimates_areas:
        sentences.append(
            "This model gives each area its cluster's level, and its intervals are of that level. An area's "
            f"own {analysis.densities.quantity} can lie far outside them."
        )
    return " ".join(filter(None, sentences))


def _how_sure(analysis: Analysis) -> list[str]:
    fit = analysis.fit
    shown = "the ranges that those draws bear out" if analysis.detail else "the one closest to them all"
    verdict = "converged" if fit.converged else "did not converge"
    return [
        f"The model draws thousands of plausible clusterings, and the maps show {shown}. Certainty is the "
        f"average chance that a cluster's areas belong to it. Below {SURE:.0%}, read its border as rough.",
        f"The fit {verdict}: {against_aims(fit.checks) if fit.checks else ''}.",
    ]
