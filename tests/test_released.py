"""What the first release exported or documented, which every later one must keep.

``released.json`` lists it. In a signature there, ``*`` marks a keyword-only parameter and ``?`` a default.
"""

import inspect
import json
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from nhdp.cli import cli
from nhdp.folders import APP_FOLDER

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RELEASED["names"])
def test_every_call_of_the_release_is_still_accepted(name):
    found, then = pkgutil.resolve_name(name), RELEASED["names"][name].split()
    if not then:
        assert callable(found)
        return
    signature = inspect.signature(found)
    positional = [each.rstrip("?") for each in then if not each.startswith("*")]
    assert list(signature.bind_partial(*positional).arguments) == positional
    signature.bind(**{each.strip("*?"): None for each in then})
    signature.bind(**{each.strip("*"): None for each in then if not each.endswith("?")})


@pytest.mark.parametrize("name", RELEASED["members"])
def test_every_class_keeps_its_attributes(name):
    assert set(RELEASED["members"][name].split()) <= set(dir(pkgutil.resolve_name(name)))


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_every_command_keeps_its_flags(name):
    parameters = typer.main.get_command(cli).commands[name].params
    flags = {flag for each in parameters for flag in (*each.opts, *each.secondary_opts)}
    assert set(RELEASED["commands"][name].split()) <= flags


def test_every_page_keeps_its_address():
    addresses = {path.stem.partition("_")[2] for path in (APP_FOLDER / "pages").glob("*.py")}
    assert set(RELEASED["pages"]) <= addresses


def test_importing_nhdp_is_light_and_still_reaches_everything():
    heavy = "{'streamlit', 'geopandas', 'pandas', 'matplotlib', 'altair', 'tqdm'} & set(sys.modules)"
    code = f"import sys, nhdp.cli; assert not {heavy}; nhdp.geo.Selection, nhdp.analyze; "
    code += "print('streamlit' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
