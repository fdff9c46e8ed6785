"""The Check page, on the synthetic sample city with three months of its records taken out."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from nhdp import geo
from nhdp.folders import SAMPLE_CITY
from nhdp.model.settings import Settings
from nhdp.workspace.datasets import save_dataset
from nhdp.workspace.launching import start_run
from tests.ui.test_whatif_pages import work
from tests.ui.visiting import press, visit, words

pytestmark = [pytest.mark.usefixtures("no_worker"), pytest.mark.slow]


def checked(folder, missing_from):
    rows = pd.concat(pd.read_csv(SAMPLE_CITY / f"incidents_{year}.csv.gz") for year in (2023, 2024))
    months = pd.period_range(missing_from, periods=3, freq="M").astype(str)
    rows[~rows["date"].str[:7].isin(months)].to_csv(folder / "rows.csv", index=False)
    areas = geo.build_geography(geo.read_layer(SAMPLE_CITY / "block_groups.geojson"))
    dataset = geo.read_incidents([geo.open_table(folder / "rows.csv")], areas)
    before, after = (
        dataset.densities(geo.Selection(start=date(year, 1, 1), end=date(year, 12, 31)))
        for year in (2023, 2024)
    )
    run = start_run(save_dataset("Gappy", dataset, synthetic=True), before, Settings(draws=20))
    work()
    app = visit("pages/8_Check.py", run.id)
    press(app, "Fit and score")
    work()
    return app.run(), before.fine, after.fine


def warnings_of(app):
    return " ".join(each.value for each in app.warning).replace("\\", "")


def test_later_months_with_no_records_are_left_out_of_the_scores(tmp_path):
    app, before, after = checked(tmp_path, "2024-04")
    assert "no records for 25% of the later period (Apr 2024, May 2024, Jun 2024)" in warnings_of(app)
    recorded = after["count"] / after["area_km2"] / (1 - 91 / 366)
    error = np.sqrt(np.mean((before["density"] - recorded) ** 2))
    assert app.dataframe[0].value.set_index("estimate")["rmse"]["The raw map"] == pytest.approx(error)
    assert "predicts the later period best" in words(app)


def test_earlier_months_with_no_records_leave_no_verdict(tmp_path):
    app, _, _ = checked(tmp_path, "2023-04")
    assert "of the earlier period (Apr 2023, May 2023, Jun 2023)" in warnings_of(app)
    assert "predicts the later period best" not in words(app)
