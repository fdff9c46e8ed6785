"""The wheel, unpacked away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.serving import free_port, listening
from nhdp.folders import APP_FOLDER
from nhdp.ui.page import PAGES
from nhdp.workspace.runs import list_runs
from tests.browser import map_probe as maps


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=APP_FOLDER, check=True
    )
    with zipfile.ZipFile(next(folder.glob("nhdp-*.whl"))) as wheel:
        wheel.extractall(folder)
    return folder


def test_the_wheel_serves_every_page_on_loopback_and_fits(site, page, tmp_path):
    place = {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": str(site), "STREAMLIT_SERVER_HEADLESS": "true"},
    }
    command = [sys.executable, "-m", "nhdp"]
    port = free_port()
    found = subprocess.check_output(
        [sys.executable, "-c", "import nhdp; print(nhdp.__file__)"], text=True, **place
    )
    assert found.startswith(str(site))

    with listening([*command, "app", "--port", port], port, **place) as server:
        listeners = [each.laddr.ip for each in server.net_connections() if each.status == psutil.CONN_LISTEN]
        assert listeners == ["127.0.0.1"]
        for name in reversed(PAGES):  # each as a deep link
            page.goto(f"http://127.0.0.1:{port}/{'' if name == 'Home' else name}")
            expect(page).to_have_title(f"{name} · nhdp")
            expect(page.get_by_test_id("stHeading").first).to_be_visible()
            expect(page.get_by_test_id("stException")).to_have_count(0)
        page.get_by_role("button", name="See the sample city").click()
        expect(page.locator(maps.FRAME)).to_be_visible(timeout=180_000)
        assert maps.drawn(maps.find_maps(page)) == [True] * 4

    (tmp_path / "in.csv").write_text(
        "id,parent,density\n" + "".join(f"{i},{i // 4},{i // 8 * 50 + i % 2}\n" for i in range(16))
    )
    subprocess.run([*command, "fit", "in.csv", "--out", "out.csv"], check=True, **place)
    assert pd.read_csv(tmp_path / "out.csv").fine_cluster.tolist() == [1] * 8 + [2] * 8
    subprocess.run([*command, "export", list_runs()[0].id, "--out", "report.html"], check=True, **place)
    assert "The top zones" in (tmp_path / "report.html").read_text()
