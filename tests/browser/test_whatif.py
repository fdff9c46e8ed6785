from playwright.sync_api import expect

from nhdp.folders import APP_FOLDER
from nhdp.model.settings import Settings
from nhdp.workspace.grids import list_grids
from tests.browser import map_probe
from tests.workspace.starting import finished


def test_change_a_setting_compare_sweep_and_open_a_run(page, serve, no_worker):
    finished(Settings())
    page.goto(f"{serve(APP_FOLDER / 'app.py')}/Tune")
    maps = map_probe.find_maps(page)
    map_probe.zoom(maps, 0)
    view = map_probe.views(maps)[0]["zoom"]
    page.get_by_role("radio", name="Log").click()
    expect(page.get_by_text("is more than noise").first).to_be_visible()
    assert [title.split()[0] for title in map_probe.titles(maps)] == ["Baseline:"] * 2 + ["Trial:"] * 2
    assert all(map_probe.drawn(maps))
    assert abs(map_probe.views(maps)[0]["zoom"] - view) < 0.2
    map_probe.choose_layer(maps, "What moved")
    assert map_probe.titles(maps) == ["Moves by tract", "Moves by block group"]

    page.reload()
    expect(page.get_by_text("change cluster")).to_be_visible()
    page.get_by_role("button", name="Open its maps").click()
    expect(page.get_by_text("What was found")).to_be_visible()
    page.go_back()
    expect(page.get_by_text("change cluster")).to_be_visible()

    page.locator(".st-key-more").get_by_role("button").first.click()
    page.get_by_role("link", name="Sweep").click()
    values = page.get_by_role("textbox", name="Spread within a cluster")
    values.fill("±100")
    values.press("Enter")
    page.get_by_role("button", name="Run 3 fits").click()
    expect(page.get_by_text("Over 3 settings")).to_be_visible()
    assert all(map_probe.drawn(map_probe.find_maps(page, panels=2)))
    expect(page.get_by_role("button", name="Cancel")).to_have_count(0)
    page.locator(".mark-rect.role-mark path").nth(1).click(position={"x": 20, "y": 10})
    page.wait_for_url(f"**/Maps?run={list_grids()[0].run(1).id}*")
    expect(map_probe.find_maps(page).locator(".nhdp-note")).to_contain_text("Square root scale")
