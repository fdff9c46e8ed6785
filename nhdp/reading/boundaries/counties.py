"""Cutting a whole state's layer down to some of its counties."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from nhdp.errors import InputError
from nhdp.geo.headers import best_named, name_matches
from nhdp.geo.ids import find_ids
from nhdp.reading.boundaries.census import geoids
from nhdp.reading.boundaries.layers import Layer
from nhdp.wording import listed

_STATE_CODES = (r"state(fp|fips)?\d*",)
_COUNTY_CODES = (r"county(fp|fips)?\d*",)
_COUNTY_NAMES = (r"namelsadco|(county|cnty|co)(name|nm)|lad\d*nm|nmmun|nommun|nomcom", r"county|municipality")
_CODE_DIGITS = 5  # two of the state, and three of the county


def counties(layer: Layer) -> pd.Series:
    """The number of shapes in each county, by its code and name. Empty if the layer doesn't say."""
    labels = _labels(layer)
    return pd.Series(dtype=int) if labels is None else labels.value_counts().sort_index()


def cut_to_counties(layer: Layer, wanted: Sequence[str]) -> Layer:
    """The layer with only the shapes of some counties.

    Args:
        layer: one with GEOIDs, or with a column of counties.
        wanted: each county's five-digit code, its last three digits or its name. With none, all are kept.

    For example, ``geo.cut_to_counties(geo.read_layer("tl_2020_42_bg.zip"), ["42101"])``.
    """
    if not wanted:
        return layer
    labels = _labels(layer)
    if labels is None:
        raise InputError(
            f"{layer.name} has no GEOIDs and no column of counties, so it can't be cut to one. "
            "List the areas to keep instead.",
            about=("only",),
        )
    known = sorted(set(labels))
    chosen = []
    for county in wanted:
        found = [county] if county in known else [label for label in known if _is_county(county, label)]
        if len(found) != 1:
            raise InputError(
                f"{layer.name} has {'more than one' if found else 'no'} county {county}. "
                f"Choose among: {listed(found or known, 20)}."
            )
        chosen += found
    return replace(layer, shapes=layer.shapes[labels.isin(chosen)].reset_index(drop=True))


def _is_county(asked: str, label: str) -> bool:
    return any(find_ids([asked], [spelling])[0] == 0 for spelling in _spellings(label))


def _spellings(label: str) -> list[str]:
    code, _, name = label.partition(" ")
    forms = [code, code[2:], name] if code.isdigit() and len(code) == _CODE_DIGITS else [label]
    return [spelling for form in forms if form for spelling in (form, form.removesuffix(" County"))]


def _labels(layer: Layer) -> pd.Series | None:
    """Each shape's county, as its code, its name or both, or None if the layer doesn't say."""
    codes = county_codes(layer)
    column = best_named(layer.columns, _COUNTY_NAMES)
    if codes is None:
        return layer.text(column) if column else None
    if column is None or layer.text(column).str.isdigit().all():
        return codes
    return (codes + " " + layer.text(column).groupby(codes).transform("max")).str.strip()


def county_codes(layer: Layer) -> pd.Series | None:
    """Each shape's five-digit county code, from columns of state and county codes or from GEOIDs."""
    state = best_named(layer.columns, _STATE_CODES)
    county = best_named(layer.columns, _COUNTY_CODES)
    if state and county:
        codes = layer.text(state).str.zfill(2) + layer.text(county).str.zfill(3)
        if codes.str.fullmatch(rf"\d{{{_CODE_DIGITS}}}").all():
            return codes
    for column in layer.columns:
        is_named = name_matches(column, (r".*(id|fips|code).*",))
        if is_named and (ids := geoids(layer, column)) is not None:
            return ids.str[:_CODE_DIGITS]
    return None
