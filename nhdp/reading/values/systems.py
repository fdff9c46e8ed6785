"""Coordinate systems: reading their names, and proposing those that put unlabelled points on a map."""

import re
from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from pyproj.aoi import AreaOfInterest
from pyproj.database import query_crs_info
from pyproj.enums import PJType

from nhdp.errors import Answer, InputError, Question
from nhdp.geo.geography import DEGREES, Geography

_POINTS_TRIED = 300  # about so many, evenly spread through the rows
_MOST_PROPOSED = 5  # systems
_LEAST_SHARE = 0.05  # of the points, that a proposal must put on the map
_GOOD_SHARE = 0.9  # of the points. If an EPSG system fits so many, ESRI's are not tried.
# Systems that agree within about 3 m are one proposal.
_SAME_DEGREES = 3e-5
_IN_COMMON_USE = re.compile(r"(NAD83|ETRS89|OSGB|SIRGAS 2000|RGF93|GDA|WGS 84)[^(]*/|NAD_1983_State")


class Proposal(NamedTuple):
    """A system, and the share of the points that it puts inside the areas."""

    code: str
    name: str
    share: float

    def __str__(self) -> str:
        return f"{self.code}, {self.name}: {self.share:.0%} on the map"


def parse_crs(text: str) -> pyproj.CRS:
    """The coordinate system that a user names, which must be one for maps."""
    advice = "Give its EPSG code, such as EPSG:4326 for longitude and latitude."
    try:
        crs = pyproj.CRS.from_user_input(text.strip())
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"The coordinate system {text[:60]!r} is not known. {advice}") from error
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{text[:60]} is not a coordinate system for maps. {advice}")
    return crs


def system_question(
    file_name: str,
    columns: tuple[str, ...],
    points: NDArray[np.float64],
    crs: pyproj.CRS,
    geography: Geography | None,
) -> Question:
    """The question of which system some coordinates are in, with those that fit as its answers.

    ``crs`` doesn't put them on the map. ``points`` are those that can't be degrees.
    """
    proposals = propose_systems(points, geography) if points.size and geography else []
    if not points.size:
        cause = f"seem to be in degrees, not {crs.name}, and are off the map"
    elif crs.is_geographic:
        cause = "seem to be in feet or metres, not degrees"
    else:
        cause = f"are off the map in {crs.name}"
    if proposals:
        fit = "; ".join(map(str, proposals))
        advice = f". They fit {fit}. Check the data's documentation, and give the coordinate system."
    elif geography:
        advice = (
            ", and no known system puts them on the map. Give their coordinate system as an EPSG or ESRI "
            "code, or choose other columns."
        )
    else:
        advice = ", and without boundaries their system can't be guessed. Give it, or choose other columns."
    return Question(
        f"{file_name}: the coordinates in {' and '.join(columns)} {cause}{advice}",
        about=("crs",),
        value=proposals[0].code if proposals else "",
        prompt="The coordinates are in feet or metres. Which system are they in?",
        answers=(
            Answer(each.code, f"{each.name} ({each.code})", f"it puts {each.share:.0%} of them on the map")
            for each in proposals
        ),
        files=(file_name,),
    )


def propose_systems(points: NDArray[np.float64], geography: Geography) -> list[Proposal]:
    """The projected systems that put these x and y (or y and x) on the map, the likeliest first."""
    points = points[:, :: max(1, points.shape[1] // _POINTS_TRIED)]
    fitting = _fitting("EPSG", points, geography)
    if not any(proposal.share >= _GOOD_SHARE for proposal, _ in fitting):
        fitting += _fitting("ESRI", points, geography)  # some State Plane systems in feet have no other code
    best = max((proposal.share for proposal, _ in fitting), default=0)

    def rank(proposal: Proposal) -> tuple[float, bool, int]:
        # An old datum moves points by a street or two, which can gain it a few of them by chance.
        shortfall = 0 if proposal.share >= 0.97 * best else best - proposal.share
        return shortfall, not _IN_COMMON_USE.match(proposal.name), int(proposal.code.partition(":")[2])

    kept: dict[Proposal, NDArray[np.float64]] = {}
    for proposal, degrees in sorted(fitting, key=lambda pair: rank(pair[0])):
        is_new = not any(np.isclose(degrees, other, 0, _SAME_DEGREES).mean() > 0.9 for other in kept.values())
        is_new = is_new and all(other.code != proposal.code for other in kept)  # x and y can both fit
        if is_new and proposal.share >= max(_LEAST_SHARE, 0.7 * best):
            kept[proposal] = degrees
    return list(kept)[:_MOST_PROPOSED]


def _fitting(
    authority: str, points: NDArray[np.float64], geography: Geography
) -> list[tuple[Proposal, NDArray[np.float64]]]:
    """An authority's systems that put the points near the map, each with the points in degrees."""
    west, south, east, north = geography.fine.total_bounds
    areas = shapely.STRtree(geography.fine.geometry.to_numpy())
    fitting = []
    for system in query_crs_info(authority, PJType.PROJECTED_CRS, AreaOfInterest(west, south, east, north)):
        code = f"{authority}:{system.code}"
        for xy in (points, points[::-1]):
            if (degrees := _near_the_map(xy, code, (west, south, east, north))) is not None:
                inside = np.unique(areas.query(shapely.points(*degrees), "intersects")[0])
                fitting.append((Proposal(code, system.name, len(inside) / xy.shape[1]), degrees))
    return fitting


def _near_the_map(
    xy: NDArray[np.float64], code: str, bounds: tuple[float, ...]
) -> NDArray[np.float64] | None:
    """The points in degrees, if this system puts any of them near the map's bounds."""
    west, south, east, north = bounds
    try:
        crs = pyproj.CRS.from_user_input(code)
        # Looking up a change of datum is slow, so most systems are ruled out without one.
        x, y = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(*xy)
        near = (west - 0.05 < x) & (x < east + 0.05) & (south - 0.05 < y) & (y < north + 0.05)
        in_grads_from_paris = "(Paris)" in crs.name
        if not (near.any() or in_grads_from_paris):
            return None
        return np.array(pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True).transform(*xy))
    except pyproj.exceptions.ProjError:
        return None
