"""The home page's drawing of a hot spot that a coarse map averages away."""

import numpy as np

from nhdp.views.charts.clusters import MUTED
from nhdp.views.maps import density_scale

# Made-up levels of 8 × 6 small areas, which pair up into large areas of 2 × 2.
_LEVELS = np.array(
    [
        [1, 1, 1, 2, 2, 2, 1, 1],
        [1, 1, 2, 2, 4, 2, 1, 1],
        [1, 1, 4, 4, 6, 6, 2, 2],
        [1, 9, 2, 4, 6, 6, 4, 2],
        [1, 1, 2, 2, 4, 4, 1, 1],
        [1, 1, 1, 2, 2, 2, 1, 1],
    ]
)
_CELL = 36  # pixels across a small area
_GAP = 44  # pixels between the two maps
_MARGIN = 4  # pixels


def two_scales_svg() -> str:
    rows, columns = _LEVELS.shape
    averaged = _LEVELS.reshape(rows // 2, 2, columns // 2, 2).mean(axis=(1, 3))
    width = columns * _CELL
    height = rows * _CELL
    row, column = np.unravel_index(_LEVELS.argmax(), _LEVELS.shape)
    ring = (
        f'<circle cx="{(column + 0.5) * _CELL}" cy="{(row + 0.5) * _CELL}" r="{_CELL * 0.9}" fill="none" '
        'stroke="#331067" stroke-width="2" stroke-dasharray="5 4"/>'
    )

    def half(left: int, squares: str, caption: str) -> str:
        text = f'<text x="{width / 2}" y="{height + 26}" text-anchor="middle" fill="{MUTED}">{caption}</text>'
        return f'<g transform="translate({left} {_MARGIN})">{squares}{ring}{text}</g>'

    coarse = half(_MARGIN, _squares(averaged, 2 * _CELL, 3), "By tract, it is averaged away")
    fine = half(
        _MARGIN + width + _GAP,
        _squares(_LEVELS, _CELL, 0.75) + _squares(averaged, 2 * _CELL, 3, filled=False),
        "By block group, a hot spot shows",
    )
    box = f"0 0 {2 * (width + _MARGIN) + _GAP} {height + 42}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" font-family="sans-serif" '
        f'font-size="14">{coarse}{fine}</svg>'
    )


def _squares(values: np.ndarray, size: int, border: float, filled: bool = True) -> str:
    scale = density_scale(_LEVELS, "")
    return "".join(
        f'<rect x="{column * size}" y="{row * size}" width="{size}" height="{size}" '
        f'fill="{scale.colours(value)[0] if filled else "none"}" stroke="white" stroke-width="{border}"/>'
        for (row, column), value in np.ndenumerate(values)
    )
