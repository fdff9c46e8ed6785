"""The synthetic city's fixed geography, in metres east and north of its middle."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.interpolate import make_interp_spline
from shapely import LineString, Point, Polygon

# Open sea in the North Pacific, so that nobody takes the city for a real one.
# The projection is equal-area, which makes areas on the plan true land areas.
PLAN_CRS = "+proj=laea +lat_0=38.5 +lon_0=-141.5 +datum=WGS84 +units=m"


class District(NamedTuple):
    """A street grid, which fills the land that main roads and water leave around its anchor."""

    anchor: Point
    angle_degrees: float
    block_width: float
    block_height: float


class HotSpotSite(NamedTuple):
    """Roughly where a hidden hot spot goes, and when it is hot."""

    place: Point
    first_year: int
    last_year: int
    growth: float = 1.0  # its last year's density over its first year's


def _corners(*kilometres: tuple[float, float]) -> np.ndarray:
    return np.array(kilometres) * 1000


def _curve(*kilometres: tuple[float, float]) -> np.ndarray:
    """Points about 80 m apart on a smooth curve through the given ones."""
    corners = _corners(*kilometres)
    along = np.r_[0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()]
    return make_interp_spline(along, corners)(np.linspace(0, along[-1], int(along[-1] / 80)))


def _widening_river(course: np.ndarray) -> Polygon:
    pools = shapely.buffer(shapely.points(course), np.linspace(75, 175, len(course)), quad_segs=16)
    reaches = shapely.convex_hull(shapely.union(pools[:-1], pools[1:]))
    return shapely.union_all(reaches).simplify(4)


# fmt: off
DOWNTOWN = Point(900, -850)
LOCAL_CENTRES = [Point(-3300, -1300), Point(4200, 1350), Point(800, 1700)]

# The city ends at the county line where it reaches that far, and at its last streets elsewhere.
COUNTY = Polygon(_corners(
    (-0.9, -4.3), (-2.3, -3.85), (-2.6, -3.3), (-4.4, -3.35), (-4.9, -2.6), (-5.9, -2.5), (-6.55, -0.9),
    (-6.3, 1.2), (-5.3, 1.55), (-4.9, 2.75), (-3.7, 3.1), (-3.0, 4.4),
    (1.8, 4.4), (2.3, 3.75), (4.1, 3.85), (4.7, 3.25), (5.9, 3.05), (6.75, 1.9), (6.55, -4.6),
))
BUILT_UP_AREA = Polygon(_corners(
    (-6.9, -1.4), (-7.0, 1.5), (-5.0, 3.4), (-2.6, 3.7), (-1.2, 3.6), (-0.7, 3.1), (1.2, 3.1), (1.9, 3.8),
    (4.4, 4.6), (7.4, 3.3), (7.4, 0.0), (3.0, -3.4), (-0.5, -4.9), (-6.9, -3.6),
))

RIVER = _widening_river(_curve(
    (-4.6, 4.8), (-3.9, 3.3), (-2.9, 2.7), (-2.9, 1.7), (-2.2, 1.0), (-1.1, 0.9), (-0.6, 0.1), (-1.0, -0.8),
    (-0.6, -1.6), (0.3, -1.9), (0.7, -2.6), (1.2, -3.8),
))

BAY = Polygon(np.vstack([_curve(
    (-2.6, -5.0), (-1.4, -3.8), (-0.1, -3.55), (0.9, -2.9), (2.0, -2.65), (2.9, -2.1), (3.3, -1.2),
    (4.2, -0.6), (5.3, -0.55), (6.1, 0.3), (7.0, 0.8), (8.6, 0.9),
), _corners((8.6, -5.0))]))

PARK = Polygon(_corners(
    (-2.85, 2.5), (-1.55, 2.75), (-1.0, 1.85), (-1.15, 0.9), (-2.2, 1.0), (-2.65, 1.25), (-2.9, 1.7),
))

RESERVOIR = Polygon(_curve(
    (-2.2, 1.85), (-2.1, 2.15), (-1.85, 2.2), (-1.6, 2.1), (-1.6, 1.85), (-1.9, 1.8), (-2.2, 1.85),
))

HARBOUR_BASIN = Polygon(_corners((2.2, -2.9), (1.98, -2.18), (2.5, -2.02), (2.72, -2.74)))

# Each main road ends in water, on another road or beyond the city, so together they enclose the districts.
AVENUES = [
    LineString(_corners((0.25, -1.9), (2.2, 0.2), (4.2, 1.55), (8.0, 4.0))),
    LineString(_corners((-0.9, -0.55), (-3.4, -1.25), (-8.0, -3.2))),
    LineString(_corners((0.85, 0.32), (0.55, 2.0), (0.65, 5.0))),
]
BOUNDARY_ROADS = [
    LineString(_corners((-0.65, -0.1), (0.85, 0.32), (1.95, 0.62), (2.2, 0.2), (3.6, -1.3))),
    LineString(_corners((1.95, 0.62), (2.9, 2.3), (3.2, 5.0))),
    LineString(_corners((4.2, 1.55), (5.5, -0.9))),
    LineString(_curve((-2.65, 1.25), (-3.3, 0.5), (-3.4, -1.25), (-2.9, -2.6), (-2.9, -5.0))),
    LineString(_corners((-3.25, 0.505), (-8.0, 0.1))),
]

DISTRICTS = [
    District(Point(500, -600), 15, 105, 105),
    District(Point(2000, -1300), 17, 105, 135),
    District(Point(-300, 1900), -4, 170, 105),
    District(Point(1700, 2200), 3, 110, 175),
    District(Point(4200, 2700), 33, 190, 125),
    District(Point(3700, 200), 34, 110, 160),
    District(Point(5900, 1300), -28, 130, 190),
    District(Point(-2100, 0), -8, 160, 105),
    District(Point(-1500, -2400), 16, 110, 170),
    District(Point(-4200, -2300), -20, 130, 190),
    District(Point(-5000, -700), 5, 190, 125),
    District(Point(-4300, 1700), 38, 130, 185),
]

HOT_SPOT_SITES = [
    HotSpotSite(Point(-4100, 1300), 2019, 2024),
    HotSpotSite(Point(-5000, -500), 2019, 2024, growth=2.2),
    HotSpotSite(Point(-1700, -2900), 2019, 2024),
    HotSpotSite(Point(1900, 2600), 2019, 2024),
    HotSpotSite(Point(5600, 1100), 2019, 2024),
    HotSpotSite(Point(4100, 2700), 2023, 2024),
    HotSpotSite(Point(-400, 2300), 2019, 2021),
]
# The tract here grows, without turning hot.
RISING_PLACE = Point(-3600, -2300)
RISING_GROWTH = 2.2
# fmt: on

YEARS = range(2019, 2025)


def remoteness(points: np.ndarray) -> np.ndarray:
    """Kilometres from downtown, with east and west foreshortened because the city spreads that way."""
    return np.linalg.norm((points - DOWNTOWN.coords[0]) * (0.8, 1.1), axis=1) / 1000


def bend(points: np.ndarray) -> np.ndarray:
    """Move points smoothly, so that streets are straight downtown and curve in the suburbs."""
    x, y = points.T
    reach = 110 * np.clip((remoteness(points) - 2) / 3, 0, 1)
    return points + reach[:, None] * np.c_[np.sin(y / 620 + x / 1900), np.sin(x / 700 - y / 1500)]


def nearness_to_local_centres(points: np.ndarray) -> np.ndarray:
    distance = shapely.distance(shapely.points(points), shapely.MultiPoint(LOCAL_CENTRES))
    return np.exp(-((distance / 800) ** 2))


def nearness_to_avenues(points: np.ndarray, reach: float = 500) -> np.ndarray:
    """1 on an avenue, falling to almost 0 at twice `reach` metres."""
    avenues = shapely.transform(shapely.MultiLineString(AVENUES).segmentize(100), bend)
    return np.exp(-((shapely.distance(shapely.points(points), avenues) / reach) ** 2))
