"""Charts of a run's clusters, and of one unit."""

import altair as alt
import pandas as pd

from nhdp.analysis.clusters import clusters_of
from nhdp.analysis.results import Analysis
from nhdp.analysis.units import units_of
from nhdp.geo.names import Level
from nhdp.remembering import while_alive
from nhdp.views.maps.density import coloured_clusters
from nhdp.views.text.figures import titled_with_unit
from nhdp.wording import chance, sentence_case

# These read well on a light and on a dark page.
ACCENT = "#3f83c9"
MUTED = "#8b95a1"
_ROW_HEIGHT = 26  # pixels
_LEAST_CHANCE = 0.005  # below which a cluster gets no bar


@while_alive
def mix_chart(analysis: Analysis) -> alt.Chart:
    """For each coarse cluster, the share of its fine units in each fine cluster."""
    clusters = clusters_of(analysis)
    mix = clusters.mix
    fine = coloured_clusters(analysis, "fine")
    cells = mix.rename_axis(index="coarse", columns="fine").stack().rename("units").reset_index()
    cells["share"] = cells["units"] / cells.groupby("coarse")["units"].transform("sum")
    coarse_names = clusters.table("coarse")["name"]
    fine_names = fine["name"]
    cells = cells.assign(
        rank=cells["fine"], fine=cells["fine"].map(fine_names), coarse=cells["coarse"].map(coarse_names)
    )
    colours = alt.Scale(domain=fine_names.tolist(), range=fine["colour"].tolist())
    names = analysis.names
    chart: alt.Chart = (
        alt.Chart(cells[cells["units"] > 0], height=alt.Step(_ROW_HEIGHT + 6))
        .mark_bar(stroke=MUTED, strokeWidth=0.6)
        .encode(
            x=alt.X(
                "share:Q",
                title=f"Share of its {names.fine_plural}",
                axis=alt.Axis(format="%", tickCount=5),
                scale=alt.Scale(domain=[0, 1]),
            ),
            y=alt.Y(
                "coarse:O",
                title=sentence_case(f"{names.coarse} cluster"),
                sort=coarse_names.tolist()[::-1],
                scale=alt.Scale(paddingInner=0.2),
            ),
            color=alt.Color(
                "fine:O",
                scale=colours,
                title=sentence_case(f"{names.fine} cluster"),
                legend=alt.Legend(
                    orient="bottom",
                    symbolType="square",
                    symbolStrokeWidth=0,
                    symbolSize=180,
                    offset=6,
                    columns=5,
                ),
            ),
            order="rank:O",
            tooltip=[
                alt.Tooltip("coarse:O", title="Large-area cluster"),
                alt.Tooltip("fine:O", title="Small-area cluster"),
                alt.Tooltip("units:Q", title="Small areas"),
                alt.Tooltip("share:Q", title="Share", format=".0%"),
            ],
        )
    )
    return chart


def membership_chart(analysis: Analysis, level: Level, position: int) -> alt.LayerChart:
    """The chance that one unit belongs to each cluster, for the clusters that have any."""
    chances = clusters_of(analysis).at(level).membership[position]
    clusters = coloured_clusters(analysis, level).assign(chance=chances)
    clusters = clusters[clusters["chance"] >= _LEAST_CHANCE].iloc[::-1]
    bars = clusters.assign(
        label=clusters["name"],
        text=clusters["chance"].map(chance),
    )
    base = alt.Chart(bars[["label", "chance", "text", "colour"]]).encode(
        x=alt.X("chance:Q", axis=None, scale=alt.Scale(domain=[0, 1.25], nice=False)),
        y=alt.Y("label:N", sort=None, title=None, scale=alt.Scale(paddingInner=0.25)),
    )
    fill = base.mark_bar(stroke=MUTED, strokeWidth=0.6, tooltip=None).encode(
        color=alt.Color("colour:N", scale=None)
    )
    text = base.mark_text(align="left", dx=5, color=MUTED, fontSize=12, tooltip=None).encode(text="text:N")
    return alt.LayerChart(layer=[fill, text], height=alt.Step(_ROW_HEIGHT))


def history_chart(analysis: Analysis, level: Level, position: int) -> alt.Chart:
    """One unit's density in each year, beside that of the area around it."""
    fine = units_of(analysis, "fine")
    unit = units_of(analysis, level).iloc[position]
    if level == "fine":
        lines = {
            "This area": fine["id"] == unit["id"],
            f"Its {analysis.names.coarse}": fine["parent"] == unit["parent"],
        }
    else:
        lines = {"This area": fine["parent"] == unit["id"], "Whole map": fine["id"].notna()}
    points = pd.concat(
        analysis.densities.by_year(fine[members]).assign(line=line) for line, members in lines.items()
    )
    densities = analysis.densities
    chart: alt.Chart = (
        alt.Chart(points, height=190)
        .mark_line(point=alt.OverlayMarkDef(size=35))
        .encode(
            x=alt.X(
                "year:O", title=None, axis=alt.Axis(labelAngle=0, labelOverlap="parity", labelSeparation=6)
            ),
            y=alt.Y("density:Q", title=sentence_case(densities.short_unit), axis=alt.Axis(tickCount=4)),
            color=alt.Color(
                "line:N",
                scale=alt.Scale(domain=list(lines), range=[ACCENT, MUTED]),
                legend=alt.Legend(orient="bottom", title=None, offset=4),
            ),
            tooltip=[
                alt.Tooltip("year:O", title="Year"),
                alt.Tooltip("count:Q", title="Incidents", format=",.2~f"),
                alt.Tooltip(
                    "density:Q",
                    title=titled_with_unit(densities.quantity.capitalize(), densities),
                    format=",.3~r",
                ),
            ],
        )
    )
    return chart
