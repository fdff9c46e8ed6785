"""The run that this tab's pages open when their address names none."""

import streamlit as st

from nhdp.ui.page import set_in_address
from nhdp.workspace.runs import Run

_LAST = "current-run"
_LAST_KEPT = "current-kept-run"
_STAND_INS = "stand-in-runs"


def last_run_id(kept_only: bool = False) -> str | None:
    run_id: str | None = st.session_state.get(_LAST_KEPT if kept_only else _LAST)
    return run_id


def remember(run: Run) -> None:
    """Note that the user has chosen this run."""
    _stand_ins().discard(run.id)
    st.session_state[_LAST] = run.id
    if (record := run.readable_record()) and record.purpose == "kept":
        st.session_state[_LAST_KEPT] = run.id


def note_shown(run: Run) -> None:
    """A run that a link opens counts as chosen, unless a page put it there."""
    if run.id not in _stand_ins():
        remember(run)


def show_instead(run: Run) -> None:
    """Put a run on this page alone, such as the one with the chosen run's trends."""
    _stand_ins().add(run.id)
    set_in_address("run", run.id)


def open_maps(run: Run, **parameters: str) -> None:
    remember(run)
    st.switch_page("pages/3_Maps.py", query_params={"run": run.id, **parameters})


def _stand_ins() -> set[str]:
    run_ids: set[str] = st.session_state.setdefault(_STAND_INS, set())
    return run_ids
