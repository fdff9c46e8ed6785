"""A viewer sees and exports whole counts only. The analyst's pages and files stay exact."""

import io

import pandas as pd
import pytest
import streamlit as st

from nhdp.model.settings import Settings
from nhdp.workspace import queue
from nhdp.workspace.execution import execute
from nhdp.workspace.launching import start_run
from nhdp.workspace.users import User
from tests.exports.corner import AT_THE_CORNER, analyzed
from tests.ui.visiting import sign_in_as, visit, words
from tests.workspace.starting import DATASET

pytestmark = [pytest.mark.usefixtures("no_worker"), pytest.mark.slow]


def published(**keywords):
    densities = analyzed(**keywords)._export.answer.analysis.densities
    settings = Settings(model="counts", draws=50)
    run = start_run(DATASET, densities, settings, user=User("owner", "analyst"))
    execute(run)
    queue.leave(run.id)
    run.publish()
    return run


@pytest.fixture
def downloads(monkeypatch):
    """What each button of the Export menu would make, by its key."""
    makers = {}
    monkeypatch.setattr(
        st, "download_button", lambda title, make, name, kind, key: makers.update({key: make})
    )
    return makers


def table(downloads, level="fine"):
    return pd.read_csv(io.BytesIO(downloads[f"export-{level}csv"]()), index_col="id")


def test_a_viewer_gets_whole_counts_and_no_run_file(downloads, monkeypatch):
    run = published(where={"offence": "Rape"})
    sign_in_as("owner", monkeypatch)
    said = words(visit("pages/3_Maps.py", run.id, {"unit": "A14"}))
    assert "0.25 incidents" in said and "can place one report on a street corner" in said
    assert table(downloads)["count"][AT_THE_CORNER].tolist() == [0.25] * 4
    assert "export-nhdp" in downloads

    downloads.clear()
    sign_in_as("viewer", monkeypatch)
    said = words(visit("pages/3_Maps.py", run.id, {"unit": "A14"}))
    assert "0.25" not in said and "Counts are whole numbers" in said
    assert not {"export-nhdp", "export-nc"} & set(downloads)
    for level in ("fine", "coarse"):
        rows = table(downloads, level)
        assert sorted(rows["count"])[-2:] == [0, 1]
        assert rows["density"].tolist() == pytest.approx(rows["count"] / rows["area_km2"])


def test_the_hosts_smallest_count_holds_on_a_viewers_pages_and_in_their_tables(downloads, monkeypatch):
    run = published()
    monkeypatch.setenv("NHDP_SMALLEST", "5")
    sign_in_as("viewer", monkeypatch)
    assert "**Under 5 incidents** in 2023" in words(visit("pages/3_Maps.py", run.id, {"unit": "A14"}))
    rows = table(downloads)
    exact = run.densities().fine.set_index("id")["count"]
    assert rows["count"].dropna().equals(exact[exact >= 5])
    withheld = rows[exact < 5]
    assert withheld[["density", "estimate", "estimate_sd", "chance_above"]].isna().all(axis=None) and set(
        withheld["count_note"]
    ) == {"under 5"}
    visit("pages/6_Compare.py", run.id, {"other": published(where={"offence": "Theft"}).id})
    visit("pages/4_Diagnostics.py", run.id)
