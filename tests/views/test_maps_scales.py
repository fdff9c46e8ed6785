import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhdp.views.maps import category_scale, density_scale, share_scale
from nhdp.views.maps.scales import NO_VALUE_COLOUR


def channels(colours):
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours])


def luminance(colours):
    return (channels(colours) / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722]


def labels(scale):
    return [label for _, label in scale.ticks]


@pytest.fixture
def skewed():
    return np.random.default_rng(0).lognormal(np.log(100), 0.9, 1500)


@pytest.mark.parametrize(
    "scale", [density_scale([1, 2], ""), share_scale(""), category_scale("", list("abcd"))], ids=range(3)
)
def test_every_palette_darkens_steadily(scale):
    assert (np.diff(luminance(scale.palette)) < 0).all()


@pytest.mark.parametrize("outlier", [0, 1e6])
def test_skew_neither_washes_out_the_map_nor_hides_the_top(skewed, outlier):
    scale = density_scale([*skewed, outlier], "per km²")
    median = np.median(skewed)
    assert 0.25 < scale.positions(median) < 0.35
    assert scale.positions(skewed.max()) > 0.85
    cluster_colours = channels(scale.colours(median * np.array([0.4, 1, 2.2, 5, 10])))
    assert np.linalg.norm(np.diff(cluster_colours, axis=0), axis=1).min() > 35
    assert labels(scale)[-1].endswith("+") == bool(outlier)


def test_even_data_gets_a_linear_scale_with_even_ticks():
    scale = density_scale(np.linspace(0, 1150, 50), "per km²")
    assert scale.positions([300, 600]).tolist() == [0.25, 0.5]
    assert labels(scale) == ["0", "200", "400", "600", "800", "1,000", "1,200"]


@pytest.mark.parametrize("values", [[], [0, 0], [7, 7], [0] * 99 + [0.03], [np.nan, np.inf, 4]])
def test_degenerate_densities_still_get_a_scale(values):
    scale = density_scale(values, "per km²")
    assert scale.colours([0, scale.top, np.nan]) == [scale.palette[0], scale.palette[-1], NO_VALUE_COLOUR]
    assert len(scale.ticks) >= 3


@given(st.lists(st.floats(1e-3, 1e7), min_size=1, max_size=30))
def test_ticks_are_round_apart_and_say_their_value(values):
    scale = density_scale(values, "per km²")
    assert np.diff(scale.positions([value for value, _ in scale.ticks])).min() > 0.08
    for value, label in scale.ticks:
        assert float(label.replace(",", "").rstrip("+")) == pytest.approx(value)
        assert float(f"{value:.2g}") == pytest.approx(value)


def test_shares_are_labelled_in_per_cent():
    assert labels(share_scale("Certainty")) == ["0%", "25%", "50%", "75%", "100%"]


@pytest.mark.parametrize("count", [1, 2, 5])
def test_classes_get_their_own_colours_from_a_neutral_first(count):
    colours = category_scale("Kind", list("abcde")[:count]).colours(range(count))
    assert len(set(colours)) == count
    assert np.ptp(channels(colours)[0]) < 10
