"""Fitting an earlier period, and scoring the fits on a later one."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import cast

import streamlit as st

from nhdp.analysis.getis_ord import gi_star_score
from nhdp.analysis.holdout import (
    AREA_SHARE,
    Score,
    recorded_units,
    score_table,
    scores_of,
    settings_to_check,
    unrecorded_share,
)
from nhdp.analysis.jobs import families_of
from nhdp.errors import InputError
from nhdp.geo.history import calendars
from nhdp.geo.periods import Period, earlier_and_later
from nhdp.geo.selection import Selection
from nhdp.ui.page import set_in_address
from nhdp.ui.runs.progress import await_run
from nhdp.ui.state import following, lasting
from nhdp.ui.stored import cached_analysis, cached_dataset, cached_densities
from nhdp.ui.text import plain
from nhdp.ui.visitor import visitor
from nhdp.views.charts.capture import capture_chart
from nhdp.views.text.holdout import gap_warning, verdict
from nhdp.workspace.datasets import DatasetRecord, find_dataset
from nhdp.workspace.launching import find_run, start_run
from nhdp.workspace.run_records import RunRecord
from nhdp.workspace.runs import Run

_AREA_SHARES = (0.01, 0.02, AREA_SHARE, 0.1, 0.2)
_PERIODS = {"fit": "Fit on", "score": "Score on"}  # by their names in the address
_THROUGH = ".."


def show_check(run: Run) -> None:
    record = run.record()
    dataset = _dataset_of(record)
    with st.container(horizontal=True, vertical_alignment="bottom", border=True):
        earlier, later = _pick_periods(run, record)
        st.space("stretch")
        asked = st.button("Fit and score", type="primary", icon=":material/fact_check:")
    before, after = (cached_densities(dataset.id, selection) for selection in (earlier, later))
    if after.period.start <= before.period.end:
        raise InputError(f"The later period must start after {before.end}, when the earlier one ends.")
    if unrecorded_share(after) >= 1:
        raise InputError("The files have no records for the later period. Choose other dates.")
    for warning in filter(None, (gap_warning("earlier", before), gap_warning("later", after))):
        st.warning(plain(warning), icon=":material/warning:")
    has_own_step = any(each.every == record.settings.every for each in calendars(before))
    every = record.settings.every if has_own_step else "auto"
    checked = settings_to_check(replace(record.settings, every=every), families_of(before))
    runs = [find_run(dataset.id, earlier, settings, visitor()) for settings in checked]
    if asked:
        runs = [
            found or start_run(dataset, before, settings, user=visitor(), purpose="trial")
            for found, settings in zip(runs, checked, strict=True)
        ]
        st.session_state["check-runs"] = ((run.id, earlier), runs)
    elif (started := st.session_state.get("check-runs")) and started[0] == (run.id, earlier):
        runs = [found or own for found, own in zip(runs, started[1], strict=True)]
    fitted = [each for each in runs if each and each.is_for(visitor())]
    if len(fitted) == len(checked) and _all_done(fitted):
        scores = _scores(tuple(each.folder for each in fitted), later.model_dump_json(), fitted, later)
        if not unrecorded_share(before):
            _show_verdict(scores, fitted[0], record.synthetic)
        _show_scores(scores, gi_star_score(before, after), fitted, after.unit)


def _dataset_of(record: RunRecord) -> DatasetRecord:
    dataset = find_dataset(record.dataset_id, visitor())
    if dataset is None:
        raise InputError(
            "This check needs the run's dataset, which is deleted or is not yours. Choose another run."
        )
    if record.selection.column or cached_dataset(dataset.id).rows.stated_period:
        raise InputError("This check needs incidents with dates, and this run has none. Choose another run.")
    return dataset


def _pick_periods(run: Run, record: RunRecord) -> tuple[Selection, Selection]:
    dataset = cached_dataset(record.dataset_id)
    chosen = cached_densities(record.dataset_id, record.selection).period
    usual = earlier_and_later(chosen, dataset.period)
    covered = dataset.rows.period
    first = min(covered.start, chosen.start)
    last = max(covered.end, chosen.end)
    if usual[1].end > last:
        raise InputError(
            "This run's period is too short to split, and nothing follows it. Choose another run."
        )
    selections = []
    for (parameter, label), period in zip(_PERIODS.items(), usual, strict=True):
        days = _pick_days(label, parameter, period, Period(first, last))
        if len(days) < 2:
            st.stop()  # the second day is being chosen
        dates = {} if days == chosen else dict(zip(("start", "end"), days, strict=True))
        selections.append(record.selection.model_copy(update=dates))
    return selections[0], selections[1]


def _pick_days(label: str, parameter: str, usual: Period, allowed: Period) -> tuple[date, ...]:
    """Ask for a period's first and last days.

    They are in the address, so that a reload or a link shows the same check.
    """

    def keep(days: tuple[date, ...]) -> None:
        set_in_address(parameter, None if days == usual else _THROUGH.join(map(str, days)))

    shown = _linked_days(parameter, allowed)
    widget = following(f"check-{parameter}-{allowed}", tuple(usual) if shown is None else shown, keep)
    days = st.date_input(
        label, min_value=allowed.start, max_value=allowed.end, format="YYYY-MM-DD", width=240, **widget
    )
    return cast(tuple[date, ...], days)  # a range, since the value that it follows is one


def _linked_days(parameter: str, allowed: Period) -> tuple[date, ...] | None:
    """The days that the address names.

    Fewer than two while they are being chosen. None if the address has none that this run can use.
    """
    with suppress(KeyError, ValueError):
        days = tuple(map(date.fromisoformat, filter(None, st.query_params[parameter].split(_THROUGH))))
        ends = [allowed.start, *days, allowed.end]
        if len(days) <= 2 and ends == sorted(ends):
            return days
    return None


def _all_done(runs: list[Run]) -> bool:
    statuses = [run.status() for run in runs]
    for run, status in zip(runs, statuses, strict=True):
        if status.active:
            await_run(run, f"**{run.record().settings.family.title}.**")
        elif status.state != "done":
            st.error(plain(status.message or "A fit was cancelled."), icon=":material/error:")
    return all(status.state == "done" for status in statuses)


@st.cache_resource(max_entries=8, show_spinner="Scoring…")
def _scores(
    folders: tuple[Path, ...], selection: str, _runs: list[Run], _later: Selection
) -> dict[str, Score]:
    analyses = [cached_analysis(run) for run in _runs]
    earlier = analyses[0].densities
    later = cached_densities(_runs[0].record().dataset_id, _later)
    fits = [analysis.fit for analysis in analyses]
    return scores_of(fits, earlier.units_to_fit, recorded_units(later), analyses[0].names.coarse)


def _show_verdict(scores: dict[str, Score], run: Run, synthetic: bool) -> None:
    note = " The data is synthetic." if synthetic else ""
    st.info(plain(verdict(scores, cached_analysis(run).fit.group) + note), icon=":material/gavel:")


def _show_scores(scores: dict[str, Score], rankings: dict[str, Score], runs: list[Run], unit: str) -> None:
    fits = [cached_analysis(run).fit for run in runs]
    if not all(fit.converged for fit in fits):
        st.warning(
            "A fit stopped before it converged, so its score may be a little off.", icon=":material/warning:"
        )
    left, right = st.columns([6, 5], gap="large")
    with left:
        st.header("Scores")
        table_place = st.container()
        share = st.segmented_control(
            "The top share of the land",
            _AREA_SHARES,
            default=AREA_SHARE,
            required=True,
            format_func="{:.0%}".format,
            **lasting("check-share"),
        )
        table = score_table(scores | rankings, share).sort_values("rmse")
        number = st.column_config.NumberColumn
        table_place.dataframe(
            table.assign(coverage=table["coverage"] * 100, captured=table["captured"] * 100),
            hide_index=True,
            placeholder="–",
            column_config={
                "estimate": "Estimate",
                "rmse": number("Error", format="%,.2f"),
                "coverage": number("90% interval covers", format="%.1f%%"),
                "captured": number(f"In the top {share:.0%}", format="%.1f%%"),
                "pai": number("PAI", format="%.2f"),
            },
        )
        notes = (
            f"- **Error** is the root mean square gap from the later period, in {plain(unit)}. Much of it is "
            "chance, which no estimate can predict.\n"
            "- **Covers** should be near 90%. It runs higher where most areas have no incident or one.\n"
            f"- **In the top {share:.0%}** is the share of later incidents in the land that the estimate "
            "ranks highest. **PAI** is how many times better that is than land picked at random.\n"
            "- **Empirical Bayes** pulls each area towards the overall average, the more so the smaller it "
            "is."
        )
        if rankings:
            notes += "\n- **Getis-Ord Gi\\*** ranks areas but estimates no density, so it has no error."
        st.markdown(notes)
    right.header("Where later incidents fell")
    right.altair_chart(capture_chart(scores | rankings, share), width="stretch")
