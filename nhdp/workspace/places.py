"""The names and context layers of a stored geography. They can be added to one that has none."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from nhdp.geo.places.gazetteer import WORD_COLUMNS, Places, no_features, no_words
from nhdp.workspace import storage
from nhdp.workspace.validation import check_columns, is_in_degrees, require

WORDS = "places_words.parquet"
FEATURES = "places_features.parquet"


def write_places(folder: Path, places: Places) -> None:
    """Write those of the two tables that have rows, each whole or not at all."""
    for name, table in ((WORDS, places.words), (FEATURES, places.features)):
        if len(table):
            with storage.atomic(folder / name, make_folder=False) as draft:
                table.to_parquet(draft, index=False)


def read_places(folder: Path) -> Places:
    """The places stored in a folder. They are empty if it has none."""
    words = pd.read_parquet(folder / WORDS) if (folder / WORDS).exists() else no_words()
    features = gpd.read_parquet(folder / FEATURES) if (folder / FEATURES).exists() else no_features()
    check_columns(words, texts=list(WORD_COLUMNS)[:3], numbers=list(WORD_COLUMNS)[3:])
    check_columns(features, texts=["kind", "name"], numbers=["rank"])
    shapes = features.geometry.array
    require(is_in_degrees(features) and shapely.is_valid(shapes).all(), "the streets are not in degrees")
    return Places(words, features)


def places_version(folder: Path) -> tuple[int, ...]:
    """A value that changes when names are added, so that what is kept in memory can be read again."""
    return tuple(path.stat().st_mtime_ns for path in (folder / WORDS, folder / FEATURES) if path.exists())
