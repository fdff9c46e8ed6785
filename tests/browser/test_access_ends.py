"""Signing out, a sign-in's age and withdrawing a run, behind real nginx."""

import json
import re

import pytest
import requests
from playwright.sync_api import expect

from nhdp.workspace.datasets import sample_dataset
from nhdp.workspace.sign_ins import SignIn
from nhdp.workspace.users import User
from tests.browser import map_probe as maps
from tests.browser.hosted import (
    ANALYST,
    OTHER_ANALYST,
    VIEWER,
    age_sign_in,
    behind_nginx,
    provider_address,
    set_groups,
    sign_in,
    sign_out,
)
from tests.browser.steps import press
from tests.processes import until
from tests.workspace.starting import finished


@pytest.fixture
def run(no_worker):
    return finished(name="Burglary", user=User(ANALYST, "analyst"))


def heading(page, name):
    return page.get_by_role("heading", name=name)


def logged(home, event):
    lines = map(json.loads, (home / "nhdp.log").read_text().splitlines())
    return [line for line in lines if line["event"] == event]


class SlowTab:
    """A tab whose news from the server can be held back, so that its old buttons stay on show."""

    def __init__(self, context, address):
        self.held = None
        self.page = context.new_page()
        self.page.route_web_socket(re.compile("_stcore/stream"), self._connect)
        self.page.goto(address)

    def _connect(self, socket):
        self.socket = socket
        socket.connect_to_server().on_message(self._receive)

    def _receive(self, message):
        if self.held is None:
            self.socket.send(message)
        else:
            self.held.append(message)

    def hold(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")
        self.held = []

    def catch_up(self):
        while self.held:
            self.socket.send(self.held.pop(0))
        self.held = None


def test_signing_out_ends_every_tab_and_copy_for_good(new_page, run, home, tmp_path):
    sample_dataset()
    with behind_nginx(tmp_path, "oidc") as site:
        link = f"{site.address}/Maps?run={run.id}"
        first = new_page()
        first.goto(link)
        sign_in(first, ANALYST)
        maps.find_maps(first)
        cookies = first.context.cookies()

        colleague = new_page()
        colleague.goto(f"{site.address}/Fit")
        sign_in(colleague, OTHER_ANALYST)
        expect(colleague.get_by_role("button", name="Import a run")).to_be_visible()

        # Each of these is left with one button to press.
        exporting = SlowTab(first.context, link)
        press(exporting.page, "Export")
        publishing = SlowTab(first.context, link)
        renaming = SlowTab(first.context, f"{site.address}/Fit")
        press(renaming.page, "Rename")
        renaming.page.get_by_label("New name").fill("Renamed")
        deleting = SlowTab(first.context, f"{site.address}/Fit")
        press(deleting.page, "Delete")
        buttons = {exporting: "HTML report", publishing: "Publish", renaming: "Save", deleting: "Delete it"}
        for tab, label in buttons.items():
            expect(tab.page.get_by_role("button", name=label)).to_be_visible()
            tab.hold()
        downloads = []
        exporting.page.on("download", lambda download: downloads.append(download))

        idle = first.context.new_page()
        idle.goto(f"{site.address}/Data")
        with idle.expect_download() as prepared:
            press(idle, "Download densities")
        assert requests.get(prepared.value.url).status_code == 200

        sign_out(first)
        expect(heading(idle, "You have signed out")).to_be_visible()
        assert requests.get(prepared.value.url).status_code == 404
        for tab, label in buttons.items():
            press(tab.page, label)
            tab.catch_up()
            expect(heading(tab.page, "You have signed out")).to_be_visible()
            expect(tab.page.get_by_role("button")).to_contain_text(["Sign in"])
            expect(tab.page.get_by_role("button", name=label)).to_have_count(0)
            tab.page.close()
        press(colleague, "Import a run")
        expect(colleague.get_by_text("A .nhdp file")).to_be_visible()

        site.restart()
        copy = new_page()
        copy.context.add_cookies(cookies)
        copy.goto(link)
        expect(heading(copy, "You have signed out")).to_be_visible()
        assert (run.record().name, run.record().published, downloads) == ("Burglary", False, [])
        assert [line["user"] for line in logged(home, "signed out")] == [ANALYST]

        sign_in(copy, ANALYST)
        maps.find_maps(copy)
        expect(copy).to_have_url(re.compile(f"Maps.run={run.id}"))

        # The server also notices an ending that no tab of its own tells it of, as when a sign-in grows old.
        elsewhere = SignIn(f"{provider_address(tmp_path)} {ANALYST}", began=0)
        until(lambda: elsewhere.sign_out() and heading(copy, "You have signed out").is_visible())
        expect(copy).to_have_url(re.compile(f"Maps.run={run.id}"))


def test_over_https_an_old_sign_in_is_renewed_with_todays_groups(new_page, run, tmp_path):
    run.publish()
    with behind_nginx(tmp_path, "oidc", https=True, NHDP_VIEWERS="group:city planners") as site:
        assert requests.get(f"{site.address}/_stcore/health", verify=tmp_path / "certificate.pem").ok
        set_groups(tmp_path, VIEWER, "City planners")
        page = new_page(ignore_https_errors=True)
        sockets = []
        page.on("websocket", lambda socket: sockets.append(socket.url))
        link = f"{site.address}/Maps?run={run.id}&layer=interval"
        page.goto(link)
        sign_in(page, VIEWER)
        maps.find_maps(page)
        press(page, "Export")
        with page.expect_download() as download:
            press(page, "HTML report")
        assert "<h1>Burglary (synthetic)</h1>" in download.value.path().read_text(encoding="utf-8")
        assert {url.partition(":")[0] for url in sockets} == {"wss"}
        cookies = [cookie for cookie in page.context.cookies() if "_user" in cookie["name"]]
        assert {(cookie["secure"], cookie["httpOnly"]) for cookie in cookies} == {(True, True)}

        age_sign_in(page.context, hours=11)
        page.goto(link)
        expect(heading(page, "Your sign-in has expired")).to_be_visible()
        sign_in(page, VIEWER)
        assert maps.state(maps.find_maps(page))["layer"] == "Likely range"

        set_groups(tmp_path, VIEWER, [])
        age_sign_in(page.context, hours=11)
        page.goto(link)
        sign_in(page, VIEWER)
        expect(heading(page, "You don't have access")).to_be_visible()


def test_any_analyst_withdraws_a_run_on_the_record(new_page, run, home, tmp_path):
    run.publish()
    with behind_nginx(tmp_path, "oidc") as site:
        viewer = new_page()
        colleague = new_page()
        for page, name in ((viewer, VIEWER), (colleague, OTHER_ANALYST)):
            page.goto(f"{site.address}/Maps?run={run.id}")
            sign_in(page, name)
            maps.find_maps(page)
        expect(viewer.get_by_role("button", name="Withdraw")).to_have_count(0)

        press(colleague, "Withdraw")
        expect(colleague.get_by_role("dialog")).to_contain_text("Burglary (synthetic) belongs to analyst")
        assert run.record().published
        press(colleague, "Withdraw it")
        expect(colleague.get_by_text("is withdrawn")).to_be_visible()
        expect(heading(colleague, "Nothing to show yet")).to_be_visible()
        expect(colleague.get_by_text("is not published")).to_have_count(0)
        (line,) = logged(home, "run withdrawn")
        assert (line["run"], line["user"], line["owner"]) == (run.id, OTHER_ANALYST, ANALYST)

        viewer.reload()
        expect(heading(viewer, "Nothing is published yet")).to_be_visible()
