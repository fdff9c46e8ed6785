import shlex
import socket
import tempfile
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest
from typer.testing import CliRunner

from nhdp.cli import cli
from nhdp.downloads import fetching
from nhdp.downloads.block_groups import block_groups_of, download_county
from nhdp.downloads.carto import incidents_of
from nhdp.downloads.counties import county_code
from nhdp.errors import InputError
from nhdp.geo import read_layer
from tests.little_space import files_limited_to


def days_in(path):
    return pd.read_csv(path)["dispatch_date"].tolist()


def all_days(year):
    return pd.date_range(f"{year}-01-01", f"{year}-12-31").strftime("%Y-%m-%d").tolist()


def test_the_printed_command_gives_the_densities_of_three_whole_years(services, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NHDP_HOME", str(tmp_path / "my home"))
    first = CliRunner().invoke(cli, ["download"], catch_exceptions=False)
    assert "Downloading the incidents of 2024" in first.stderr
    CliRunner().invoke(cli, shlex.split(first.stdout)[1:], catch_exceptions=False)
    table = pd.read_csv("philadelphia.csv")
    assert table["count"].tolist() == [274] * 4  # Rows in feet included.
    assert table["density"].tolist() == pytest.approx([274 / 3] * 4)
    services.asked.clear()
    assert CliRunner().invoke(cli, ["download"]).stdout == first.stdout
    assert not services.asked


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--years 2005", "from 2006 to 2025"),
        ("--years 2024-2026", "from 2006 to 2025"),
        ("--years 2024-2022", "the earlier first"),
        ("--years last", "not a year"),
        ("--census 2000", "2010 or 2020"),
        ("--county Cook", "with its state"),
        ("--county Cook,Ontario", "not a US state"),
        ("--county 42101 --years 2024", "Leave one out"),
    ],
)
def test_bad_flags_are_refused_before_any_request(services, flags, message):
    with pytest.raises(InputError, match=message):
        CliRunner().invoke(cli, ["download", *flags.split()], catch_exceptions=False)
    assert not services.asked


@pytest.mark.parametrize(
    "fault", [500, "hang up", "silence", "stall", "cut", "cut unseen", "web page", "midway", "slow query"]
)
def test_a_failed_page_is_asked_for_again(services, monkeypatch, fault):
    if fault in ("silence", "stall"):
        monkeypatch.setattr(fetching, "SILENT_SECONDS", 0.4)
    services.faults = [None, None, fault]
    assert days_in(incidents_of(2024)[0]) == all_days(2024)
    assert services.asked[2] == services.asked[3]


def test_waits_double_and_obey_the_service(services):
    services.faults = [503, 429, 502, 504]
    incidents_of(2024)
    assert services.waits == [1, 7, 4, 8]


@pytest.mark.parametrize("fault", [503, "cut", "cut unseen", "web page"])
@pytest.mark.parametrize(
    "get",
    [
        lambda: incidents_of(2024),
        lambda: block_groups_of("42101", 2020),
        lambda: county_code("Delaware, PA", 2010),
    ],
)
def test_a_lasting_failure_keeps_nothing(services, home, fault, get):
    services.faults = [fault] * 5
    with pytest.raises(InputError, match="Try again later"):
        get()
    assert not list(home.rglob("*"))


def test_pages_that_do_not_add_up_are_not_kept(services, home):
    services.most_rows = 30
    with pytest.raises(InputError, match="counts 366 incidents in 2024 but sent 359"):
        incidents_of(2024)
    assert not list(home.rglob("*"))


def test_a_refusal_and_an_empty_year_are_explained_at_once(services):
    services.faults = [400]
    with pytest.raises(InputError, match="HTTP 400: column psa does not exist"):
        incidents_of(2024)
    with pytest.raises(InputError, match="no incidents of 2010"):
        incidents_of(2010)
    assert len(services.asked) == 2


@pytest.mark.parametrize("faults", [[403], [404, 404], [503] * 5])
def test_a_census_file_that_is_refused_can_be_fetched_by_hand(services, faults):
    services.faults = list(faults)
    with pytest.raises(InputError, match=r"http://\S+/tl_2020_42101_bg20\.zip "):
        block_groups_of("42101", 2020)
    services.faults = list(faults)
    with pytest.raises(InputError, match=r"http://\S+/geo/tiger/TIGER2020/BG/$"):
        block_groups_of("Cook, IL", 2020)


def test_offline_is_said_plainly(services, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NHDP_CENSUS_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(InputError, match=r"Can't reach the Census Bureau .* offline"):
            block_groups_of("42101", 2020)
    assert services.waits == [1]


def test_a_year_goes_stale_until_it_has_settled(services):
    def is_fetched_on(*moment):
        services.now = datetime(*moment, tzinfo=UTC)
        services.asked = []
        incidents_of(2024)
        return bool(services.asked)

    assert is_fetched_on(2024, 12, 30, 12)
    assert not is_fetched_on(2024, 12, 31, 11)
    assert is_fetched_on(2024, 12, 31, 13)
    assert is_fetched_on(2025, 1, 1, 9)
    assert is_fetched_on(2025, 2, 2)
    assert not is_fetched_on(2030, 1, 1)


def test_a_finished_year_published_in_part_is_noted_and_fetched_again(services):
    everything = services.incidents
    services.incidents = services.incidents[:761]
    assert "only part of 2024: 31 days, from 2024-01-01 to 2024-01-31" in incidents_of(2024)[1][0]
    services.incidents, services.now = everything, services.now + timedelta(days=2)
    path, notes = incidents_of(2024)
    assert (days_in(path), notes) == (all_days(2024), [])


def without(incidents, first, last):
    return [row for row in incidents if not first <= row["dispatch_date"] <= last]


def test_missing_days_are_named_and_asked_for_again_after_a_day(services):
    everything = services.incidents
    services.incidents = without(without(everything, "2023-03-02", "2023-04-29"), "2023-07-04", "2023-07-04")
    notes = ["The city has published no incidents for 60 days of 2023: 2023-03-02 to 2023-04-29, 2023-07-04."]
    assert incidents_of(2023)[1] == notes
    services.incidents = everything
    assert incidents_of(2023)[1] == notes
    services.now += timedelta(days=1)
    path, notes = incidents_of(2023)
    assert (days_in(path), notes) == (all_days(2023), [])


def test_a_year_that_starts_late_is_not_whole(services):
    services.incidents = without(services.incidents, "2023-01-01", "2023-01-09")
    assert "only part of 2023: 356 days, from 2023-01-10" in incidents_of(2023)[1][0]


def test_a_spell_of_thin_days_is_named_but_a_holiday_is_not(services):
    usual = without(without(services.incidents, "2023-03-09", "2023-03-13"), "2023-12-25", "2023-12-26")
    services.incidents += usual * 4
    assert incidents_of(2023)[1] == [
        "The city has published under a third of the usual incidents for 2023-03-09 to 2023-03-13."
    ]


@pytest.mark.parametrize(
    ("fault", "reason"), [("slow query", "SQL query timeout error"), ("midway", "over platform's limits")]
)
def test_a_query_that_fails_twice_gives_the_services_reason(services, fault, reason):
    services.faults = [fault] * 5
    with pytest.raises(InputError, match=f"could not finish the query .*{reason}"):
        incidents_of(2024)
    assert len(services.asked) == 2


@pytest.mark.parametrize("size", [100, 20_000])  # too little for the zip, and for the GeoPackage
def test_a_lack_of_space_is_not_blamed_on_the_service(services, size):
    older = block_groups_of("42101", 2020).read_bytes()
    with pytest.raises(InputError, match="not enough space") as caught, files_limited_to(size):
        block_groups_of("42101", 2020, refresh=True)
    assert tempfile.gettempdir() in str(caught.value)
    assert block_groups_of("42101", 2020).read_bytes() == older
    assert len(services.asked) == 2


def test_an_older_year_stays_when_the_workspace_is_full(home):
    path, _ = incidents_of(2024)
    with pytest.raises(InputError, match="not enough space") as caught, files_limited_to(100):
        incidents_of(2024, refresh=True)
    assert str(home) in str(caught.value)
    assert days_in(path) == all_days(2024)


def test_a_stale_copy_stands_in_with_a_note_but_never_for_a_whole_year(services):
    incidents_of(2025)
    services.now += timedelta(days=2)
    services.faults = [503] * 10
    assert "the copy of 2025-06-30" in incidents_of(2025)[1][1]
    services.now += timedelta(days=365)
    with pytest.raises(InputError, match="out of order"):
        incidents_of(2025)


def test_a_damaged_copy_is_replaced_and_refresh_fetches_again(services):
    path, _ = incidents_of(2024)
    path.write_bytes(path.read_bytes()[:-50])
    assert days_in(incidents_of(2024)[0]) == all_days(2024)
    services.incidents = services.incidents[:731]
    assert len(days_in(incidents_of(2024)[0])) == 366
    assert days_in(incidents_of(2024, refresh=True)[0]) == ["2024-01-01"]


@pytest.mark.parametrize("census", [2010, 2020])
def test_counties_are_found_by_name(census):
    codes = {
        "philadelphia, pa": "42101",
        "101, Pennsylvania": "42101",
        "Dona Ana, New Mexico": "35013",
        "Saint Louis County, MO": "29189",
        "Baltimore City, MD": "24510",
        "6075": "06075",
    }
    assert {text: county_code(text, census) for text in codes} == codes
    with pytest.raises(InputError, match="Baltimore County or Baltimore city"):
        county_code("Baltimore, MD", census)
    with pytest.raises(InputError, match="Did you mean Philadelphia County"):
        county_code("Filadelfia, PA", census)


def test_a_county_without_its_own_file_is_cut_from_the_state():
    ids = read_layer(block_groups_of("Delaware, PA", 2020)).text("GEOID")
    assert ids.tolist() == ["420450001001", "420450001002", "420450001011", "420450001012"]
    with pytest.raises(InputError, match="for county 42999"):
        block_groups_of("42999", 2020)


def test_the_forms_fetch_only_when_pressed(services):
    def script():
        import streamlit as st

        from nhdp.ui.data.download_form import ask_for_county, ask_for_download

        st.session_state["city"] = ask_for_download()
        st.session_state["county"] = ask_for_county()

    def press(label):
        next(button for button in page.button if button.label == label).click().run()

    page = AppTest.from_function(script, default_timeout=30).run()
    page.slider[0].set_range(2023, 2024).run()
    assert not services.asked
    services.faults = [403]
    press("Download Philadelphia")
    assert "HTTP 403" in page.error[0].value
    assert page.session_state["city"] is None
    press("Download Philadelphia")
    name, dataset = page.session_state["city"]
    assert (name, dataset.offence_column) == ("Philadelphia 2023–2024", "text_general_code")
    assert dataset.rows.period == (date(2023, 1, 1), date(2024, 12, 31))

    page.selectbox[0].set_value("PA")
    page.text_input[0].set_value("Philadelphia")
    page.radio(key="county-census").set_value(2010)
    press("Download block groups")
    assert page.run().session_state["county"].name == "block_groups_42101_2010.gpkg"
    press("Remove")
    assert page.session_state["county"] is None


@pytest.mark.parametrize("census", [2010, 2020])
def test_a_county_comes_with_its_roads_water_and_population(services, census):
    county = download_county("42101", census)
    geography = county.geography()
    assert county.notes == []
    assert geography.measures["population"].tolist() == [100, 200, 300, 400]
    assert geography.places.features[["kind", "name"]].to_numpy().tolist() == [
        ["street", "Main St"],
        ["water", ""],
    ]
    assert set(geography.place_names("fine", geography.fine["id"])) == {"Main St"}


@pytest.mark.parametrize("body", [None, b"<html>Moved</html>"])
@pytest.mark.parametrize(("part", "lost"), [("ROADS", "streets"), ("AREAWATER", "water"), ("cenpop", "join")])
def test_the_boundaries_arrive_without_any_of_them(services, part, lost, body):
    services.files |= {path: body for path in services.files if part in path}
    county = download_county("42101", 2020)
    assert set(county.others) == {"streets", "water", "join"} - {lost}
    assert len(county.notes) == 1
    assert len(county.geography().fine) == 4
