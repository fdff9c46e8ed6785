from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from nhdp.analysis.trends import trends_of
from nhdp.analysis.zones import zones_of
from nhdp.errors import InputError
from nhdp.exports.formats import LAYERS, check_layer
from nhdp.exports.report import print_figure
from nhdp.exports.runs import export_of_run
from nhdp.model.settings import Settings
from nhdp.views.answers.runs import run_answer
from nhdp.views.maps.context_layers import Label, placed_labels
from nhdp.views.maps.figure_keys import ticks_with_room
from nhdp.views.maps.run import one_map
from nhdp.views.maps.scales import density_scale
from nhdp.views.maps.trends import trend_sheet
from nhdp.views.text.places import zone_level
from nhdp.workspace.new_runs import new_record
from tests.sample import sample_analysis
from tests.workspace.starting import DATASET


def figure_of(layer):
    analysis = replace(sample_analysis(Settings(model="counts")), detail=7)
    record = new_record(DATASET, analysis.densities, analysis.fit.settings)
    figure = print_figure(replace(export_of_run(record, run_answer(analysis), 0), layer=layer))
    FigureCanvasAgg(figure).draw()
    return figure, analysis


@pytest.mark.parametrize(("layer", "maps"), [("", 4), ("one-map", 1)])
def test_a_figure_names_the_zones_that_it_numbers_and_fits_a_page(layer, maps):
    figure, analysis = figure_of(layer)
    assert sum(" by " in axes.get_title() for axes in figure.axes) == maps
    key = [text for text in figure.findobj(Text) if text.get_text().endswith("×)")]
    zones = zones_of(analysis).table[["name", "ratio"]].to_numpy()
    assert [text.get_text() for text in key] == [f"{name} ({ratio:.1f}×)" for name, ratio in zones]
    boxes = [text.get_window_extent() for text in key]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
    assert max(box.x1 for box in boxes) < figure.bbox.x1
    assert figure.get_figheight() < 10.5


def test_a_layer_without_zones_has_no_key_to_them():
    assert not any("×" in text.get_text() for text in figure_of("interval")[0].findobj(Text))


def test_a_name_gives_way_to_a_peak_on_a_map_that_outlines_none():
    labels = [Label("Over", 0, 0, 0, 0), Label("Away", 500, 0, 0, 0)]
    numbers, names = placed_labels(labels, np.array([]), np.array([shapely.box(-5, -5, 5, 5)]), 1.0)
    assert (numbers, names) == ([], labels[1:])


@pytest.mark.parametrize("seed", range(20))
def test_a_narrow_ramp_keeps_its_ends_and_no_labels_that_touch(seed):
    rng = np.random.default_rng(seed)
    scale = density_scale(rng.lognormal(rng.uniform(-4, 8), rng.uniform(0.3, 2), 300), "")
    values, labels = zip(*ticks_with_room(scale, inches := 1.5), strict=True)
    assert (values[0], values[-1]) == (0, scale.top)
    halves = np.array([len(label) for label in labels]) * 0.03  # inches, at 6.5 points
    assert (np.diff(scale.positions(values)) * inches > halves[1:] + halves[:-1]).all()


def test_every_layer_has_a_name_of_its_own_and_passes_the_early_check():
    analysis = sample_analysis(Settings(model="history", draws=50))
    sheet = run_answer(analysis).sheet
    layers = [*sheet.layers, one_map(sheet), *trend_sheet(trends_of(analysis), "").layers]
    names = {layer.key: layer.name for layer in layers}
    assert (sorted(names), len(set(names.values()))) == (sorted(LAYERS), len(LAYERS))
    with pytest.raises(InputError, match=r"no layer one_map\. Choose from clusters, one-map"):
        check_layer("one_map")


def test_a_zones_peak_is_not_its_own_corner_over_again():
    analysis = sample_analysis(Settings(model="counts"))
    zone = zones_of(analysis).table.iloc[0].to_dict() | {"name": "Elm St & 2nd Ave, Old Town"}
    assert "peak" not in zone_level(analysis, zone | {"peak": "2nd Ave & Elm St, Docks"})
    assert zone_level(analysis, zone | {"peak": "Elm St & 3rd Ave"}).endswith("peak is at Elm St & 3rd Ave.")
