"""Counts and densities in words, each with its unit. A withheld count is given as its range."""

import math

import pandas as pd

from nhdp.geo.densities import Densities
from nhdp.wording import count_range, rounded, to_three_figures

WITHHELD = "withheld"
ESTIMATES_WITHHELD = "Its estimates are withheld, since they would give its count away."
_ROUGH_FROM = 20  # incidents, from which a sentence drops the fraction that sharing gives a count


def with_unit(value: float, densities: Densities) -> str:
    """A density with its unit: ``346 per km² a year``."""
    return f"{rounded(value)} {densities.short_unit}"


def range_with_unit(lower: float, upper: float, densities: Densities) -> str:
    return f"{rounded(lower)} to {with_unit(upper, densities)}"


def titled_with_unit(title: str, densities: Densities) -> str:
    """The title of a column or an axis, with the densities' unit."""
    return f"{title}, {densities.short_unit}"


def count_in_figures(count: float) -> str:
    """A count as text, with the fraction that sharing across borders can give it."""
    decimals = 2 if count < 1 else 1
    return f"{count:,.{decimals}f}".rstrip("0").rstrip(".")


def reported_counts(table: pd.DataFrame) -> list[str]:
    """Each row's count as text, from a table with the columns of ``analysis.reported``."""
    return [
        count_in_figures(count) if math.isnan(low) else count_range(low, high)
        for count, low, high in table[["count", "count_low", "count_high"]].to_numpy(float).tolist()
    ]


def reported_incidents(row: pd.Series) -> str:
    """``706 incidents``, ``2.5 incidents`` or ``under 5 incidents``."""
    if pd.notna(row["count_low"]):
        return f"{count_range(row['count_low'], row['count_high'])} incidents"
    return _incidents(
        f"{row['count']:,.0f}" if row["count"] >= _ROUGH_FROM else count_in_figures(row["count"])
    )


def reported_densities(table: pd.DataFrame, densities: Densities) -> list[str]:
    """Each row's density as text, with the unit."""
    columns = table[["density", "exposure", "count_low", "count_high"]].to_numpy(float).tolist()
    return [f"{_density(*row)} {densities.short_unit}" for row in columns]


def reported_density(row: pd.Series, densities: Densities) -> str:
    return reported_densities(row.to_frame().T, densities)[0]


def _density(density: float, exposure: float, low: float, high: float) -> str:
    if math.isnan(low) or not exposure:
        return "unknown" if math.isnan(density) else rounded(density)
    if low:
        return f"{rounded(low / exposure)} to {rounded(high / exposure)}"
    return f"under {rounded((high + 1) / exposure)}"


def expected_count(count: float) -> str:
    """``0.31``, ``5.2``, ``48`` or ``3,160``: no more figures than an estimate deserves."""
    if math.isnan(count):
        return WITHHELD
    if count < 0.01:
        return "under 0.01"
    return rounded(count, figures=2) if count < 9.95 else to_three_figures(count)


def expected_incidents(count: float) -> str:
    figure = expected_count(count)
    return _incidents(figure if figure.startswith("under") else f"about {figure}")


def _incidents(figure: str) -> str:
    return f"{figure} incident" if figure.split()[-1] == "1" else f"{figure} incidents"
