"""A program written against any release keeps working. Each JSON file here is a snapshot of one."""

import json
import subprocess
import sys
from copy import deepcopy
from pathlib import Path

import pytest

import nhdp
from tests.released.snapshot import run, snapshot

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")}
LATEST = "2dd621e"


def breaks(then, now):
    """All that a program for the release ``then`` would miss in ``now``."""
    found = []
    named = defaults_of(now["signatures"]["nhdp.analyze"])
    now = now | {"keywords": [*now["keywords"], *named]}  # a keyword can move out of **more
    for part in ("keywords", "pages", "environment"):
        found += [f"{part}: {name} is gone" for name in then[part] if name not in now[part]]
    for part, compare in (
        ("signatures", signature_breaks),
        ("attributes", lost_names),
        ("commands", flag_breaks),
        ("columns", column_breaks),
        ("json", lost_names),
        ("layers", lost_names),
    ):
        for name, old in then[part].items():
            faults = compare(old, now[part][name]) if name in now[part] else ["it is gone"]
            found += [f"{part}: {name}: {fault}" for fault in faults]
    return found


def lost_names(old, new):
    return [f"{name} is gone" for name in old if name not in new]


def column_breaks(old, new):
    return [] if new[: len(old)] == old else [f"its columns no longer begin with {old}"]


def signature_breaks(old, new):
    old_defaults = defaults_of(old)
    new_defaults = defaults_of(new)
    by_position = [each.partition("=")[0] for each in old if each[0] not in "*."]
    faults = []
    if [each.partition("=")[0] for each in new[: len(by_position)]] != by_position:
        faults.append("its positional arguments have changed")
    faults += lost_names(old_defaults, new_defaults)
    for name, default in new_defaults.items():
        if name not in old_defaults and not default:
            faults.append(f"{name} is new, and has no default")
        elif old_defaults.get(name) and old_defaults[name] != default:
            faults.append(f"the default of {name} has changed")
    return faults


def defaults_of(parameters):
    """By name, and empty for none. What ``**more`` takes is guarded as keywords."""
    named = (each.lstrip("*").partition("=") for each in parameters if not each.startswith(("**", "...")))
    return {name: default for name, _, default in named}


def flag_breaks(old, new):
    faults = lost_names(old, new)
    for flag, now in new.items():
        then = old.get(flag)
        if now["required"] and not (then and then["required"]):
            faults.append(f"{flag} is now required")
        if then is None:
            continue
        if now["default"] != then["default"]:
            faults.append(f"the default of {flag} has changed")
        if now["switch"] != then["switch"] or (then["repeats"] and not now["repeats"]):
            faults.append(f"{flag} takes its values differently")
    return faults


@pytest.mark.slow
def test_every_release_is_still_served():
    today = snapshot()
    for commit, then in RELEASES.items():
        # Where two releases differ, only the later can be served.
        superseded = breaks(then, RELEASES[LATEST])
        assert [fault for fault in breaks(then, today) if fault not in superseded] == [], commit


def test_the_releases_differ_only_in_ways_that_keep_programs_working():
    faults = breaks(RELEASES["cd109a6"], RELEASES["2dd621e"])
    assert [fault.partition(": its columns")[0] for fault in faults] == [
        "signatures: nhdp.Fit.predict: the default of exposure has changed",  # to None, which still means 1
        "columns: fit.gpkg fine",  # left_out, which few tables have, stays the last column
        "columns: fit.xlsx fine",
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda now: now["signatures"].pop("nhdp.load"),
        lambda now: now["signatures"]["nhdp.analyze"].remove("*seed=0"),
        lambda now: now["signatures"]["nhdp.analyze"].append("*needed"),
        lambda now: now["signatures"]["nhdp.fit"].insert(0, "first=None"),
        lambda now: now["signatures"].update({"nhdp.Fit.interval": ["self", "level=0.95"]}),
        lambda now: now["attributes"]["nhdp.Result"].remove("zones"),
        lambda now: now["keywords"].remove("edge"),
        lambda now: now["commands"]["trends"].pop("--every"),
        lambda now: now["commands"]["densities"]["--edge"].update(default="10.0"),
        lambda now: now["commands"]["densities"]["--points"].update(repeats=False),
        lambda now: now["commands"]["analyze"]["--fine"].update(required=True),
        lambda now: now["columns"]["trends.csv"].insert(3, "new"),
        lambda now: now["json"]["analyze"].remove("findings"),
        lambda now: now["layers"]["trends"].remove("forecast"),
        lambda now: now["pages"].remove("Trends"),
        lambda now: now["environment"].remove("NHDP_HOME"),
    ],
)
def test_each_kind_of_break_is_noticed(change):
    then = RELEASES["2dd621e"]
    now = deepcopy(RELEASES["2dd621e"])
    assert not breaks(then, now)
    change(now)
    assert breaks(then, now)


def test_the_version_is_printed_and_is_not_that_of_a_release():
    assert run("--version") == (f"nhdp {nhdp.__version__}\n", "")
    assert nhdp.__version__ not in {release["version"] for release in RELEASES.values()}


def test_importing_nhdp_is_light_and_still_reaches_everything():
    heavy = "{'streamlit', 'geopandas', 'pandas', 'matplotlib', 'altair', 'tqdm'} & set(sys.modules)"
    code = f"import sys, nhdp.cli; assert not {heavy}; nhdp.geo.Selection, nhdp.analyze; "
    code += "print('streamlit' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
