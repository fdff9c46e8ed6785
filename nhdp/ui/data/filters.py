"""The widgets that make a selection. They start from the current choice."""

from datetime import date

import streamlit as st

from nhdp.geo import Dataset, Geography, Selection
from nhdp.geo.levels import census_pairs, describe_pair, own_pair
from nhdp.geo.names import Level
from nhdp.geo.offences import describe_choice, offence_groups
from nhdp.geo.periods import Period
from nhdp.geo.reading.formats.text import read_text
from nhdp.geo.selection import LARGEST_EDGE, Pair
from nhdp.ui.choice import current_choice
from nhdp.ui.data.uploads import saved
from nhdp.ui.text import explained, plain
from nhdp.ui.visitor import visitor
from nhdp.wording import counted, plural, sentence_case
from nhdp.workspace.offence_groups import save_group, saved_groups


def pick_selection(dataset_id: str, dataset: Dataset) -> Selection | None:
    """None while the region is unfinished or wrong."""
    choice = current_choice()
    before = choice.selection if choice and choice.dataset_id == dataset_id else Selection()
    key = f"filter-{dataset_id}"
    st.subheader("Filters")
    levels = _pick_levels(dataset.geography, before, key)
    column = _pick_column_to_cluster(dataset, before, key)
    if column:
        only, level = _pick_region(dataset.geography, before, key)
        return None if only is None else Selection(only=only, only_level=level, column=column, levels=levels)

    start, end = (None, None) if dataset.rows.stated_period else _pick_dates(dataset, before, key)
    where = {}
    if offence := dataset.offence_column:
        where[offence] = _pick_offences(offence, dataset, before, key)
    only, level = _pick_region(dataset.geography, before, key)
    once = dataset.rows.incident is not None and st.toggle(
        "Count each incident once",
        before.once,
        key=f"{key}-once",
        help="Some incidents have several rows, such as one for each offence or victim.",
    )
    no_piles = len(dataset.piles) > 0 and st.toggle(
        "Leave out the piles",
        before.no_piles,
        key=f"{key}-piles",
        help=f"Far more incidents than at any usual address lie on {counted(len(dataset.piles), 'point')}, "
        "as they do at a police station.",
    )
    others = [column for column, labels in dataset.choices.items() if column != offence and len(labels) > 1]
    edge, per, measures = before.edge, None, list(dataset.geography.measures)
    if others or measures or dataset.has_points:
        with st.expander("More options"):
            where |= _pick_others(others, dataset, before, key) if others else {}
            per = (
                _pick_measure("Divide by", "Land area", measures, before.per, f"{key}-per")
                if measures
                else None
            )
            edge = _pick_edge(before, key) if dataset.has_points else edge
    if only is None:
        return None
    return Selection(
        start=start,
        end=end,
        where=where,
        only=only,
        only_level=level,
        edge=edge,
        once=once,
        no_piles=no_piles,
        per=per,
        levels=levels,
    )


def _pick_levels(geography: Geography, before: Selection, key: str) -> Pair | None:
    own, names = own_pair(geography), geography.names
    options = [None, *(pair for pair in census_pairs(geography) if pair != own)]
    if len(options) == 1:
        return None
    position = st.selectbox(
        "Levels",
        range(len(options)),
        options.index(before.levels) if before.levels in options else 0,
        lambda position: sentence_case(describe_pair(options[position] or (names.fine, names.coarse))),
        key=f"{key}-levels",
        help="Census areas nest, so the same map can be seen at any two of their levels.",
    )
    return options[position]


def _pick_column_to_cluster(dataset: Dataset, before: Selection, key: str) -> str | None:
    measures, usual = list(dataset.geography.measures), "Incidents" if dataset.has_rows else None
    return (
        _pick_measure("What to cluster", usual, measures, before.column, f"{key}-column")
        if measures
        else None
    )


def _pick_measure(
    label: str, usual: str | None, measures: list[str], before: str | None, key: str
) -> str | None:
    options = [""] * bool(usual) + measures
    start = options.index(before) if before in measures else 0
    return st.selectbox(label, options, start, format_func=lambda name: name or str(usual), key=key) or None


def _pick_offences(column: str, dataset: Dataset, before: Selection, key: str) -> tuple[str, ...]:
    """A group only fills in the list, so what it holds can be seen and changed."""
    groups, values_key = (
        offence_groups(column, dataset.choices[column], saved_groups(visitor())),
        f"{key}-values-{column}",
    )
    if values_key not in st.session_state:
        st.session_state[values_key] = [
            value for value in before.where.get(column, ()) if value in dataset.choices[column]
        ]
    chosen = set(st.session_state[values_key])
    matches = [name for name, group in groups.items() if set(group.labels) == chosen]
    if st.session_state.get(f"{key}-group") not in matches:
        st.session_state[f"{key}-group"] = next(iter(matches), None)

    def fill() -> None:
        name = st.session_state[f"{key}-group"]
        st.session_state[values_key] = list(groups[name].labels) if name else []

    if (
        groups
        and (
            name := st.selectbox(
                "Offence group",
                list(groups),
                None,
                lambda name: groups[name].title,
                key=f"{key}-group",
                on_change=fill,
                placeholder="Or choose offences below",
            )
        )
        and groups[name].caveat
    ):
        st.caption(plain(groups[name].caveat))
    labels = _pick_values("Offences", "All offences", column, dataset, Selection(), key)
    if labels:
        with st.popover("Check or save this group", type="tertiary", icon=":material/checklist:"):
            _show_group(labels, dataset, st.session_state.get(f"{key}-group"))
    return labels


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


def _pick_dates(dataset: Dataset, before: Selection, key: str) -> tuple[date | None, date | None]:
    covered, resolution = dataset.rows.period, dataset.rows.resolution
    left, right = st.columns(2)
    first, last = before.start or dataset.period.start, before.end or dataset.period.end
    if resolution == "day":
        # The true period can begin before the first incident, or end after the last.
        low, high = Period(min(first, covered.start), max(last, covered.end)).widened("year")
        start = left.date_input("From", first, low, high, key=f"{key}-start", format="YYYY-MM-DD")
        end = right.date_input("To", last, low, high, key=f"{key}-end", format="YYYY-MM-DD")
    else:
        steps = [Period(day, day).widened(resolution) for day in covered.first_days(resolution).tolist()]
        form = "%Y" if resolution == "year" else "%b %Y"
        by_name = {step.start.strftime(form): step for step in steps}
        at_first, at_last = (max(sum(step.start <= day for step in steps) - 1, 0) for day in (first, last))
        start = by_name[left.selectbox("From", list(by_name), at_first, key=f"{key}-start")].start
        end = by_name[right.selectbox("To", list(by_name), at_last, key=f"{key}-end")].end
    return None if start == dataset.period.start else start, None if end == dataset.period.end else end


def _pick_values(
    label: str, placeholder: str, column: str, dataset: Dataset, before: Selection, key: str
) -> tuple[str, ...]:
    labels = dataset.choices[column]
    chosen = st.multiselect(
        label,
        labels,
        [value for value in before.where.get(column, ()) if value in labels] or None,
        format_func=lambda value: value or "(blank)",
        placeholder=placeholder,
        key=f"{key}-values-{column}",
    )
    return tuple(chosen)


def _pick_others(
    columns: list[str], dataset: Dataset, before: Selection, key: str
) -> dict[str, tuple[str, ...]]:
    used = [column for column in columns if column in before.where]
    chosen = st.multiselect(
        "Filter on other columns", columns, used, placeholder="Choose columns", key=f"{key}-columns"
    )
    return {
        column: _pick_values(plain(column), "Any value", column, dataset, before, key) for column in chosen
    }


def _pick_edge(before: Selection, key: str) -> float:
    return st.number_input(
        "Share incidents within (metres)",
        0.0,
        LARGEST_EDGE,
        before.edge,
        1.0,
        "%g",
        key=f"{key}-edge",
        help="Borders run along streets, and incidents are placed on streets, so the side that one falls on "
        "is chance. Each is shared equally among the areas this near to it. "
        "0 is a plain point-in-polygon join.",
    )


def _pick_region(
    geography: Geography, before: Selection, key: str
) -> tuple[tuple[str, ...] | None, Level | None]:
    """The ids, and their level where the ids alone don't tell it."""
    names, coarse_ids = geography.names, list(geography.coarse["id"])
    kinds = ["The whole map", f"Chosen {names.coarse_plural}", "A list of ids"]
    levels_before = [before.only_level] if before.only_level else geography.levels_with(before.only)
    was_coarse = levels_before == ["coarse"] and set(before.only) <= set(coarse_ids)
    kind = st.selectbox(
        "Region", kinds, 0 if not before.only else 1 if was_coarse else 2, key=f"{key}-region"
    )
    if kind == kinds[0]:
        return (), None
    if kind == kinds[1]:
        chosen = st.multiselect(
            plain(sentence_case(names.coarse_plural)),
            coarse_ids,
            before.only if was_coarse else (),
            placeholder="Choose or type",
            key=f"{key}-coarse",
        )
        return tuple(chosen) or None, "coarse" if "fine" in geography.levels_with(tuple(chosen)) else None
    typed = st.text_area(
        plain(f"Ids of {names.fine_plural} or {names.coarse_plural}"),
        "\n".join(before.only),
        placeholder="One on each line",
        key=f"{key}-ids",
    )
    file = st.file_uploader("Or a text file of ids, used instead", key=f"{key}-ids-file")
    with explained():
        ids = geography.ids_in(read_text(saved("region", [file])[0]) if file else typed)
        if not ids or len(levels := geography.levels_with(ids)) < 2:
            return ids or None, None
        level = st.radio(
            "Both levels use these ids. Which do you mean?",
            levels,
            levels.index(levels_before[0]) if set(ids) == set(before.only) else None,
            lambda level: plain(sentence_case(plural(names.of(level)))),
            key=f"{key}-level",
        )
        return ids if level else None, level
    return None, None
