"""Group blocks into tracts and block groups, and number them as the census does."""

import geopandas as gpd
import numpy as np
import shapely

from data import plan
from data.partition import BlockGraph

STATE_AND_COUNTY = "99001"  # no state has the code 99
HOT_SPOT_AREA = 65_000  # m²
HOT_SPOT_TRACT_AREA = 850_000  # m² at least, so that the tract dilutes its hot spot


def make_block_groups(blocks: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Block groups with `GEOID`, `tract`, `ALAND`, `use`, and `site`: a hot spot's number, or -1."""
    graph = BlockGraph(blocks)
    use = blocks["use"].to_numpy()
    # Census tracts hold similar numbers of people, so they grow as the population thins out.
    tract_area = np.interp(plan.remoteness(graph.centre), [0.5, 2.5, 5.5], [0.27e6, 0.6e6, 1.2e6])
    tracts_worth = graph.area / tract_area

    built_tracts = []
    for district in blocks["district"].unique():
        piece = graph.largest_part(np.flatnonzero((blocks["district"] == district) & (use == "built")))
        built_tracts += graph.divide(piece, round(tracts_worth[piece].sum()), tracts_worth, rng)
    site_of_tract = _hot_spot_tracts(built_tracts, graph)

    tracts = []
    site_of_block = np.full(len(blocks), -1)
    for number, piece in enumerate(built_tracts):
        count = int(np.clip(round(3.65 * tracts_worth[piece].sum() + rng.normal(0, 0.8)), 2, 5))
        if number in site_of_tract:
            plot = graph.small_plot(piece, HOT_SPOT_AREA, plan.HOT_SPOT_SITES[site_of_tract[number]].place)
            site_of_block[plot] = site_of_tract[number]
            tracts.append([*graph.divide(np.setdiff1d(piece, plot), max(count, 4), graph.area, rng), plot])
        else:
            tracts.append(graph.divide(piece, count, graph.area, rng))

    tracts.append([np.flatnonzero(use == "park"), np.flatnonzero(use == "reservoir")])
    harbour = np.flatnonzero(use == "harbour")
    max(tracts, key=lambda tract: graph.shared_border(np.concatenate(tract), harbour)).append(harbour)

    shapes = blocks.geometry.to_numpy()
    records = []
    for tract_number, tract in enumerate(tracts, start=1):
        tract_id = f"{STATE_AND_COUNTY}{tract_number:04d}00"
        for digit, piece in enumerate(tract, start=1):
            is_water = use[piece[0]] in ("reservoir", "harbour")
            records.append(
                {
                    "GEOID": f"{tract_id}{digit}",
                    "tract": tract_id,
                    "ALAND": 0 if is_water else round(graph.area[piece].sum()),
                    "use": use[piece[0]],
                    "site": site_of_block[piece[0]],
                    "geometry": shapely.coverage_union_all(shapes[piece]),
                }
            )
    return gpd.GeoDataFrame(records, crs=plan.PLAN_CRS)


def _hot_spot_tracts(tracts: list[np.ndarray], graph: BlockGraph) -> dict[int, int]:
    """The number of the large tract nearest each hot spot site, mapped to the number of the site."""
    free = {
        number: shapely.Point(graph.centre[piece].mean(axis=0))
        for number, piece in enumerate(tracts)
        if graph.area[piece].sum() >= HOT_SPOT_TRACT_AREA
    }
    site_of_tract = {}
    for site_number, site in enumerate(plan.HOT_SPOT_SITES):
        nearest = list(free)[shapely.distance(list(free.values()), site.place).argmin()]
        site_of_tract[nearest] = site_number
        del free[nearest]
    return site_of_tract
