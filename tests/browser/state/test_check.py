"""The Check page's dates are in its address."""

from playwright.sync_api import expect

from nhdp.geo import Selection
from nhdp.workspace.datasets import load_dataset, sample_dataset
from nhdp.workspace.launching import start_run
from tests.browser.state.using import expect_in_address, settle, work
from tests.workspace.starting import QUICK


def first_year(page):
    return page.get_by_role("spinbutton", name="year, Fit on start date")


def test_the_dates_survive_a_reload_and_follow_back(page, app):
    dataset = sample_dataset()
    run = start_run(dataset, load_dataset(dataset.id).densities(Selection()), QUICK)
    work()
    page.goto(f"{app}/Check?run={run.id}&score=nonsense")
    settle(page)
    expect(first_year(page)).to_have_text("2019")
    first_year(page).click()
    page.keyboard.type("2022")
    page.get_by_role("heading", name="Does the map hold up later?").click()
    expect_in_address(page, "fit", "2022-01-01..2023-12-31")

    page.reload()
    expect(first_year(page)).to_have_text("2022")
    expect(page.get_by_role("spinbutton", name="year, Score on start date")).to_have_text("2024")
    settle(page)
    page.go_back()
    expect(first_year(page)).to_have_text("2019")
