"""Divide a set of blocks into compact, connected pieces along its streets."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components


class BlockGraph:
    """Blocks and the borders between them. A piece is an array of block numbers."""

    def __init__(self, blocks: gpd.GeoDataFrame) -> None:
        shapes = blocks.geometry.to_numpy()
        self.area = shapely.area(shapes)
        self.perimeter = shapely.length(shapes)
        self.centre = shapely.get_coordinates(shapely.centroid(shapes))
        self.cell = blocks[["column", "row"]].to_numpy()

        first, second = shapely.STRtree(shapes).query(shapes, predicate="touches")
        first, second = first[first < second], second[first < second]
        lengths = shapely.length(shapely.intersection(shapes[first], shapes[second]))
        one_way = csr_array((lengths, (first, second)), shape=(len(shapes), len(shapes)))
        self.border_length = one_way + one_way.T
        self.border_length.eliminate_zeros()

    def divide(
        self, piece: np.ndarray, count: int, weight: np.ndarray, rng: np.random.Generator
    ) -> list[np.ndarray]:
        """Cut a piece into `count` pieces of roughly equal weight."""
        if count == 1:
            return [piece]
        sides = np.array(list(self._cuts(piece, rng)))
        share = sides @ weight[piece] / weight[piece].sum()
        counts = np.clip(np.rint(share * count), 1, count - 1).astype(int)
        imbalance = np.abs(np.log(share / counts * (count - counts) / (1 - share)))
        # A cut that leaves a thin strip is short of room for compact pieces later on.
        sprawl = np.maximum(
            self._sprawl(piece, sides) / counts**0.1, self._sprawl(piece, ~sides) / (count - counts) ** 0.1
        )
        best = np.argmin(0.6 * imbalance + 2.5 * sprawl + rng.normal(0, 0.1, len(sides)))

        # Scraps that the cut strands, along a shore for instance, join the side that they touch.
        second = self.largest_part(np.setdiff1d(piece, self.largest_part(piece[sides[best]])))
        return [
            *self.divide(np.setdiff1d(piece, second), counts[best], weight, rng),
            *self.divide(second, count - counts[best], weight, rng),
        ]

    def small_plot(self, piece: np.ndarray, area: float, near: shapely.Point) -> np.ndarray:
        """A few blocks with about this area, whose loss leaves the rest of the piece compact."""
        cells = self.cell[piece]
        plots = np.array(
            [
                ((cells >= corner) & (cells < corner + size)).all(axis=1)
                for corner in np.unique(cells, axis=0)
                for size in ((2, 2), (1, 2), (2, 1), (1, 3), (3, 1))
            ]
        )
        misfit = np.abs(np.log(plots @ self.area[piece] / area))
        centres = plots @ self.centre[piece] / plots.sum(axis=1, keepdims=True)
        distance_km = np.linalg.norm(centres - near.coords[0], axis=1) / 1000
        cost = misfit + 0.4 * distance_km + self._sprawl(piece, plots) + self._sprawl(piece, ~plots)
        return next(
            piece[plot]
            for plot in plots[cost.round(6).argsort(kind="stable")]
            if self._is_connected(piece[plot]) and self._is_connected(piece[~plot])
        )

    def largest_part(self, piece: np.ndarray) -> np.ndarray:
        _, part = connected_components(self.border_length[piece][:, piece], directed=False)
        return piece[part == np.bincount(part, self.area[piece]).argmax()]

    def shared_border(self, first: np.ndarray, second: np.ndarray) -> float:
        return float(self.border_length[first][:, second].sum())

    def _is_connected(self, piece: np.ndarray) -> bool:
        return len(self.largest_part(piece)) == len(piece)

    def _cuts(self, piece: np.ndarray, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """One side of each possible cut: along one street, or with a jog over to the next."""
        for across, along in (self.cell[piece].T, self.cell[piece].T[::-1]):
            for street in np.unique(across)[1:]:
                jog = (along > rng.choice(along)) * rng.choice([-1, 1])
                for side in (across < street, across < street + jog):
                    if side.any() and not side.all():
                        yield side

    def _sprawl(self, piece: np.ndarray, sides: np.ndarray) -> np.ndarray:
        """Each side's perimeter over that of a square with the same area."""
        inner_borders = ((sides @ self.border_length[piece][:, piece]) * sides).sum(axis=1)
        return (sides @ self.perimeter[piece] - inner_borders) / (4 * np.sqrt(sides @ self.area[piece]))
