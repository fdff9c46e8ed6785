"""The raw densities of both levels, side by side."""

import numpy as np
import pandas as pd

from nhdp.geo import Densities
from nhdp.views.maps.scales import density_scale
from nhdp.views.maps.sheet import MapLayer, MapSheet, Panel, Units


def density_sheet(densities: Densities, note: str = "") -> MapSheet:
    """The two raw maps on one scale, with the coarse one on the left."""
    fine, coarse, names = densities.fine, densities.coarse, densities.geography.names
    scale = density_scale(np.concatenate([fine["density"], coarse["density"]]), densities.unit)
    panels = [
        Panel(f"Density by {names.coarse}", "coarse", coarse["density"], scale),
        Panel(f"Density by {names.fine}", "fine", fine["density"], scale),
    ]
    layers = [MapLayer("Density", panels)]
    return MapSheet(densities.geography, _units(names.fine, fine), _units(names.coarse, coarse), layers, note)


def _units(name: str, table: pd.DataFrame) -> Units:
    return Units(name, table["id"].tolist(), density_facts(table))


def density_facts(table: pd.DataFrame) -> dict[str, list[str]]:
    """The tooltip rows that every map starts with."""
    return {
        # Shared border incidents make counts fractional.
        "Incidents": [f"{count:,.1f}".removesuffix(".0") for count in table["count"]],
        "Land": [f"{area:,.{2 if area >= 0.1 else 3}f} km²" for area in table["area_km2"]],
        "Density": [f"{density:,.{1 if density >= 1 else 3}f}" for density in table["density"]],
    }
