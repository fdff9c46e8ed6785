"""The forms that start fits keep what was typed, and start what was asked for once."""

from dataclasses import replace

from playwright.sync_api import expect

from nhdp.workspace.datasets import sample_dataset
from nhdp.workspace.grids import list_grids, start_grid
from nhdp.workspace.runs import list_runs
from tests.browser.state.using import box, expect_in_address, open_page, parameters, settle, work
from tests.browser.steps import press
from tests.processes import until
from tests.workspace.starting import QUICK, finished, start


def open_fit(page, app):
    sample_dataset()
    page.goto(f"{app}/Data")
    press(page, "Next: find clusters")
    expect(page.get_by_role("button", name="Find the clusters")).to_be_visible()
    settle(page)


def test_the_form_keeps_its_settings_through_change(page, app):
    open_fit(page, app)
    page.get_by_text("The paper's model").first.click()
    page.get_by_text("Change how long it runs").click()
    expect(page.get_by_text("Use the paper's sampler")).to_be_visible()
    for label, text in (("Name of the run", "Mine"), ("Chains", "2")):
        page.get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Enter")
        settle(page)
    page.get_by_role("link", name="Change").click()
    press(page, "Next: find clusters")
    expect(page.get_by_label("Name of the run")).to_have_value("Mine")
    press(page, "Find the clusters")
    (run,) = until(list_runs)
    record = run.record()
    assert (record.name, record.settings.model, record.settings.chains) == ("Mine", "normal", 2)


def test_a_second_click_starts_no_second_run(page, app):
    open_fit(page, app)
    button = page.get_by_role("button", name="Find the clusters")
    button.dblclick(delay=60)
    expect(page.get_by_role("progressbar").first).to_be_visible()
    settle(page)
    assert len(list_runs()) == 1
    button.click()
    expect(page.get_by_text("already in line")).to_be_visible()
    assert len(list_runs()) == 1


def test_a_double_click_does_not_press_what_takes_the_buttons_place(page, app):
    start().cancel()
    page.goto(f"{app}/Fit")
    page.get_by_role("button", name="Fit again").hover()
    page.mouse.down()
    page.mouse.up()
    page.get_by_role("button", name="Cancel").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    press(page, "Rename")
    expect(page.get_by_label("New name")).to_be_visible()
    assert [run.status().state for run in list_runs()] == ["queued", "cancelled"]


def test_a_dialog_stays_open_when_a_fit_ends(page, app):
    old = finished()
    start(replace(QUICK, seed=5))
    page.goto(f"{app}/Fit")
    press(page, "Rename")
    page.get_by_label("New name").fill("Half typed")
    work()
    expect(page.locator(".st-key-runs").get_by_text("Open maps")).to_have_count(2)
    settle(page)
    expect(page.get_by_label("New name")).to_have_value("Half typed")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert old.record().name == "Half typed"

    press(page, "Rename")
    expect(page.get_by_label("New name")).to_be_visible()
    page.get_by_role("dialog").get_by_label("Close").click()
    press(page, "Delete")
    press(page, "Keep it")
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_the_first_click_after_an_edit_starts_one_sweep(page, app):
    finished()
    page.goto(f"{app}/Sweep")
    values = page.get_by_role("textbox", name="Spread within a cluster")
    values.fill("±100")
    page.get_by_role("button", name="Run 9 fits").hover()
    # The press ends the edit, and the page is drawn again before the mouse comes up.
    page.mouse.down()
    expect(page.get_by_role("button", name="Run 3 fits")).to_be_visible()
    page.mouse.up()
    expect(page.get_by_text("0 of 3 done")).to_be_visible()
    press(page, "Run 3 fits")
    expect(page.get_by_text("already in line")).to_be_visible()
    assert len(list_grids()) == 1


def test_back_from_a_cell_returns_to_its_sweep(page, app):
    run = finished()
    older = start_grid(run, {"seed": ["4"]})
    start_grid(run, {"chains": ["4"]})
    page.goto(f"{app}/Sweep?sweep={older.id}")
    expect(page.get_by_text("Which hot spots hold?")).to_be_visible()
    settle(page)
    page.locator(".mark-rect.role-mark path").first.click(position={"x": 20, "y": 10})
    expect(page.get_by_text("What was found")).to_be_visible()
    page.go_back()
    expect(box(page, "Sweep")).to_be_visible()
    settle(page)
    assert box(page, "Sweep").input_value().startswith("seed")
    assert parameters(page)["sweep"] == older.id


def test_back_undoes_a_move_of_tunes_controls_and_another_page_does_not(page, app):
    finished()
    page.goto(f"{app}/Tune")
    log = page.get_by_role("radio", name="Log")
    log.click()
    expect_in_address(page, "moved", "transform:log")
    page.go_back()
    expect(page.get_by_text("This is the baseline")).to_be_visible()
    expect(log).not_to_be_checked()
    page.go_forward()
    expect(log).to_be_checked()
    open_page(page, "Fit")
    open_page(page, "Tune")
    expect(log).to_be_checked()
