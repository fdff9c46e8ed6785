"""A geography as plain files. Datasets and runs each keep one."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from nhdp.geo.geography import Geography
from nhdp.geo.names import LevelNames
from nhdp.workspace import storage
from nhdp.workspace.notes import NotedRecord, note_fields
from nhdp.workspace.places import read_places, write_places


class _GeographyRecord(NotedRecord):
    names: LevelNames
    unmatched: tuple[tuple[str, str, str], ...] = ()


def write_geography(folder: Path, geography: Geography) -> None:
    """Write both levels' shapes, their measures and their places into an existing folder."""
    geography.fine.to_parquet(folder / "shapes_fine.parquet", index=False)
    geography.coarse.to_parquet(folder / "shapes_coarse.parquet", index=False)
    if not geography.measures.empty:
        geography.measures.to_parquet(folder / "measures.parquet", index=False)
    write_places(folder, geography.places)
    record = _GeographyRecord(
        names=geography.names, unmatched=geography.unmatched, **note_fields(geography.notes)
    )
    storage.write_record(folder / "geography.json", record)


def read_geography(folder: Path) -> Geography:
    """The geography stored in a dataset's or a run's folder."""
    record = storage.read_record(folder / "geography.json", _GeographyRecord)
    fine, coarse = (gpd.read_parquet(folder / f"shapes_{level}.parquet") for level in ("fine", "coarse"))
    measures = folder / "measures.parquet"
    return Geography(
        fine,
        coarse,
        record.names,
        record.weighed_notes(),
        pd.read_parquet(measures) if measures.exists() else pd.DataFrame(),
        read_places(folder),
        record.unmatched,
    )
