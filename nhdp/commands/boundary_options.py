"""The flags that describe the boundaries."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from nhdp.commands.options import option, tell_columns

if TYPE_CHECKING:
    from nhdp.geo import Geography


@dataclass(frozen=True, kw_only=True)
class BoundaryOptions:
    fine: Annotated[Path, option("--fine", "FILE", "The small areas: shapefile, zip, GeoJSON, GeoPackage.")]
    coarse: Annotated[
        Path | None, option("--coarse", "FILE", "The large areas, unless GEOIDs imply them.")
    ] = None
    id_column: Annotated[str | None, option("--id", "COL", "The column of --fine that holds ids.")] = None
    parent: Annotated[
        str | None, option("--parent", "COL", "The column of --fine that names the large area.")
    ] = None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.fine, self.coarse) if path]

    def geography(self) -> "Geography":
        return _geography(self.fine, self.coarse, self.id_column, self.parent)


def _geography(fine: Path, coarse: Path | None, id_column: str | None, parent: str | None) -> "Geography":
    from nhdp import geo

    layers = geo.read_layer(fine), geo.read_layer(coarse) if coarse else None
    columns = geo.guess_boundary_columns(*layers, id_column, parent)
    source = columns.parent or (f"from {coarse.name}" if coarse else "from the census GEOID")
    tell_columns(fine.name, id=columns.id, parent=source, land=columns.land or "the shapes' area")
    if coarse:
        tell_columns(coarse.name, id=columns.coarse_id)
    return geo.build_geography(*layers, columns)
