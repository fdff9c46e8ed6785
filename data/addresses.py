"""Put addresses on the streets, and decide how many incidents each one draws."""

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import csr_array

from data import plan

BORDER_WIDTH = 5  # metres within which the dashboard shares an incident among units, by default
ADDRESS_SPACING = 70  # metres of street for each address, on average


class Addresses:
    """Points on street centre lines, where a geocoder would put them."""

    def __init__(
        self, blocks: gpd.GeoDataFrame, block_groups: gpd.GeoDataFrame, rng: np.random.Generator
    ) -> None:
        starts, ends = _street_segments(blocks)
        counts = rng.poisson(np.linalg.norm(ends - starts, axis=1) / ADDRESS_SPACING)
        starts = starts.repeat(counts, axis=0)
        ends = ends.repeat(counts, axis=0)
        points = starts + rng.uniform(0.05, 0.95, (len(starts), 1)) * (ends - starts)
        points += rng.uniform(-1.5, 1.5, points.shape)

        water = block_groups[block_groups["ALAND"] == 0].union_all()
        points = points[~shapely.dwithin(water, shapely.points(points), 4 * BORDER_WIDTH)]
        # A park has paths rather than streets, so it keeps only a few places.
        park = block_groups[block_groups["use"] == "park"].union_all().buffer(-BORDER_WIDTH)
        self.points = points[~shapely.contains_xy(park, *points.T) | (rng.random(len(points)) < 0.15)]

        address, unit = block_groups.sindex.query(
            shapely.points(self.points), predicate="dwithin", distance=BORDER_WIDTH
        )
        self._shares = csr_array(
            (1 / np.bincount(address)[address], (address, unit)), shape=(len(self.points), len(block_groups))
        )
        # A few addresses, such as shops and bars, draw much of a neighbourhood's crime.
        self._appeal = rng.lognormal(0, 0.9, len(self.points))
        self._appeal *= 1 + 4 * plan.nearness_to_avenues(self.points, reach=40)

    def expected_incidents(self, block_group_counts: np.ndarray) -> np.ndarray:
        """Incidents at each address that add up to these counts, once border incidents are shared.

        Proportional fitting keeps a hot spot from leaking into its neighbours along their common streets.
        """
        expected = self._appeal.copy()
        for _ in range(40):
            counted = expected @ self._shares
            expected *= self._shares @ (block_group_counts / np.where(counted > 0, counted, 1))
        return expected


def _street_segments(blocks: gpd.GeoDataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The two ends of every side that two blocks have in common, which leaves out shores and city limits."""
    corners, block = shapely.get_coordinates(shapely.get_exterior_ring(blocks.geometry), return_index=True)
    sides = np.hstack([corners[:-1], corners[1:]])[block[:-1] == block[1:]].round(2)
    both_ways, counts = np.unique(np.vstack([sides, sides[:, [2, 3, 0, 1]]]), axis=0, return_counts=True)
    streets = both_ways[(counts == 2) & (both_ways[:, 0] < both_ways[:, 2])]
    return streets[:, :2], streets[:, 2:]
