"""The options that a request, a selection and the app's filters share."""

from nhdp.options import Option

DEFAULT_EDGE = 5.0  # metres: about half a street's width
LARGEST_EDGE = 100.0  # metres
RESOLUTIONS = range(4, 12)  # of H3 hexagons

EDGE = Option(
    "number",
    "Share an incident equally among the areas this near to it, since the side of a street that it is "
    "placed on is chance. 0 is a plain point-in-polygon join.",
    "METRES",
    label="Share incidents within (metres)",
    default=DEFAULT_EDGE,
    limits=(0.0, LARGEST_EDGE),
)
ONCE = Option(
    "switch",
    "Count an incident once, though it has a row for each offence or victim.",
    label="Count each incident once",
    default=False,
)
NO_PILES = Option(
    "switch",
    "Leave out points with implausibly many incidents, such as a police station.",
    label="Leave out the piles",
    default=False,
)
