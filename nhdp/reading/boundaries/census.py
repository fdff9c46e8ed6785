"""The US Census Bureau's ids."""

import pandas as pd

from nhdp.geo.geoids import standard_geoids
from nhdp.geo.headers import bare
from nhdp.reading.boundaries.layers import Layer


def geoids(layer: Layer, column: str) -> pd.Series | None:
    """The column in its standard form, if it holds GEOIDs of tracts, block groups or blocks."""
    return standard_geoids(layer.text(column), layer.shapes.geometry, bare(column).startswith("geoid"))
