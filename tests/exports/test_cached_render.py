import gc
import json
import weakref
from dataclasses import replace

import pandas as pd
import pytest

from nhdp.analysis.detail import USUAL_DETAIL
from nhdp.analysis.results import Analysis
from nhdp.analysis.zones import zones_of
from nhdp.exports import cached_render
from nhdp.exports.cached_render import import_to_view, opening_threshold, prepare, render_of
from nhdp.model.settings import Settings
from nhdp.workspace import run_records, storage
from nhdp.workspace.execution import execute
from nhdp.workspace.places import write_places
from nhdp.workspace.run_file import RunFile, run_file_bytes
from tests.ui.visiting import visit
from tests.workspace.starting import finished, start

pytestmark = pytest.mark.usefixtures("no_worker")
COUNTS = Settings(model="counts", draws=50)
FILE = "first_look.json"


@pytest.fixture
def all_are_large(monkeypatch):
    monkeypatch.setattr(run_records, "_SLOW_TO_DRAW", 1)


def opened(run):
    return Analysis(run.densities(), run.fit(), synthetic=True, detail=USUAL_DETAIL)


def look(run, analysis=None):
    analysis = analysis or opened(run)
    return render_of(run, analysis, opening_threshold(analysis))


def test_what_the_worker_stores_is_what_the_page_would_make_and_needs_no_analysis(all_are_large):
    execute(run := start(COUNTS), draw=prepare)
    stored = look(run, analysis := opened(run))
    assert "density_draws" not in vars(analysis.fit)
    (run.folder / FILE).unlink()
    assert look(run, analysis) == stored
    assert [zone.name for zone in stored.zones] == zones_of(analysis).table["name"][:3].tolist()


def test_the_worker_keeps_no_fit_in_memory_and_loses_none_to_a_failed_drawing(all_are_large, monkeypatch):
    fits = []

    def draw(run, fit):
        fits.append(weakref.ref(fit))
        prepare(run, fit)

    execute(start(COUNTS), draw=draw)
    gc.collect()
    assert [fit() for fit in fits] == [None]
    monkeypatch.setattr(cached_render, "run_answer", lambda *_: 1 / 0)
    execute(run := start(COUNTS), draw=prepare)
    assert run.status().state == "done"


def test_only_the_opening_view_is_stored():
    analysis = opened(run := finished(COUNTS))
    others = [look(run, replace(analysis, detail=2)), render_of(run, analysis, 900.0)]
    assert not (run.folder / FILE).exists()
    assert len({each.packed for each in (look(run), *others)}) == 3
    assert render_of(run, analysis, 900.0) == others[1]


def test_new_names_or_new_code_make_it_again(monkeypatch):
    before = look(run := finished(COUNTS), unnamed := opened(run))
    geography = run.densities().geography
    names = pd.DataFrame({"id": geography.fine["id"], "text": "Renamed"})
    write_places(run.folder, geography.places.with_words("fine", names))
    look(run, unnamed)  # as a page that was opened earlier would
    assert (look(run).zones[0].name, before.zones[0].name == "Renamed") == ("Renamed", False)
    storage.write_record(run.folder / FILE, look(run).model_copy(update={"doubts": ["Old"]}))
    assert look(run).doubts == ["Old"]
    monkeypatch.setattr(cached_render, "code_digest", lambda: "another")
    assert look(run).doubts == []


@pytest.mark.parametrize("change", [{"packed": '"); alert("'}, {"format_version": 99}, {"zones": None}, None])
def test_a_damaged_file_is_made_again(change):
    whole = look(run := finished(COUNTS))
    text = (run.folder / FILE).read_text(encoding="utf-8")
    (run.folder / FILE).write_text(json.dumps(json.loads(text) | change) if change else text[:99])
    assert look(run) == whole
    assert (run.folder / FILE).read_text(encoding="utf-8") == text


def test_a_full_disk_does_not_keep_the_maps_from_showing(monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    run = finished(COUNTS)
    monkeypatch.setattr(storage, "write_record", refuse)
    assert len(look(run).zones) == 3


def test_an_imported_run_is_ready_to_view(all_are_large, tmp_path):
    run = finished(COUNTS)
    (path := tmp_path / "run.nhdp").write_bytes(
        run_file_bytes(RunFile(run.record(), run.densities(), run.fit()))
    )
    assert (import_to_view(path).folder / FILE).exists()


@pytest.mark.slow
def test_the_page_sends_its_maps_before_it_works_anything_out(monkeypatch):
    look(run := finished(COUNTS))
    events = []
    draws = Analysis.density_draws
    monkeypatch.setattr("nhdp.ui.maps._show_frame", lambda *_: events.append("maps"))
    monkeypatch.setattr(Analysis, "density_draws", lambda *given: events.append("draws") or draws(*given))
    visit("pages/3_Maps.py", run.id, link={"unit": "990010095006"})
    assert events[:2] == ["maps", "draws"]
