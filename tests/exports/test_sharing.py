"""What is shared points at no single report, and what is the analyst's stays exact."""

import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import nhdp
from nhdp.analysis.disclosure import for_sharing
from nhdp.analysis.trends import trends_of
from nhdp.analysis.units import units_of
from nhdp.analysis.zones import zones_of
from nhdp.cli import cli, main
from nhdp.model.settings import Settings
from nhdp.model.summaries.sensitivity import estimate_factors
from tests.exports.corner import AT_THE_CORNER, analyzed, drawn_in, tooltips
from tests.sample import sample_analysis

RAPE = {"where": {"offence": "Rape"}}


def report_of(result, folder):
    result.save(folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("settings", [{}, {"model": "normal"}, {"model": "normal", "method": "kmeans"}])
def test_the_report_gives_a_corners_incident_to_one_area(settings, tmp_path):
    result = analyzed(**RAPE, **settings)
    assert result.fine.set_index("id")["count"][AT_THE_CORNER].tolist() == [0.25] * 4

    page = report_of(result, tmp_path)
    facts = tooltips(page)
    (holder,) = facts.index[facts["Incidents, 2023"] != "0"]
    assert holder in AT_THE_CORNER
    assert facts.loc[holder, ["Incidents, 2023", "Density"]].tolist() == ["1", "10.0 per km² a year"]
    # On every map of what was reported or clustered, the other three look like any area with no incident.
    for panel in drawn_in(page)["layers"][0]["panels"] + drawn_in(page)["layers"][1]["panels"][:2]:
        if panel["level"] == "fine" and "Estimate" not in panel["title"]:
            assert pd.Series(panel["steps"], facts.index).drop(holder).nunique() == 1, panel["title"]


@pytest.mark.parametrize("model", ["counts", "normal"])
def test_the_estimates_do_not_give_the_corner_back(model):
    export = analyzed(**RAPE, model=model)._export

    def excess(table):
        """Of the corner's three areas with no whole incident, over the others of their tract."""
        estimates = table.set_index("id").query("parent == 'T0' and count < 1")["estimate"]
        is_at_corner = estimates.index.isin(AT_THE_CORNER)
        return estimates[is_at_corner].mean() / estimates[~is_at_corner].mean() - 1

    assert abs(excess(export.shared().table("fine"))) < 0.25 * excess(export.answer.table("fine"))


@pytest.mark.parametrize(
    "fit",
    [
        lambda counts, *units: nhdp.fit_history(counts, *units, draws=300),
        lambda counts, *units: nhdp.fit_counts(counts.sum(axis=1), *units, draws=1000),
    ],
)
def test_estimates_move_as_a_fit_of_the_whole_counts_would(fit):
    rng = np.random.default_rng(0)
    exposure = np.ones(120)
    parent = np.arange(120) // 4
    whole = rng.poisson(rng.lognormal(-1, 0.8, (120, 1)), (120, 4)).astype(float)
    exact = whole.copy()
    exact[[3, 50, 77, 101], 1] += 0.5
    before, after = (fit(counts, exposure, parent) for counts in (exact, whole))
    changes = (whole - exact).sum(axis=1)
    factors = estimate_factors(before.density_draws, exposure, parent, changes)
    refitted = after.estimate / before.estimate
    moved = changes != 0
    assert np.abs(np.log(refitted / factors))[moved].mean() < 0.4 * np.abs(np.log(refitted))[moved].mean()


def test_no_share_rests_on_under_five_incidents(tmp_path):
    result = analyzed()
    assert "Theft" in result.zones["offences"][0]
    assert 3 / result.zones["count"][0] > 0.05  # which would otherwise be enough to name the arsons
    assert "Arson (" not in report_of(result, tmp_path)


def test_small_counts_are_withheld_from_the_report_and_the_figure_but_not_the_table(tmp_path):
    result = analyzed(smallest=5)
    counts = result.fine.set_index("id")["count"]
    page = report_of(result, tmp_path)
    facts = tooltips(page)
    assert facts["Incidents, 2023"].tolist() == ["under 5" if n < 5 else f"{n:.0f}" for n in counts]
    assert set(facts["Density"][counts < 5]) == {"under 50.0 per km² a year"}
    assert set(facts.loc[counts < 5, ["Estimated density", "90% interval", "Certainty"]].stack()) == {""}
    assert (np.array(drawn_in(page)["layers"][0]["panels"][1]["steps"]) == -1).tolist() == list(counts < 5)
    result.save(tmp_path / "figure.svg")
    assert "Counts under 5 are withheld" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
    with pytest.warns(UserWarning, match="table.csv is exact"):
        result.save(tmp_path / "table.csv")
    assert pd.read_csv(tmp_path / "table.csv")["count"].tolist() == counts.tolist()


def test_the_zones_are_as_true_when_small_counts_are_withheld():
    exact = sample_analysis(Settings(model="counts"))
    everything, withheld = (zones_of(for_sharing(exact, smallest)).table for smallest in (0, 100))
    is_shown = withheld["count"].notna()
    assert is_shown.any()
    pd.testing.assert_frame_equal(*(zones[is_shown][["count", "ratio"]] for zones in (everything, withheld)))


@pytest.mark.parametrize("model", ["counts", "normal"])
def test_a_months_rare_offences_cannot_be_traced_to_their_borders(shared, model):
    """Among the areas shown with no incident, can a figure pick out those that hold a fraction of one?"""
    folder = shared / "data" / "philadelphia"
    files = (folder / "Census_Block_Groups_2010.zip", folder / "incidents_2018.csv.gz")
    chosen = {"where": {"text_general_code": "Rape"}, "start": "2018-06-01", "end": "2018-06-30"}
    export = nhdp.analyze(*files, **chosen, model=model, progress=False)._export
    exact = export.answer.table("fine")
    shown = export.shared().table("fine")
    is_empty = shown["count"] == 0

    def telling(table, column):
        """The area under the ROC curve, within each tract. At a half it tells nothing."""
        values = table[column][is_empty]
        return roc_auc_score(
            exact["count"][is_empty] > 0, values - values.groupby(table["parent"]).transform("mean")
        )

    for column in ("estimate", "fine_cluster"):
        assert abs(telling(shown, column) - 0.5) < (telling(exact, column) - 0.5) / 3


def test_a_whole_map_of_few_incidents_does_not_give_their_number(tmp_path):
    page = report_of(analyzed(**RAPE, smallest=5), tmp_path)
    assert "Based on under 5 incidents" in page
    assert "1 incident" not in page and "Rows in the files" not in page


def test_the_flag_and_the_hosts_setting_do_the_same(tmp_path, monkeypatch, capsys):
    analyzed().save(tmp_path / "run.nhdp")

    def exported(*flags):
        out = tmp_path / "report.html"
        monkeypatch.setattr(
            sys, "argv", ["nhdp", "export", str(tmp_path / "run.nhdp"), "--out", str(out), *flags]
        )
        with pytest.raises(SystemExit) as ending:
            main()
        return capsys.readouterr().err if ending.value.code else tooltips(out.read_text(encoding="utf-8"))

    by_flag = exported("--smallest", "7")
    assert "under 7" in set(by_flag["Incidents, 2023"])
    assert "Give a whole number, such as 5 (--smallest)" in exported("--smallest", "-1")
    monkeypatch.setenv("NHDP_SMALLEST", "7")
    assert exported().equals(by_flag)
    monkeypatch.setenv("NHDP_SMALLEST", "few")
    assert "NHDP_SMALLEST is 'few'" in exported()


@pytest.mark.parametrize("smallest", [0, 10])
def test_sharing_keeps_the_clusters_zones_and_trends_and_shows_only_whole_counts(smallest):
    exact = sample_analysis(Settings(model="history", every="year", draws=60))
    shared = for_sharing(exact, smallest)
    assert (units_of(exact, "fine")["count"] % 1).any()
    for column in ("cluster", "hidden"):
        assert units_of(shared, "fine")[column].equals(units_of(exact, "fine")[column])
    assert zones_of(shared).table["busiest_id"].equals(zones_of(exact).table["busiest_id"])
    assert trends_of(shared).units("fine")["trend"].equals(trends_of(exact).units("fine")["trend"])
    stories = [
        trends_of(shared).story(level, position) for level in ("fine", "coarse") for position in range(20)
    ]
    years = [
        shared.densities.by_year(units_of(shared, "fine")[position : position + 1]) for position in range(20)
    ]
    shown = pd.concat(
        [
            *(
                table["count"]
                for table in (
                    units_of(shared, "fine"),
                    units_of(shared, "coarse"),
                    zones_of(shared).table,
                    *years,
                )
            ),
            *(story["reported"] for story in stories),
        ]
    ).dropna()
    assert np.allclose(shown, shown.round()) and shown.min() >= smallest


@pytest.mark.parametrize(("name", "is_warned"), [("copy.nhdp", True), ("report.html", False)])
def test_the_command_says_what_a_run_file_can_reveal(name, is_warned, tmp_path, capsys):
    analyzed().save(tmp_path / "run.nhdp")
    cli(["export", str(tmp_path / "run.nhdp"), "--out", str(tmp_path / name)], standalone_mode=False)
    assert ("weekday and hour, so don't publish it" in capsys.readouterr().err) == is_warned
