import re
from dataclasses import replace

import pytest
import requests
from playwright.sync_api import expect

from nhdp.ui.page import PAGES, VIEWERS_PAGES
from nhdp.workspace.users import User
from tests.browser import map_probe as maps
from tests.browser.hosted import ANALYST, OTHER_ANALYST, SECRET, VIEWER, behind_nginx, join_groups, sign_in
from tests.browser.steps import press, upload
from tests.workspace.starting import QUICK, finished

PATHS = {name: "" if name == "Home" else name for name in PAGES}


@pytest.fixture
def runs(no_worker):
    owner = User(ANALYST, "analyst")
    published, private = (
        finished(replace(QUICK, seed=n), name, owner) for n, name in enumerate(("Open", "Secret"))
    )
    published.publish()
    return published, private


def listen(page):
    """Everything that the server sends the page, so that what is hidden counts too."""
    frames = []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(frame)))
    return lambda text: any(text.encode() in frame for frame in frames)


def assert_refused_everywhere(page, address, run):
    was_sent = listen(page)
    for path in reversed(PATHS.values()):  # the first is a deep link into a server that has just started
        page.goto(f"{address}/{path}?run={run.id}")
        expect(page.get_by_role("heading", name="Sign in to nhdp")).to_be_visible()
    assert was_sent("Sign in to nhdp")
    assert not any(map(was_sent, ("Open (", "Secret", "showInFrame")))


def test_openid_sign_in_behind_nginx(new_page, runs, tmp_path):
    published, private = runs
    with behind_nginx(tmp_path, "oidc") as (address, _, _):
        assert requests.get(f"{address}/_stcore/health").text == "ok"
        page = new_page()
        assert_refused_everywhere(page, address, published)

        # A link to a run, a layer and a unit outlasts signing in.
        unit = published.densities().fine["id"][7]
        was_sent = listen(page)
        page.goto(f"{address}/Maps?run={published.id}&layer=interval&unit={unit}")
        sign_in(page, VIEWER)
        expect(page.locator(".st-key-unit-panel")).to_contain_text(unit)
        frame = maps.find_maps(page)
        assert maps.state(frame) == {"layer": "Likely range", "hovered": None, "selected": ["fine", unit]}
        maps.choose_layer(frame, "How sure")
        expect(page).to_have_url(re.compile("layer=certainty"))
        expect(page.locator(".st-key-navigation a")).to_contain_text(["nhdp", "Maps", "Trends"])
        expect(page.locator(".st-key-navigation a")).to_have_count(3)
        expect(page.get_by_role("button", name="publish")).to_have_count(0)
        page.get_by_role("button", name="Export").click()
        with page.expect_download() as download:
            page.get_by_role("button", name="HTML report").click()
        assert "<h1>Open (synthetic)</h1>" in download.value.path().read_text()

        for name, path in PATHS.items():
            page.goto(f"{address}/{path}?run={private.id}")
            if name == "Home":
                maps.find_maps(page)
                expect(page).to_have_url(re.compile(f"Maps.run={published.id}"))
            else:
                why = "is not published" if name in VIEWERS_PAGES else "This page is for analysts"
                expect(page.get_by_text(why)).to_be_visible()
        page.goto(f"{address}/Compare?run={published.id}&other={private.id}")
        expect(page.get_by_text("is not published")).to_be_visible()
        assert (was_sent("Open ("), was_sent("Secret")) == (True, False)

        other = new_page()
        other.goto(f"{address}/Maps?run={private.id}")
        sign_in(other, OTHER_ANALYST)
        expect(other.get_by_text("is not published")).to_be_visible()
        other.locator(".st-key-navigation").get_by_role("link", name="Fit").click()
        expect(other.get_by_role("button", name="Open maps")).to_have_count(1)
        expect(other.get_by_role("button", name="Delete")).to_have_count(0)

        owner = new_page()
        owner.goto(f"{address}/Maps?run={private.id}")
        sign_in(owner, ANALYST)
        owner.get_by_role("button", name=re.compile(r"\bPublish")).click()
        expect(owner.get_by_role("button", name="Unpublish")).to_be_visible()
        page.goto(f"{address}/Maps?run={private.id}")
        maps.find_maps(page)
        expect(page.get_by_text("is not published")).to_have_count(0)

        page.get_by_role("button", name="Viewer").click()
        page.get_by_role("button", name="Sign out").click()
        page.wait_for_url(re.compile("end_session|nhdp/$"))
        page.goto(f"{address}/Maps")
        expect(page.get_by_role("heading", name="Sign in to nhdp")).to_be_visible()


def test_an_analyst_in_many_groups_publishes_philadelphia_and_a_viewer_takes_the_report(
    new_page, shared, tmp_path
):
    folder = shared / "data" / "philadelphia"
    with behind_nginx(tmp_path, "oidc") as (address, _, _):
        join_groups(tmp_path, ANALYST, 200)
        analyst = new_page()
        analyst.goto(f"{address}/Data")
        sign_in(analyst, ANALYST)
        expect(analyst.get_by_role("heading", name="Add a dataset")).to_be_visible()
        assert sum(len(cookie["value"]) for cookie in analyst.context.cookies()) > 15_000
        upload(analyst, "Small areas", folder / "Census_Block_Groups_2010.zip")
        expect(analyst.get_by_text("1,336 block groups in 384 tracts")).to_be_visible()
        upload(analyst, "Incident files", folder / "incidents_2017.csv.gz")
        expect(analyst.get_by_text("Correct the columns")).to_be_visible()
        press(analyst, "Load dataset")
        expect(analyst.get_by_text("Where every row went")).to_be_visible()
        press(analyst, "Next: find clusters")
        analyst.get_by_label("Name of the run").fill("Philadelphia in 2017")
        press(analyst, "Find the clusters")
        expect(analyst.get_by_text("Converged", exact=True)).to_be_visible(timeout=180_000)
        press(analyst, "Open maps")
        press(analyst, re.compile(r"\bPublish"))
        expect(analyst.get_by_role("button", name="Unpublish")).to_be_visible()

        viewer = new_page()
        downloads = []
        viewer.on("download", lambda download: downloads.append(download))
        viewer.goto(analyst.url)
        sign_in(viewer, VIEWER)
        assert maps.drawn(maps.find_maps(viewer)) == [True] * 4
        press(viewer, "Export")
        with viewer.expect_download() as download:
            press(viewer, "HTML report")
        report = download.value.path().read_text(encoding="utf-8")
        assert "<h1>Philadelphia in 2017</h1>" in report
        assert "The 1,336 block groups fall into" in report

        # The viewer's tab stays open, with the buttons on it.
        press(analyst, "Unpublish")
        expect(analyst.get_by_role("button", name=re.compile(r"\bPublish"))).to_be_visible()
        press(viewer, "HTML report")
        expect(viewer.get_by_text("is not published")).to_be_visible()
        assert len(downloads) == 1


def test_a_header_counts_only_from_the_proxy(new_page, runs, tmp_path):
    published, _ = runs
    with behind_nginx(tmp_path, "proxy") as (address, direct, _):
        forged = {"X-Forwarded-User": ANALYST, "X-Nhdp-Proxy-Secret": "a-guess-at-the-secret"}
        assert_refused_everywhere(new_page(extra_http_headers=forged), direct, published)
        assert requests.get(f"{address}/", headers=forged).status_code == 401

        def signed_in(name, **options):
            return new_page(http_credentials={"username": name, "password": "password"}, **options)

        viewer = signed_in(VIEWER, extra_http_headers=forged)
        viewer.goto(f"{address}/Data")
        expect(viewer.get_by_text("This page is for analysts")).to_be_visible()

        # The same headers with the true secret do get in, so the refusals above are the secret's doing.
        trusted = new_page(extra_http_headers=forged | {"X-Nhdp-Proxy-Secret": SECRET})
        trusted.goto(f"{direct}/Fit")
        expect(trusted.get_by_role("button", name="Open maps")).to_have_count(2)

        analyst = signed_in(ANALYST)
        analyst.goto(f"{address}/Maps?run={published.id}")
        maps.find_maps(analyst)
        analyst.get_by_role("button", name="Export").click()
        with analyst.expect_download() as download:
            analyst.get_by_role("button", name="The whole run").click()
        download.value.save_as(tmp_path / download.value.suggested_filename)
        analyst.goto(f"{address}/Fit")
        analyst.get_by_role("button", name="Import a run").click()
        analyst.locator("input[type=file]").set_input_files(tmp_path / download.value.suggested_filename)
        expect(analyst.get_by_role("button", name="Open maps")).to_have_count(3)
