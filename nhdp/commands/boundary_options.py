"""The flags that describe the boundaries."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from nhdp.commands.options import listed_values, option, tell_columns
from nhdp.errors import InputError

if TYPE_CHECKING:
    from nhdp.geo import Geography


@dataclass(frozen=True, kw_only=True)
class BoundaryOptions:
    fine: Annotated[
        Path,
        option(
            "--fine", "FILE", "The small areas: shapefile, zip, GeoJSON, TopoJSON, GeoPackage, GeoParquet."
        ),
    ]
    coarse: Annotated[
        Path | None, option("--coarse", "FILE", "The large areas, unless GEOIDs imply them.")
    ] = None
    id_column: Annotated[str | None, option("--id", "COL", "The column of --fine that holds ids.")] = None
    parent: Annotated[
        str | None, option("--parent", "COL", "The column of --fine that names the large area.")
    ] = None
    coarse_id: Annotated[
        str | None, option("--coarse-id", "COL", "The column of --coarse that holds ids.")
    ] = None
    land: Annotated[str | None, option("--land", "COL", "The column of --fine with land areas in m².")] = None
    fine_layer: Annotated[str | None, option("--fine-layer", "NAME", "The layer, if --fine has several.")] = (
        None
    )
    coarse_layer: Annotated[
        str | None, option("--coarse-layer", "NAME", "The layer, if --coarse has several.")
    ] = None
    fine_crs: Annotated[
        str | None, option("--fine-crs", "CRS", "Such as EPSG:2272, if --fine names none.")
    ] = None
    coarse_crs: Annotated[str | None, option("--coarse-crs", "CRS", "The same, for --coarse.")] = None
    county: Annotated[
        list[str] | None,
        option("--county", "CODE", "Cut --fine to a county, such as 42101. Can be repeated."),
    ] = None
    join: Annotated[
        Path | None, option("--join", "FILE", "A table of figures, such as population, by small area.")
    ] = None
    join_id: Annotated[str | None, option("--join-id", "COL", "The column of --join that holds ids.")] = None

    @property
    def files(self) -> list[Path]:
        return [path for path in (self.fine, self.coarse, self.join) if path]

    def geography(self) -> "Geography":
        from nhdp import geo
        from nhdp.geo.reading.counties import counties, cut_to_counties
        from nhdp.geo.reading.headers import require_column
        from nhdp.geo.reading.measures import join_table, open_joined_table

        if not self.coarse and (self.coarse_id or self.coarse_layer or self.coarse_crs):
            raise InputError(
                "--coarse-id, --coarse-layer and --coarse-crs describe --coarse. Give that file too."
            )
        if self.join_id and not self.join:
            raise InputError("--join-id describes --join. Give that file too.")
        fine = cut_to_counties(
            geo.read_layer(self.fine, self.fine_layer, self.fine_crs), listed_values(self.county)
        )
        if not self.county and len(found := counties(fine)) > 1:
            note = (
                f"{fine.name} covers {len(found):,} counties. If the incidents don't, cut it with --county."
            )
            fine = replace(fine, notes=(*fine.notes, note))
        coarse = geo.read_layer(self.coarse, self.coarse_layer, self.coarse_crs) if self.coarse else None
        columns = geo.guess_boundary_columns(fine, coarse, self.id_column, self.parent)
        if self.land:
            columns = replace(columns, land=require_column(self.land, fine.columns, fine.name))
        if coarse and self.coarse_id:
            columns = replace(columns, coarse_id=require_column(self.coarse_id, coarse.columns, coarse.name))
        source = columns.parent or (f"from {coarse.name}" if coarse else "from the census GEOID")
        tell_columns(fine.name, id=columns.id, parent=source, land=columns.land or "the shapes' area")
        if coarse:
            tell_columns(coarse.name, id=columns.coarse_id)
        geography = geo.build_geography(fine, coarse, columns)
        return join_table(geography, open_joined_table(self.join), self.join_id) if self.join else geography
