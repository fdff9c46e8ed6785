import pytest

from nhdp import geo
from nhdp.geo.places.finding import find, findable
from nhdp.geo.places.naming import streets_of

AREAS = [
    findable("fifth", "101", "S 5th St & Pine St, Society Hill", ["S 5th St", "Pine St"]),
    findable("beside", "102", "Pine St & N 52nd St, Society Hill", ["Pine St", "N 52nd St", "Market St"]),
    findable("corner", "103", "Market St & N 52nd St, Dunlap", ["Market St", "N 52nd St"]),
    findable("south", "204", "South St & Girard Ave, Queen's Village", ["South St", "Girard Ave"]),
    findable("accent", "205", "Avenida São João", []),
]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("52nd and Market", ["corner", "beside"]),
        ("market street at north 52", ["corner", "beside"]),
        ("pine market", ["beside"]),
        ("South Street", ["south"]),
        ("South 52nd", []),
        ("society hill", ["fifth", "beside"]),
        ("queens village", ["south"]),
        ("sao joao", ["accent"]),
        ("Gira", ["south"]),
        ("20", ["south", "accent"]),
        (" & ", []),
    ],
)
def test_what_a_text_finds_and_in_what_order(text, found):
    assert find(text, AREAS) == found


@pytest.mark.parametrize("boundaries", ["Census_Block_Groups_2010.zip", "blocks_2010.gpkg"])
def test_philadelphias_streets_are_found_on_areas_of_any_size(shared, boundaries):
    folder = shared / "data" / "philadelphia"
    areas = geo.build_geography(geo.read_layer(folder / boundaries))
    geography = geo.read_incidents([geo.open_table(folder / "incidents_2018.csv.gz")], areas).geography
    ids = geography.fine["id"]
    streets = streets_of(geography.places)
    names = zip(ids, geography.place_names("fine", ids), strict=True)
    named = [findable(name, id, name, streets.get(id, [])) for id, name in names]
    for text, expected in {
        "Broad Street": ["Broad St"],
        "Kensington and Allegheny": ["Kensington Ave", "Allegheny Ave"],
        "52nd and Market": ["52nd St", "Market St"],
    }.items():
        best = find(text, named)[0]
        assert all(street in best for street in expected)
