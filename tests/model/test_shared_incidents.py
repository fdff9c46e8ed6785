"""How sure the history model is of a change, on real places whose incidents mostly lie on borders."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse, special

from nhdp import geo
from nhdp.analysis.jobs import job_of
from nhdp.model.history.drift import learn_paths
from nhdp.model.settings import Settings

QUARTERS = 12


def test_the_interval_of_a_change_covers_a_known_drift(shared):
    """Philadelphia's robberies and assaults keep their places, and get synthetic dates."""
    folder = shared / "data" / "philadelphia"
    areas = geo.build_geography(geo.read_layer(folder / "Census_Block_Groups_2010.zip"))
    dataset = geo.read_incidents(
        [geo.open_table(path) for path in folder.glob("incidents_201?.csv.gz")], areas
    )
    violent = ("100", "200", "300", "400")
    densities = dataset.densities(geo.Selection(where={"ucr_general": violent}), with_profile=False)
    seen = job_of(densities, Settings(model="history", every="quarter")).observations
    codes, labels = dataset.rows.categories["ucr_general"]
    shares = dataset.shares_within(5)[dataset.rows.place[pd.Index(labels).isin(violent)[codes]]]
    shares = shares[np.diff(shares.indptr) > 0]

    # Half of each area's drift is its own, and half is shared with those around it.
    rng = np.random.default_rng(0)
    units = shares.shape[1]
    links = sparse.csr_array((np.ones(len(densities.neighbours)), densities.neighbours.T))
    smooth = rng.normal(size=(units, QUARTERS))
    for _ in range(4):
        smooth = links @ smooth / links.sum(axis=1)[:, None]
    steps = 0.05 * (smooth / smooth.std() + rng.normal(size=smooth.shape))
    home = shares.indices[shares.indptr[:-1] + rng.integers(np.diff(shares.indptr))]
    chances = special.softmax(np.cumsum(steps, axis=1), axis=1)[home]
    expected = shares.T @ chances + 1e-9
    change = np.append(np.full(QUARTERS // 2, -2 / QUARTERS), np.eye(QUARTERS // 2)[-1])
    truth = np.log(expected / expected.sum(axis=0)) @ change
    panel = replace(
        seen.panel, counts=shares.T @ rng.multinomial(1, chances), covered=np.ones(expected.shape)
    )

    def coverage(dispersion):
        paths = learn_paths(replace(panel, dispersion=dispersion), seen.group, lambda done: None)
        doubt = sum(((change @ root) ** 2).sum(axis=1) for root in (paths.own, paths.shared, paths.common))
        return np.mean(np.abs(paths.mean @ change - truth) < 1.645 * np.sqrt(doubt))

    assert abs(panel.dispersion - shares.power(2).sum() / shares.sum()) < 0.03
    assert coverage(1) + 0.15 < coverage(panel.dispersion) < 0.95
