import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from support import energy_model, write
from wakeline import InfeasibleError, InputError
from wakeline.layout.auto import optimise_layout
from wakeline.layout.problem import read_problem
from wakeline.layout.space import make_space
from wakeline.progress import Progress
from wakeline.settings.layout import Layout
from wakeline.settings.site import Site

SQUARE = shapely.box(0, 0, 1000, 1000)
ALL_ROUND = np.arange(0, 360, 10)


def search(area, turbines, spacing_m, boxes=None, start=None, directions=ALL_ROUND, progress=None):
    space = make_space(area, turbines, spacing_m, boxes)
    return optimise_layout(energy_model(directions, [9]), space, start, "quick", 0, progress or Progress())


@pytest.mark.parametrize("seed", range(6))
def test_layouts_on_random_concave_and_split_sites_are_legal(seed):
    random = np.random.default_rng(seed)
    star = random.uniform(600, 1800, 9) * np.exp(2j * np.pi * np.arange(9) / 9)
    area = shapely.Polygon(np.column_stack([star.real, star.imag])).union(shapely.box(2500, 0, 3200, 500))
    area = shapely.affinity.translate(area.difference(shapely.Point(*random.normal(0, 300, 2)).buffer(400)), 5e5, 6e6)
    xy = search(area, 14, 400)
    assert len(xy) == 14
    assert pdist(xy).min() >= 400 - 1e-3
    assert shapely.distance(area, shapely.points(xy)).max() <= 1e-3


def test_each_turbine_keeps_to_its_box():
    boxes = np.array([[0, 0, 200, 200], [200, 0, 400, 200], [300, 300, 1500, 400.0]])
    xy = search(SQUARE, 3, 300, boxes)
    assert np.clip(xy, boxes[:, :2], np.minimum(boxes[:, 2:], 1000)) == pytest.approx(xy, abs=1e-3)
    assert pdist(xy).min() >= 300 - 1e-3


def test_with_one_wind_direction_the_search_escapes_every_wake():
    xy = search(SQUARE, 5, 200, directions=[270])
    assert energy_model([270], [9]).aep_mwh(*xy.T) == pytest.approx(5 * 3 * 8760)


def test_the_result_never_falls_below_its_start_even_when_cut_short():
    good, progress = search(SQUARE, 8, 200), Progress(1e-9)
    model = energy_model(ALL_ROUND, [9])
    assert model.aep_mwh(*search(SQUARE, 8, 200, start=good, progress=progress).T) >= model.aep_mwh(*good.T)
    assert "time_limit_s" in progress.warnings()[0]


def test_a_crowded_site_is_filled_and_an_overfull_one_says_how_many_fit():
    # Nine points in a unit square can be 0.5 apart, and ten only 0.421.
    assert pdist(search(SQUARE, 9, 495)).min() >= 495 - 1e-3
    with pytest.raises(InfeasibleError, match=r"only 9 of 12 turbines.*min_spacing_m"):
        search(SQUARE, 12, 495)


def test_given_positions_that_break_rules_get_warnings(tmp_path):
    positions = write(tmp_path / "p.csv", "id,x_m,y_m\nA,0,0\nB,100,0\nC,0,1200\nD,1000,0")
    hole = write(tmp_path / "e.csv", "polygon,x_m,y_m\nh,-9,-9\nh,9,-9\nh,0,9")
    site = Site(boundary={"circle_radius_m": 1000}, exclusions=hole)
    assert read_problem(site, Layout(method="fixed", positions=positions, min_spacing_m=200)).broken_rules() == [
        "The given positions of C are outside site.boundary.",
        "The given positions of A are within site.exclusions.",
        "The given positions of A–B are closer than layout.min_spacing_m.",
    ]
    with pytest.raises(InputError, match=r"holds 4 turbines, but layout\.turbines is 5"):
        read_problem(site, Layout(positions=positions, turbines=5))
