"""Where the dashboard's files and the user's workspace are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
SAMPLE_CITY = APP_FOLDER / "data" / "sample_city"
SAMPLE_FIT = SAMPLE_CITY / "fit"
SAMPLE_CONTEXT_LAYERS = {
    "names": "neighbourhoods.geojson",
    "streets": "streets.geojson",
    "water": "water.geojson",
}


def workspace_folder() -> Path:
    """The folder of stored datasets and runs, which ``NHDP_HOME`` moves."""
    chosen = os.environ.get("NHDP_HOME")
    return Path(chosen).expanduser().resolve() if chosen else platformdirs.user_data_path("nhdp", False)
