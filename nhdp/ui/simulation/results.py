"""The truth beside each method's answer, and the errors over all cities."""

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nhdp.experiments.measures import matched
from nhdp.experiments.replicates import METHOD_NAMES, Outcome, Replicate
from nhdp.experiments.scores import replicate_table, summary_table
from nhdp.experiments.synthetic import Partitions, Synthetic
from nhdp.geo.writing import table_bytes
from nhdp.model.kernels.state import Integers
from nhdp.views.charts.simulation_boxes import box_chart
from nhdp.views.charts.simulation_city import GRID_HEIGHT, coarse_grid, data_grid, fine_grid
from nhdp.wording import counted

_ABOUT = {
    "nhdp": "This app's model, the nested hierarchical Dirichlet process. Tracts of different kinds can "
    "share a level.",
    "ndp": "The nested Dirichlet process. Tracts of different kinds can't share a level, so one true level "
    "is split into several clusters.",
    "kmeans": "k-means on the block groups, then on each tract's mix. The silhouette picks how many "
    "clusters.",
    "hdp": "The hierarchical Dirichlet process. Every tract has a mix of its own.",
    "dp": "The plain Dirichlet process. It ignores the tracts.",
}
_RMSE = "RMSE: the typical gap between the estimated and the true {}. The noise in one value is 0.5."
_VI = "Variation of information, in bits, between the true clusters and those found. At 0 they are the same."
_MEASURES = {
    "fine_rmse": ("Block group values", _RMSE.format("level of a block group, θ")),
    "fine_vi": ("Block group clusters", _VI),
    "coarse_rmse": ("Tract values", _RMSE.format("average of a tract's kind, φ")),
    "coarse_vi": ("Tract clusters", _VI),
}


def show_city(work: list[Replicate], outcomes: list[Outcome]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("The truth, and what each method found :orange-badge[Synthetic data]")
        number = st.selectbox(
            "City",
            sorted({replicate.number for replicate in work}),
            format_func="City {}".format,
            label_visibility="collapsed",
            width=130,
        )
    fits = [replicate for replicate in work if replicate.number == number]
    city = fits[0].data()
    answers = {outcome.replicate: outcome.answer for outcome in outcomes}
    data, truth, *others = st.columns(max(len(fits) + 2, 5))
    data.markdown("**What the methods see**")
    data.altair_chart(data_grid(city), width="stretch")
    data.caption("A noisy value for each block group")
    data.markdown(
        "**Above**, each tile is a tract, cut into block groups. Darker is higher. Block groups cluster by "
        "their level.\n\n**Below**, tracts cluster by their mix of levels, and each kind has a letter.\n\n"
        "**×** marks an area in the wrong cluster."
    )
    truth.markdown("**The truth**", help="The clusters that the data was made from.")
    _show_partitions(truth, city, city.truth)
    for column, replicate in zip(others, fits, strict=False):
        column.markdown(f"**{METHOD_NAMES[replicate.method]}**", help=_ABOUT[replicate.method])
        if replicate in answers:
            _show_partitions(column, city, answers[replicate])
        else:
            column.container(border=True, height=GRID_HEIGHT, vertical_alignment="center").caption(
                f"{_ABOUT[replicate.method]}\n\nPress **Run** to see its answer."
            )


def show_errors(outcomes: list[Outcome]) -> None:
    scores = replicate_table(outcomes)
    summary = summary_table(scores)
    st.subheader("How wrong each method was")
    st.caption(
        "Lower is better, and 0 is perfect. Each dot is one synthetic city; a box holds the middle half."
    )
    table = pd.DataFrame({"Method": summary["method"]})
    for column, (name, (title, meaning)) in zip(st.columns(4), _MEASURES.items(), strict=True):
        column.markdown(f"**{title}** ({'VI' if name.endswith('vi') else 'RMSE'})", help=meaning)
        if scores[name].isna().all():
            column.caption("These methods don't cluster tracts.")
            continue
        column.altair_chart(box_chart(scores, name), width="stretch")
        error = summary[f"{name}_se"].map(" ± {:.2f}".format, na_action="ignore").astype(str).fillna("")
        table[title] = (summary[name].map("{:.2f}".format) + error).where(summary[name].notna(), "–")
    tally = summary["converged"].astype(str) + " of " + summary["replicates"].astype(str)
    st.table(table.assign(Converged=tally.where(summary["converged"].notna(), "–")).set_index("Method"))
    st.caption(
        "Means, with their standard errors. Fits here have a fixed length, and one that has not converged is "
        "scored as it stands. `nhdp simulate` runs the paper's full studies."
    )
    st.download_button(
        "Download the scores",
        table_bytes(scores, ".csv"),
        "synthetic_scores.csv",
        icon=":material/download:",
        on_click="ignore",
    )


def _show_partitions(column: DeltaGenerator, city: Synthetic, shown: Partitions) -> None:
    truth = city.truth

    def caption(labels: Integers, true_labels: Integers, noun: str) -> None:
        wrong = int((matched(labels, true_labels) != true_labels).sum())
        rest = f" of {counted(len(labels), noun)}" if shown is truth else f", **{wrong or 'none'} misplaced**"
        column.caption(counted(len(set(labels)), "cluster") + rest)

    column.altair_chart(fine_grid(city, shown.fine_labels), width="stretch")
    caption(shown.fine_labels, truth.fine_labels, "block group")
    if shown.coarse_labels is None or truth.coarse_labels is None:
        column.caption("This method doesn't cluster tracts.")
    else:
        column.altair_chart(coarse_grid(shown.coarse_labels, truth.coarse_labels), width="stretch")
        caption(shown.coarse_labels, truth.coarse_labels, "tract")
