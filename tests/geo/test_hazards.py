from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from nhdp import InputError
from nhdp.geo import Dataset, Geography, LevelNames, Selection
from nhdp.geo.geography import coarse_shapes
from nhdp.geo.offences import offence_groups
from nhdp.geo.periods import Period, day_number
from nhdp.geo.rows import FIRST_PLACE, NO_LOCATION, Category, Rows
from nhdp.views.maps import density_sheet
from nhdp.workspace.datasets import load_dataset, save_dataset
from nhdp.workspace.densities import read_densities, write_densities

NEW_YEAR = day_number(date(2023, 1, 1))
# Fifty points in each of four cells of 1 km², and one point off the map.
POINTS = np.array(
    [(10.001 + cell / 100 + step / 10_000, 50.005) for cell in range(4) for step in range(50)] + [(11, 51)]
)


def town(days, places, offences=None, **extras):
    cells = [shapely.box(10 + cell / 100, 50, 10.01 + cell / 100, 50.01) for cell in range(4)]
    fine = gpd.GeoDataFrame(
        {"id": list("abcd"), "parent": list("xxyy"), "area_km2": 1.0}, geometry=cells, crs=4326
    )
    measures = pd.DataFrame({"People": [500, 0, np.nan, 2000], "Change": [-3.0, 0, 5, np.nan]})
    geography = Geography(fine, coarse_shapes(fine, None), LevelNames(), (), measures)
    codes = np.zeros(len(days), np.uint8) if offences is None else np.uint8(offences)
    rows = Rows(
        np.int32(days) + NEW_YEAR,
        np.int32(places) + FIRST_PLACE,
        POINTS,
        "day",
        {"kind": Category(codes, ("Theft", "Robbery"))},
        **extras,
    )
    return Dataset(geography, rows.sorted_by_day(), "kind")


def ordinary(more_days=(), more_places=()):
    days = np.random.default_rng(0).permutation(365)
    return town([*days, *more_days], [*(np.arange(365) % 200), *more_places])


def test_an_ordinary_year_gets_no_warning():
    assert ordinary([-1, -1], [0, 1]).densities(Selection()).notes == ()


def test_stray_dates_do_not_stretch_the_period_unless_asked_to():
    dataset = ordinary([-19_000, -4000, 20_000], [0, 1, 2])
    densities = dataset.densities(Selection())
    assert (densities.years, densities.ledger.filtered_out) == (1, 3)
    assert "2 rows, on 1970-12-25, 2012-01-19" in densities.notes[0]
    assert "long after" in densities.notes[1]
    assert dataset.densities(Selection(start=date(1970, 1, 1))).ledger.counted == 367


def test_rare_offences_over_many_years_are_not_strays():
    assert town(np.arange(12) * 400, range(12)).densities(Selection()).ledger.counted == 12


def test_a_missing_fortnight_is_named():
    days = np.repeat([day for day in range(365) if not 40 <= day < 54], 4)
    (note,) = town(days, days % 200).densities(Selection()).notes
    assert "14 days (10 Feb 2023 to 23 Feb 2023)" in note


def test_a_pile_is_named_and_can_be_left_out():
    dataset = ordinary(range(300), [60] * 300)
    assert "302 incidents lie on one point (50.00500, 10.01200)" in dataset.densities(Selection()).notes[0]
    without = dataset.densities(Selection(no_piles=True))
    assert (without.ledger.piled, without.notes, without.fine["count"].tolist()) == (
        302,
        (),
        [100, 98, 100, 65],
    )


def test_most_points_off_the_map_are_named():
    assert (
        "(400 of 765) are outside"
        in ordinary(np.arange(400) % 365, [200] * 400).densities(Selection()).notes[0]
    )


def test_an_incident_counts_once_among_the_rows_that_match_and_have_a_place():
    nowhere = NO_LOCATION - FIRST_PLACE
    dataset = town(
        [0, 0, 0, 1, 1], [nowhere, 0, 0, 60, 61], [0, 0, 1, 1, 0], incident=np.int32([0, 0, 0, -1, -1])
    )
    dataset = load_dataset(save_dataset("town", dataset).id)
    assert "1 repeat in all" in dataset.densities(Selection()).notes[0]
    once = dataset.densities(Selection(once=True))
    assert (once.fine["count"].tolist(), once.ledger.repeated, once.notes) == ([1, 2, 0, 0], 2, ())
    assert dataset.densities(Selection(once=True, where={"kind": ["Robbery"]})).ledger.counted == 2


@given(st.integers(0, 10**6), st.booleans(), st.booleans())
def test_counts_are_conserved_whatever_is_left_out(seed, once, no_piles):
    rng = np.random.default_rng(seed)
    places = np.where(rng.random(900) < 0.3, 7, rng.integers(-FIRST_PLACE, 201, 900))
    dataset = town(
        rng.integers(0, 700, 900),
        places,
        rng.integers(0, 2, 900),
        incident=np.int32(rng.integers(-1, 600, 900)),
    )
    densities = dataset.densities(
        Selection(once=once, no_piles=no_piles, only=["x"], where={"kind": ["Theft"]})
    )
    assert densities.fine["count"].sum() == densities.timeline["count"].sum() == densities.ledger.counted
    assert sum(densities.ledger.outcomes().values()) == 900


def test_undated_rows_take_their_stated_period():
    period = Period(date(2023, 1, 1), date(2024, 12, 31))
    dataset = load_dataset(save_dataset("town", town([0] * 6, [0] * 6, stated_period=period)).id)
    densities = dataset.densities(Selection())
    assert (densities.fine.density[0], densities.notes, len(densities.timeline)) == (3, (), 0)
    with pytest.raises(InputError, match="no dates"):
        dataset.densities(Selection(end=date(2023, 6, 1)))


def test_a_denominator_gives_rates_and_lists_its_zeros_and_blanks():
    rates = load_dataset(save_dataset("town", ordinary()).id).densities(Selection(per="people"))
    assert rates.fine.set_index("id").density.to_dict() == {"a": 200, "d": 32.5}
    assert rates.left_out[["id", "count"]].to_numpy().tolist() == [["b", 100], ["c", 100]]
    assert rates.unit == "incidents per 1,000 People a year"
    assert (rates.fine["count"] / rates.exposure).tolist() == [200, 32.5]
    with pytest.raises(InputError, match="Choose from: People, Change"):
        ordinary().densities(Selection(per="jobs"))


def test_a_column_is_taken_as_it_stands_even_below_zero(tmp_path):
    dataset = load_dataset(save_dataset("town", Dataset.of_boundaries(ordinary().geography)).id)
    write_densities(tmp_path, dataset.densities(Selection(column="Change")))
    values = read_densities(tmp_path)
    assert (values.fine.density.tolist(), values.coarse.density.tolist()) == ([-3, 0, 5], [-1.5, 5])
    assert values.left_out.id.tolist() == ["d"]
    assert len(set(density_sheet(values).layers[0].panels[1].scale.colours([-3, -1, 0, 5]))) == 4


@pytest.mark.parametrize(
    ("column", "violent", "others"),
    [
        (
            "type",
            ["Homicide - Criminal", "Rape", "Robbery No Firearm", "Aggravated Assault Firearm"],
            ["Other Assaults", "Thefts", "Grape theft"],
        ),
        ("OFFENSE", ["ASSAULT W/DANGEROUS WEAPON", "SEX ABUSE", "CRIM SEXUAL ASSAULT"], ["BATTERY", "ARSON"]),
        ("delito", ["Homicidio doloso", "VIOLACIÓN"], ["Hurto", "Violation of order"]),
        ("ucr_general", ["100", "200", "300", "400"], ["500", "800", "2600"]),
        ("nibrs", ["09A", "11A", "120", "13A"], ["13B", "200", "100", "23H"]),
        ("code", [], ["100", "200", "300"]),
    ],
)
def test_violent_crime_is_found_from_names_or_codes(column, violent, others):
    group = offence_groups(column, violent + others).get("violent")
    assert list(group.labels if group else ()) == violent


def test_a_group_says_what_it_lacks():
    groups = offence_groups("type", ["ROBBERY", "BATTERY", "Recovered Stolen Vehicle", "Motor Vehicle Theft"])
    assert groups["violent"].missing == ("homicide", "rape", "aggravated assault")
    assert (groups["all-violence"].labels, groups["property"].labels) == (
        ("ROBBERY", "BATTERY"),
        ("Motor Vehicle Theft",),
    )


@pytest.mark.parametrize(
    ("column", "labels", "violent"),
    [
        ("code", ["09A", "120", "23F", "999"], ("09A", "120")),
        ("code", ["13A", "999", "UNK", "-1"], ("13A",)),
        ("code", ["09A", "120", "23F", "220", "1234"], ("09A", "120")),
        ("ucr", ["100", "300", "600", "9999", "Other"], ("100", "300")),
        ("code", ["120", "121", "122", "13A", "1234"], None),
    ],
)
def test_a_few_codes_of_an_agencys_own_do_not_hide_the_scheme(column, labels, violent):
    assert getattr(offence_groups(column, labels).get("violent"), "labels", None) == violent
