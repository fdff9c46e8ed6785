"""The Data page's download of Philadelphia, from a stand-in for the services on this machine."""

from datetime import date, timedelta

import pandas as pd
from playwright.sync_api import expect

from nhdp.downloads.philadelphia import usual_years
from nhdp.folders import APP_FOLDER
from tests.browser.steps import press
from tests.downloads.services import incident, serving


def test_a_download_fails_plainly_and_then_gives_a_dataset(page, serve, monkeypatch):
    years = usual_years()
    first = date(years[0], 1, 1)
    days = (date(years[-1] + 1, 1, 1) - first).days
    with serving() as services:
        services.incidents = [incident(first + timedelta(day), day) for day in range(days)]
        monkeypatch.setenv("NHDP_PHILADELPHIA_URL", services.address)
        monkeypatch.setenv("NHDP_CENSUS_URL", services.address)
        monkeypatch.setenv("no_proxy", "*")
        page.goto(f"{serve(APP_FOLDER / 'app.py')}/Data")
        page.get_by_text("No files yet?").click()
        expect(page.get_by_role("button", name="Download Philadelphia")).to_be_visible()
        assert services.asked == []

        files = services.files
        services.files = {}
        press(page, "Download Philadelphia")
        expect(page.get_by_test_id("stAlertContentError")).to_contain_text("Census Bureau")

        services.files = files
        press(page, "Download Philadelphia")
        expect(page.get_by_text("Where every row went")).to_be_visible()

    with page.expect_download() as download:
        press(page, "Download densities")
    densities = pd.read_csv(download.value.path())
    assert (len(densities), densities["count"].sum()) == (4, days)
