"""The right kinds here are model-labelled. The labels are in the styles of real portals."""

import pandas as pd
import pytest

from nhdp import geo
from nhdp.geo.offences import offence_groups
from nhdp.reading.columns.offences import guess_offence_column
from tests.geo import town

# Violent, property, and neither.
FILES = {
    "abbreviated": (
        ["ASLT AGG W/GUN", "ADW - KNIFE", "ROB-STREET", "ATT. MURDER", "BATTERY - AGGRV"],
        ["BURG-RESIDENCE", "B & E AUTO", "LARC SHOPLIFT", "AUTO STLN", "THEFT OF CAR BATTERY"],
        ["NOISE VIOL", "VIOL PROBATION", "SIMPLE ASSAULT", "POSS. BURGLARY TOOLS", "DRUG PROB"],
    ),
    "negated": (
        [
            "Murder & Nonnegligent Manslaughter",
            "MURDER & NON-NEGL. MANSLAUGHTER",
            "Assault With Weapon",
            "Kidnap/Robbery",
        ],
        ["Theft From Building"],
        [
            "Negligent Manslaughter",
            "MANSLAUGHTER - VEHICLE - NEGLIGENCE",
            "Assault without weapon",
            "Non-violent dispute",
            "Threat to kill",
            "Identity Theft",
            "Burglar alarm",
        ],
    ),
    "spanish": (
        ["ROBO A NEGOCIO CON VIOLENCIA", "LESIONES POR ARMA DE FUEGO", "FEMINICIDIO", "VIOLACION"],
        ["ROBO DE VEHICULO SIN VIOLENCIA", "ROBO A CASA HABITACION SIN VIOLENCIA", "HURTO A PERSONAS"],
        ["LESIONES CULPOSAS", "VIOLACION DE SELLOS", "AMENAZAS"],
    ),
    "portuguese": (
        ["Roubo (art. 157)", "Latrocínio", "Estupro"],
        ["Furto qualificado"],
        ["Homicídio culposo", "Receptação"],
    ),
    "french": (
        ["Viol", "Vols avec armes", "Tentative de meurtre"],
        ["Vol sans violence", "Cambriolage"],
        ["Homicide involontaire"],
    ),
    "german": (
        ["Straßenraub", "Gefährliche Körperverletzung"],
        ["Fahrraddiebstahl", "Wohnungseinbruch"],
        ["Freiheitsberaubung", "Fahrlässige Tötung"],
    ),
}


@pytest.mark.parametrize("style", FILES)
def test_labels_fall_into_the_right_groups(style):
    violent, against_property, others = FILES[style]
    groups = offence_groups("offence", [*violent, *against_property, *others])
    assert (list(groups["violent"].labels), list(groups["property"].labels)) == (violent, against_property)


def test_a_label_that_mixes_all_violence_is_taken_in_and_said_to_be():
    sizes = {"Violence against the person": 50, "Robbery": 4, "Drugs": 9, "Criminal damage and arson": 20}
    groups = offence_groups("type", list(sizes))
    assert "property" not in groups
    assert (
        groups["violent"]
        .describe(sizes)
        .endswith(
            "Violence against the person (50); Robbery (4). The largest left out: Criminal damage and "
            "arson (20); Drugs (9). Violence against the person also holds lesser assaults, which the "
            "files don't tell apart."
        )
    )
    assert "all-violence" in offence_groups("type", ["ROBBERY", "ASSAULT"])["violent"].caveat


def test_a_saved_group_matches_in_any_case_and_names_what_is_absent():
    group = offence_groups("type", ["THEFT", "ARSON"], {"Mine": ["Theft", "Fraud"]})["Mine"]
    assert (group.labels, group.caveat) == (("THEFT",), "No row has Fraud.")


@pytest.mark.parametrize(
    ("columns", "chosen"),
    [
        ({"Offense": ["3101", "6702"], "Text": ["ROBBERY", "LARCENY"]}, "Text"),
        ({"Location Desc": ["STREET", "PARK"], "NIBRS": ["13A", "23F"]}, "NIBRS"),
        ({"Crime ID": ["abcdef12", "bcdefa34"], "Outcome type": ["Charged", "None"]}, None),
        (
            {"Description": ["OVER $500", "ARMED ROBBERY"], "Primary Type": ["THEFT", "ROBBERY"]},
            "Primary Type",
        ),
    ],
)
def test_the_column_of_offences_is_judged_by_its_values(columns, chosen):
    assert guess_offence_column(pd.DataFrame(columns, dtype="str")) == chosen


def test_a_vehicle_is_stolen_or_stolen_from_and_never_burgled():
    burglaries = ["Burglary - dwelling", "Burglary - car wash", "Non-vehicle burglary"]
    thefts = ["Auto burglary", "Burglary of motor vehicle", "B & E AUTO", "BFMV", "TAKE VEH W/O CONSENT"]
    groups = offence_groups("offence", [*burglaries, *thefts, "Stolen vehicle located"])
    assert list(groups["burglary"].labels) == burglaries
    assert list(groups["property"].labels) == [*burglaries, *thefts]


def test_robbery_alone_is_not_called_violent_crime(tmp_path):
    dataset = town.read(town.write_csv(tmp_path / "rows.csv"))
    assert dataset.densities(geo.Selection(where={"offence": ["Robbery"]})).subject == "Robbery"
