"""Files, reports, notebooks and pages take any answer."""

import html
import re
from dataclasses import dataclass, replace
from datetime import datetime

import geopandas as gpd
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from nhdp.analysis.disclosure import shared_densities
from nhdp.analysis.trends import trends_of
from nhdp.api.shown import Shown
from nhdp.errors import InputError
from nhdp.exports import report
from nhdp.exports.export import Export, Origin
from nhdp.model.settings import Settings
from nhdp.ui.runs.progress import describe_progress
from nhdp.views.answers.answer import Answer
from nhdp.views.answers.runs import run_answer
from nhdp.views.maps import density_sheet
from nhdp.workspace.run_records import RunProgress, Status
from tests.sample import sample_analysis, sample_densities
from tests.ui.visiting import sign_in_as, words

ORIGIN = Origin("A test", "Synthetic city", True, datetime(2025, 1, 2), "0.2.0")


@dataclass(frozen=True, eq=False)
class Busiest(Answer):
    """A question that nhdp doesn't have, with only the members that every answer must write."""

    is_shared: bool = False

    @property
    def densities(self):
        return sample_densities()

    @property
    def findings(self):
        return [f"<b>One</b> area is the busiest, and this is {'shared' if self.is_shared else 'exact'}."]

    @property
    def sheet(self):
        return density_sheet(self.densities)

    @property
    def table_titles(self):
        return {"fine": "block group"}

    def table(self, name):
        return self.densities.fine.nlargest(3, "count")[["id", "count"]]

    def shared(self, smallest):
        return Busiest(is_shared=True)


def test_a_new_kind_of_answer_can_be_saved_drawn_and_explored(tmp_path):
    shown = Shown(Export(Busiest(), ORIGIN), "EPSG:4326", [], [])
    busiest = sample_densities().fine.nlargest(3, "count")["id"].tolist()
    for name in ("table.csv", "book.xlsx", "map.gpkg", "report.html"):
        shown.save(tmp_path / name)
    assert pd.read_csv(tmp_path / "table.csv", dtype=str)["id"].tolist() == busiest
    assert list(pd.read_excel(tmp_path / "book.xlsx", None, engine="calamine")) == ["fine", "about"]
    assert gpd.read_file(tmp_path / "map.gpkg").geometry.notna().tolist() == [True] * 3
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert html.escape("<b>One</b> area is the busiest, and this is shared.") in page
    assert "this is exact" in repr(shown)
    assert "<iframe" in shown.explore()._repr_html_()
    assert shown.plot().get_suptitle() == "A test"
    with pytest.raises(InputError, match="Only a fit"):
        shown.save(tmp_path / "draws.nc")


@pytest.mark.parametrize(("who", "version"), [("owner", "exact"), ("viewer", "shared")])
def test_a_new_kind_of_answer_makes_a_page(who, version, monkeypatch):
    sign_in_as(who, monkeypatch)

    def page():
        import streamlit as st

        from nhdp.ui.answers import show_answer
        from tests.exports.test_answers import Busiest

        show_answer(Busiest(), st.container())

    first = sample_densities().fine["id"].iloc[0]
    app = AppTest.from_function(page, default_timeout=120)
    app.query_params["unit"] = first
    app.run()
    assert not app.exception
    assert f"<b>One</b> area is the busiest, and this is {version}" in words(app)
    assert first in words(app)


@pytest.mark.parametrize("layer", ["", "trends", "forecast"])
def test_a_report_of_trends_has_the_areas_forecasts_and_each_picture_once(layer, monkeypatch):
    monkeypatch.setattr(report, "_picture", lambda sheet, layer: layer.key)
    analysis = replace(sample_analysis(Settings(model="history", every="year", draws=60)), detail=7)
    page = report.report_html(Export(run_answer(analysis), ORIGIN, layer=layer))
    pictures = re.findall(r'<img [^>]*base64,([\w-]+)"', page)
    assert len(pictures) == len(set(pictures))
    assert {"clusters", "trends", "forecast"} <= set(pictures)
    assert (page.index("What is changing") < page.index("Both scales")) == bool(layer)
    highest = trends_of(analysis).units("fine").nlargest(1, "forecast_count").iloc[0]
    first_row = page.partition("Where to expect the most")[2].split("<tr>")[2]
    assert highest["id"] in first_row
    assert f"{highest['forecast_count_lower']:,.0f} to {highest['forecast_count_upper']:,.0f}" in first_row


def test_a_map_of_shared_densities_shows_no_small_count():
    densities = sample_densities()
    limit = int(densities.fine["count"].median())
    facts = density_sheet(shared_densities(densities, limit)).fine.facts
    counts = pd.Series(next(texts for label, texts in facts.items() if label.startswith("Incidents")))
    is_withheld = counts == f"under {limit}"
    assert is_withheld[densities.fine["count"] < limit - 10].all()
    assert counts[~is_withheld].str.replace(",", "").astype(int).min() >= limit


def test_a_jobs_own_stage_is_shown_without_sweeps():
    progress = RunProgress(stage="ranking", share_done=0.5, seconds_left=30)
    assert describe_progress(Status("running", progress=progress)).startswith("Ranking: about 30")
