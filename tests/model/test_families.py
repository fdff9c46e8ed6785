"""A family that only this file knows, taken through a fit, the store and every page."""

from dataclasses import replace

import pytest

from nhdp.model import settings
from nhdp.model.families import FAMILIES
from nhdp.model.families.counts import CountFamily
from tests.hosting.test_every_page import SCRIPTS
from tests.ui.visiting import visit, words
from tests.workspace.starting import QUICK, finished


class Halved(CountFamily):
    name = "halved"
    title = "The halved model"
    badge = "Halved model"

    def observe(self, table, standardize, transform):
        return super().observe(table.assign(count=table["count"] / 2), standardize, transform)


@pytest.mark.slow
def test_a_new_family_needs_only_to_be_listed(monkeypatch, no_worker):
    monkeypatch.setitem(FAMILIES, "halved", Halved())
    monkeypatch.setitem(settings.CHOICES, "model", tuple(FAMILIES))
    run = finished(replace(QUICK, model="halved"))
    assert run.fit().estimate.mean() == pytest.approx(run.densities().fine["density"].mean() / 2, rel=0.1)
    pages = {script: visit(script, run.id) for script in SCRIPTS}
    assert "Halved model" in words(pages["pages/2_Fit.py"])
    assert "Halved" in pages["pages/5_Tune.py"].segmented_control[0].options
    assert "Move on" in pages["pages/4_Diagnostics.py"].dataframe[-1].value
