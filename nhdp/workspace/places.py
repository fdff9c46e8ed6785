"""The names and context layers of a stored geography. They can be added to one that has none."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from nhdp.geo.geography import DEGREES
from nhdp.geo.places.gazetteer import WORD_COLUMNS, Places, no_features, no_words
from nhdp.workspace import storage
from nhdp.workspace.validation import check_columns, require

WORDS = "places_words.parquet"
FEATURES = "places_features.parquet"


def write_places(folder: Path, places: Places) -> None:
    for name, table in ((WORDS, places.words), (FEATURES, places.features)):
        if len(table):
            with storage.atomic(folder / name, make_folder=False) as draft:
                table.to_parquet(draft, index=False)


def read_places(folder: Path) -> Places:
    words = pd.read_parquet(folder / WORDS) if (folder / WORDS).exists() else no_words()
    features = gpd.read_parquet(folder / FEATURES) if (folder / FEATURES).exists() else no_features()
    check_columns(words, list(WORD_COLUMNS)[:3], list(WORD_COLUMNS)[3:])
    check_columns(features, ["kind", "name"], ["rank"])
    in_degrees = (
        features.crs == DEGREES
        and (np.abs(shapely.get_coordinates(features.geometry.array)) <= (181, 90)).all()
    )
    require(in_degrees and shapely.is_valid(features.geometry.array).all(), "the streets are not in degrees")
    return Places(words, features)


def places_version(folder: Path) -> tuple[int, ...]:
    """It changes when names are added, so that what was kept in memory can be read again."""
    return tuple(path.stat().st_mtime_ns for path in (folder / WORDS, folder / FEATURES) if path.exists())
