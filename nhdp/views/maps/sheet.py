"""What goes on a sheet of maps. All text here may be users' own, and is shown as plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from nhdp.errors import InputError
from nhdp.geo.geography import Geography
from nhdp.geo.names import Level
from nhdp.views.maps.scales import Scale

UnitKey = tuple[Level, str]


@dataclass(frozen=True)
class Units:
    """The units of one level that have values, in the order of every array on the sheet.

    Other shapes of the geography are drawn as left out. ``facts`` are tooltip rows, already formatted.
    """

    name: str
    ids: Sequence[str]
    facts: Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Panel:
    """One map. Borders between ``groups`` are outlined. ``highlight`` rings units and fades the rest.

    ``frames`` are the values at each of the layer's ``moments``, as (moment, unit). ``zones`` are outlined
    and numbered, with 0 for a unit in none.
    """

    title: str
    level: Level
    values: ArrayLike
    scale: Scale
    groups: ArrayLike | None = None
    highlight: ArrayLike | None = None
    frames: ArrayLike | None = None
    zones: ArrayLike | None = None


@dataclass(frozen=True)
class MapLayer:
    """Panels shown together, in the rows and columns that suit the city.

    ``marks`` label values on the first legend. ``moments`` are the stops of a slider, set at the last.
    """

    name: str
    panels: Sequence[Panel]
    caption: str = ""
    marks: Mapping[str, float] = field(default_factory=dict)
    moments: Sequence[str] = ()
    last_leads: bool = False  # the last of four panels is the answer, and is drawn larger where there is room
    address: str = ""  # its key, where links were released under another name

    @property
    def key(self) -> str:
        """The layer's name in links and in the command."""
        return self.address or self.name.lower().replace(" ", "-")


@dataclass(frozen=True, eq=False)
class MapSheet:
    """Layers to switch between, on one geography. ``note`` is a short badge, such as "Synthetic data"."""

    geography: Geography
    fine: Units
    coarse: Units
    layers: Sequence[MapLayer]
    note: str = ""

    def __post_init__(self) -> None:
        if self.geography.has_one_level:  # a map of the one large area would show nothing
            small = ([panel for panel in layer.panels if panel.level == "fine"] for layer in self.layers)
            layers = [replace(layer, panels=panels) for layer, panels in zip(self.layers, small, strict=True)]
            object.__setattr__(self, "layers", layers)
        if not self.layers or any(len(layer.panels) not in (1, 2, 4) for layer in self.layers):
            raise ValueError("A sheet needs at least one layer, each with 1, 2 or 4 panels.")
        for units in (self.fine, self.coarse):
            for label, column in units.facts.items():
                _check_length(label, column, units)
        for panel in (panel for layer in self.layers for panel in layer.panels):
            for array in (panel.values, panel.groups, panel.highlight, panel.zones):
                if array is not None:
                    _check_length(panel.title, array, self.units(panel.level))

    def layer(self, key: str = "") -> MapLayer:
        """The layer with this key, or with no key the first."""
        for layer in self.layers:
            if key in ("", layer.key):
                return layer
        raise InputError(
            f"This run has no layer {key}. Choose from {', '.join(each.key for each in self.layers)}."
        )

    def units(self, level: Level) -> Units:
        return self.fine if level == "fine" else self.coarse


def _check_length(label: str, array: ArrayLike, units: Units) -> None:
    if np.shape(array) != (len(units.ids),):
        raise ValueError(f"{label!r} needs one value for each of {len(units.ids)} units ({units.name}).")
