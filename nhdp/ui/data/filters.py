"""The widgets that show and change a dataset's filters."""

from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from nhdp.geo.dataset import Dataset
from nhdp.geo.geography import Geography
from nhdp.geo.levels import census_pairs, describe_pair, own_pair
from nhdp.geo.offences import describe_choice, offence_groups
from nhdp.geo.options import EDGE, NO_PILES, ONCE
from nhdp.geo.periods import Period
from nhdp.ui.choice import filters_of
from nhdp.ui.data.filter_form import FilterForm
from nhdp.ui.data.region_form import pick_region
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.wording import counted, sentence_case
from nhdp.workspace.offence_groups import save_group, saved_groups


def show_filters(dataset_id: str, dataset: Dataset) -> None:
    form = FilterForm(dataset_id)
    measures = list(dataset.geography.measures)
    st.subheader("Filters")
    _pick_levels(dataset.geography, form)
    usual = "Incidents" if dataset.has_rows else None
    if measures and _pick_measure("What to cluster", usual, measures, "column", form):
        pick_region(dataset.geography, form)
        return

    if not dataset.rows.stated_period:
        _pick_dates(dataset, form)
    if offence := dataset.offence_column:
        _pick_offences(offence, dataset, form)
    pick_region(dataset.geography, form)
    if dataset.rows.incident is not None:
        st.toggle(ONCE.label, help=ONCE.help, **form.field("once"))
    if len(dataset.piles):
        found = f"This dataset has {counted(len(dataset.piles), 'such point')}."
        st.toggle(NO_PILES.label, help=f"{NO_PILES.help} {found}", **form.field("no_piles"))
    others = [column for column, labels in dataset.choices.items() if column != offence and len(labels) > 1]
    if others or measures or dataset.has_points:
        with st.expander("More options"):
            if others:
                _pick_others(others, dataset, form)
            if measures:
                _pick_measure("Divide by", "Land area", measures, "per", form)
            if dataset.has_points:
                _pick_edge(form)


def _pick_levels(geography: Geography, form: FilterForm) -> None:
    names = geography.names
    options = [None, *(pair for pair in census_pairs(geography) if pair != own_pair(geography))]
    if len(options) == 1:
        return
    present = options.index(form.filters.levels) if form.filters.levels in options else 0
    st.selectbox(
        "Levels",
        range(len(options)),
        format_func=lambda at: sentence_case(describe_pair(options[at] or (names.fine, names.coarse))),
        help="Census areas nest, so the same map can be seen at any two of their levels.",
        **form.widget("levels", present, lambda at: form.change(levels=options[at])),
    )


def _pick_measure(label: str, usual: str | None, measures: list[str], field: str, form: FilterForm) -> str:
    """Ask for one of the boundaries' numeric columns.

    ``usual`` is what no measure means. Without it, one must be chosen.
    """
    present = getattr(form.filters, field) or ""
    if not (usual or present):
        present = measures[0]
        form.change(**{field: present})
    return st.selectbox(
        label,
        ["", *measures] if usual else measures,
        format_func=lambda name: name or str(usual),
        **form.widget(field, present, lambda name: form.change(**{field: name or None})),
    )


def _pick_offences(column: str, dataset: Dataset, form: FilterForm) -> None:
    """Ask for the offences. A group only fills in the list, so what it holds can be seen and changed."""
    groups = offence_groups(column, dataset.choices[column], saved_groups(visitor()))

    def fill(name: str | None) -> None:
        form.change_values(column, list(groups[name].labels) if name else [])
        form.change(group=name)

    chosen = set(form.filters.where.get(column, []))
    matches = [name for name, group in groups.items() if set(group.labels) == chosen]
    name = form.filters.group if form.filters.group in matches else next(iter(matches), None)
    if groups:
        name = st.selectbox(
            "Offence group",
            list(groups),
            None,
            lambda name: groups[name].title,
            placeholder="Or choose offences below",
            **form.widget("group", name, fill),
        )
    if name and groups[name].caveat:
        st.caption(plain(groups[name].caveat))
    if labels := _pick_values("Offences", "All offences", column, dataset, form):
        with st.popover("Check or save this group", type="tertiary", icon=":material/checklist:"):
            _show_group(tuple(labels), dataset, name)


def _show_group(labels: tuple[str, ...], dataset: Dataset, name: str | None) -> None:
    st.markdown(f"**Taken in:** {plain(describe_choice(labels, dataset.offence_sizes))}", width=460)
    st.caption("The counts are of all the rows. To change the group, add or remove offences in the list.")
    with st.form("save-group", border=False), explained():
        called = st.text_input(
            "Save it as", max_chars=60, placeholder="A name, to choose here or with --group"
        )
        if st.form_submit_button("Save the group"):
            save_group(called, labels, visitor())
            st.rerun()
    if name in saved_groups(visitor()) and st.button("Forget this group", type="tertiary"):
        save_group(name, (), visitor())
        st.rerun()


def _pick_dates(dataset: Dataset, form: FilterForm) -> None:
    def keep_start(day: date | None) -> None:
        form.change(start=None if day == dataset.period.start else day)

    def keep_end(day: date | None) -> None:
        form.change(end=None if day == dataset.period.end else day)

    covered = dataset.rows.period
    resolution = dataset.rows.resolution
    first = form.filters.start or dataset.period.start
    last = form.filters.end or dataset.period.end
    left, right = st.columns(2)
    if resolution == "day":
        # The true period can begin before the first incident, or end after the last.
        low, high = Period(min(first, covered.start), max(last, covered.end)).widened("year")
        looks: dict[str, Any] = {"min_value": low, "max_value": high, "format": "YYYY-MM-DD"}
        left.date_input("From", **looks, **form.widget("start", first, keep_start))
        right.date_input("To", **looks, **form.widget("end", last, keep_end))
        return
    steps = [Period(day, day).widened(resolution) for day in covered.first_days(resolution).tolist()]
    pattern = "%Y" if resolution == "year" else "%b %Y"
    by_name = {step.start.strftime(pattern): step for step in steps}
    names = list(by_name)
    first_name, last_name = (
        names[max(sum(step.start <= day for step in steps) - 1, 0)] for day in (first, last)
    )
    left.selectbox(
        "From", names, **form.widget("start", first_name, lambda name: keep_start(by_name[name].start))
    )
    right.selectbox("To", names, **form.widget("end", last_name, lambda name: keep_end(by_name[name].end)))


def _pick_values(label: str, placeholder: str, column: str, dataset: Dataset, form: FilterForm) -> list[str]:
    labels = dataset.choices[column]
    present = [value for value in form.filters.where.get(column, []) if value in labels]
    return st.multiselect(
        label,
        labels,
        format_func=lambda value: value or "(blank)",
        placeholder=placeholder,
        **form.widget(f"values-{column}", present, partial(form.change_values, column)),
    )


def _pick_others(columns: list[str], dataset: Dataset, form: FilterForm) -> None:
    def keep(chosen: list[str]) -> None:
        where = filters_of(form.dataset_id).where
        offences = {column: values for column, values in where.items() if column not in columns}
        form.change(where=offences | {column: where.get(column, []) for column in chosen})

    used = [column for column in form.filters.where if column in columns]
    chosen = st.multiselect(
        "Filter on other columns", columns, placeholder="Choose columns", **form.widget("columns", used, keep)
    )
    for column in chosen:
        _pick_values(plain(column), "Any value", column, dataset, form)


def _pick_edge(form: FilterForm) -> None:
    least, most = EDGE.limits or (None, None)
    st.number_input(EDGE.label, least, most, step=1.0, format="%g", help=EDGE.help, **form.field("edge"))
