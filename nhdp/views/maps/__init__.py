"""A sheet of linked maps: described here, and drawn in the browser by the files in ``static``."""

from nhdp.views.maps.density import density_sheet
from nhdp.views.maps.scales import Scale, category_scale, density_scale, share_scale
from nhdp.views.maps.sheet import MapLayer, MapSheet, Panel, UnitKey, Units

__all__ = [
    "MapLayer",
    "MapSheet",
    "Panel",
    "Scale",
    "UnitKey",
    "Units",
    "category_scale",
    "density_scale",
    "density_sheet",
    "share_scale",
]
