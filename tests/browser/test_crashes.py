import os
import sys

from playwright.sync_api import expect

from benchmarks.serving import free_port, listening
from nhdp.folders import APP_FOLDER
from nhdp.model.settings import Settings
from nhdp.workspace.datasets import delete_dataset, list_datasets, sample_dataset
from nhdp.workspace.runs import list_runs
from tests.browser import map_probe as maps
from tests.processes import PATIENCE, the_worker
from tests.workspace.starting import finished, sampling, start


def server(port, *wrapper):
    command = [sys.executable, "-m", *wrapper, "nhdp", "app", "--port", port]
    return listening(command, port, cwd=APP_FOLDER, env=os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"})


def test_a_server_killed_during_a_save_and_during_a_fit_loses_nothing(page, home, no_worker):
    earlier = finished()
    port = free_port()
    delete_dataset(sample_dataset().id)
    with server(port) as process:
        page.goto(f"http://127.0.0.1:{port}/Fit")
        worker = the_worker(home)
        running = start(Settings(draws=4000))
        sampling(running)
        process.kill()
        assert running.wait(PATIENCE).state == "done"  # the worker outlives the server
        worker.wait(PATIENCE)

    with server(port, "tests.dying") as process:
        page.goto(f"http://127.0.0.1:{port}/")
        worker = the_worker(home)
        page.get_by_role("button", name="See the sample city").click()
        assert process.wait(PATIENCE) != 0
        worker.wait(PATIENCE)
    assert list(home.glob("datasets/.*/rows.npz"))
    assert (list_datasets(include_damaged=True), list_runs()) == ([], [running, earlier])

    with server(port):
        page.goto(f"http://127.0.0.1:{port}/")
        page.get_by_role("button", name="See the sample city").click()
        assert all(maps.drawn(maps.find_maps(page)))
        page.locator(".st-key-navigation").get_by_role("link", name="Fit").click()
        expect(page.get_by_role("button", name="Open maps")).to_have_count(3)
