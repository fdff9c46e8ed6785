"""``python -m tests.workspace.stored.make``: save a small synthetic workspace as this version writes it.

Run it once for each new format version. Never change or remove the files of an earlier one.
"""

import json
import os
import shutil
import tempfile
from pathlib import Path

from nhdp import geo
from nhdp.model.settings import Settings
from nhdp.workspace import queue, storage
from nhdp.workspace.datasets import save_dataset
from nhdp.workspace.execution import execute
from nhdp.workspace.grids import start_grid
from nhdp.workspace.launching import start_run, try_settings
from nhdp.workspace.run_file import RunFile, run_file_bytes
from nhdp.workspace.runs import list_runs
from nhdp.workspace.users import User
from tests.geo import town


def describe(run):
    record, status = run.record(), run.status()
    facts = {name: getattr(record, name) for name in ("name", "owner", "published", "purpose")}
    facts |= {
        "state": status.state,
        "settings": record.settings.in_words(),
        "counts": run.densities().fine["count"].tolist(),
    }
    if status.state == "done":
        fit = run.fit()
        facts |= {
            "estimate": fit.estimate.tolist(),
            "labels": fit.fine_labels.tolist(),
            "draws": int(fit.fine_draws.sum()),
        }
    return facts


def main():
    target = Path(__file__).with_name(f"format-{storage.FORMAT_VERSION}.zip")
    assert not target.exists(), "this format has its workspace already"
    queue.ensure_worker = lambda: None
    with tempfile.TemporaryDirectory() as scratch:
        home, user = Path(scratch, "home"), User("analyst@example.org", "analyst")
        os.environ["NHDP_HOME"] = str(home)
        dataset = town.read(town.write_csv(Path(scratch, "incidents.csv")))
        record = save_dataset("Town", dataset, synthetic=True, user=user)
        densities, usual = dataset.densities(geo.Selection()), Settings(draws=10, seed=1)
        run = start_run(record, densities, usual, "Published", user)
        others = [
            try_settings(run, usual.changed(*change), user)
            for change in (("model", "counts"), ("method", "kmeans"))
        ]
        sweep = start_grid(run, {"transform": ["log", "sqrt"]}, user)
        for each in (run, *others, sweep.run(0)):
            execute(each)
            queue.leave(each.id)
        run.publish()
        sweep.cancel()
        (home / "exported.nhdp").write_bytes(run_file_bytes(RunFile(run.record(), densities, run.fit())))
        (home / "expected.json").write_text(
            json.dumps({each.id: describe(each) for each in list_runs()}, indent=1)
        )
        (home / "nhdp.log").unlink()
        shutil.make_archive(str(target.with_suffix("")), "zip", home)


if __name__ == "__main__":
    main()
