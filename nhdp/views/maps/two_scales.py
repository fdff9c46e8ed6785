"""The maps of two runs whose small areas differ in size. The larger ones stand in as the coarse level."""

from dataclasses import replace

from nhdp.analysis.scales import Scales
from nhdp.analysis.units import units_of
from nhdp.analysis.zones import zones_of
from nhdp.geo.geography import NO_PARENT
from nhdp.geo.names import LevelNames
from nhdp.remembering import while_alive
from nhdp.views.maps import MapLayer, MapSheet, Panel
from nhdp.views.maps.run import badge, cluster_panel, run_units
from nhdp.views.maps.scales import NEUTRAL, class_scale
from nhdp.wording import sentence_case

_COLOURS = (NEUTRAL, "#5aa5dc", "#f0a13c", "#a8103c")


@while_alive
def two_scales_sheet(scales: Scales) -> MapSheet:
    small, large = scales.sides
    geography = small.densities.geography
    around = large.densities.geography
    large_ids = units_of(large, "fine")["id"]
    small_ids = units_of(small, "fine")["id"]
    holders = large_ids.reindex(scales.holder).set_axis(small_ids)
    fine = geography.fine.assign(parent=geography.fine["id"].map(holders).fillna(NO_PARENT))
    names = LevelNames(fine=small.names.fine, coarse=large.names.fine)
    geography = replace(geography, fine=fine, coarse=around.fine[["id", "geometry"]], names=names)

    own, other = (replace(cluster_panel(side, "fine"), zones=zones_of(side).numbers) for side in scales.sides)
    other = replace(other, level="coarse")
    classes = ("No zone", f"By {names.coarse} only", f"By {names.fine} only", "Both")
    agreement = Panel(
        "Where the zones agree", "fine", scales.agreement, class_scale("In a zone", classes, _COLOURS, ())
    )
    layers = [
        MapLayer(
            "Zones",
            [other, own],
            "The same incidents within two sets of lines. Each map numbers its own zones.",
        ),
        MapLayer(
            "Agreement", [agreement], f"{sentence_case(names.fine_plural)} in a zone of one map, or of both."
        ),
    ]
    small_units, large_units = (run_units(side, "fine", side.usual_threshold) for side in scales.sides)
    notes = dict.fromkeys(note for side in scales.sides for note in badge(side).split(" · ") if note)
    return MapSheet(geography, small_units, large_units, layers, " · ".join(notes))
