import itertools
import math

import numpy as np
import pytest
import shapely

from networks import assert_buildable, priced
from support import nodes
from wakeline import InfeasibleError
from wakeline.cables.siting import site_substations
from wakeline.electrical.design import design_network
from wakeline.electrical.network import Farm, Network, route_length_m
from wakeline.electrical.routing import Router
from wakeline.geometry import Seabed, coordinates
from wakeline.progress import Progress
from wakeline.settings.cables import Cables

GRID = np.mgrid[:6, :5].reshape(2, -1).T * 500.0
OPEN_SEA = Seabed()


def by_length(capacity, **settings):
    return Cables(objective="length", max_turbines_per_feeder=capacity, effort="quick", **settings)


def design(turbines, substations, settings, seabed=OPEN_SEA, pricing=None):
    farm = Farm.of(nodes(turbines), nodes(substations, "OSS"))
    network = design_network(farm, seabed, settings, pricing, 0, Progress())
    assert_buildable(network, seabed, settings)
    assert network.loads.max() <= (settings.max_turbines_per_feeder or math.inf)
    return network


def test_a_route_takes_the_short_way_round_an_exclusion():
    farm, seabed = Farm.of(nodes([[0, 0]]), nodes([[1000, 0]])), Seabed(exclusions=shapely.box(400, -900, 600, 300))
    assert route_length_m(Router(farm, seabed, by_length(1)).route(0, 1)) == pytest.approx(500 + 200 + 500)


@pytest.mark.parametrize("clearance_m", [0, 50])
def test_feeders_detour_along_an_exact_row(clearance_m):
    row = [[500 * n, 0] for n in range(1, 8)]
    network = design(row, [[0, 0]], by_length(1, clearance_m=clearance_m))
    assert 500 * 28 < network.lengths_m.sum() < 500 * 28 * 1.01


@pytest.mark.parametrize(
    "limits",
    [{}, {"topology": "strings"}, {"max_feeders": 6}, {"max_links_per_turbine": 2, "max_feeders": 7}],
)
def test_a_grid_keeps_to_its_limits(limits):
    network = design(GRID, [[-600, 1000]], by_length(5, clearance_m=40, **limits))
    links_at = np.bincount(network.ends.ravel())
    assert links_at[-1] <= limits.get("max_feeders", 30)
    assert links_at[:-1].max() <= (2 if limits.keys() - {"max_feeders"} else 30)


def test_feeders_that_share_a_corridor_do_not_count_as_crossing():
    settings, pricing = priced(effort="quick", max_turbines_per_feeder=2, clearance_m=50)
    network = design([[1000 * n, 0] for n in range(5)], [[-1000, 0]], settings, pricing=pricing)
    assert network.lengths_m.sum() == pytest.approx(1000 + 3000 + 5000, rel=2e-3)


def test_several_feeders_round_the_corners_of_a_concave_boundary():
    lease = shapely.box(-3000, -100, 2600, 4000).difference(shapely.box(-1200, -200, -500, 3000))
    network = design(GRID, [[-2000, 300]], by_length(6, clearance_m=30, stay_inside=True), Seabed(lease))
    assert network.bays == 5


@pytest.mark.parametrize("seed", range(6))
def test_random_farms_with_exclusions_get_buildable_networks(seed):
    random = np.random.default_rng(seed)
    xy = GRID + random.uniform(-150, 150, GRID.shape) + [5e5, 6e6]
    reef = shapely.LineString(xy[random.choice(30, 2, replace=False)] + 200).buffer(120, 1)
    xy = xy[~shapely.contains_xy(reef, *xy.T)]
    seabed = Seabed(shapely.MultiPoint(xy).convex_hull, reef)
    layout = nodes(xy)
    sites = site_substations(layout, 1 + seed % 2, seabed, 100, None, "quick", seed, Progress())
    assert shapely.contains_xy(seabed.boundary.difference(reef), sites.x_m, sites.y_m).all()
    assert shapely.distance(shapely.MultiPoint(xy), shapely.points(coordinates(sites))).min() >= 100
    design(xy, coordinates(sites), by_length(4 + seed, clearance_m=40, stay_inside=True), seabed)


def all_trees(farm):
    for heads in itertools.product(range(farm.turbines + 1), repeat=farm.turbines):
        reached = np.arange(farm.turbines + 1)
        for _ in heads:
            reached = np.append(heads, farm.turbines)[reached]
        if (reached == farm.turbines).all():
            yield Network.radial(farm, np.array(heads), [farm.xy[[tail, head]] for tail, head in enumerate(heads)])


@pytest.mark.parametrize("seed", range(3))
def test_the_cheapest_network_equals_brute_force(seed):
    xy = np.random.default_rng(seed).uniform(0, 3000, (6, 2))
    settings, pricing = priced(effort="quick")
    network = design(xy[:5], xy[5:], settings, pricing=pricing)
    costs = [
        tree.lengths_m @ pricing.lifetime_cost_per_m(tree.loads).min(axis=1) + 1e5 * tree.bays
        for tree in all_trees(network.farm)
    ]
    assert pricing.lifetime_cost(network) == pytest.approx(min(costs))


def test_sizing_and_losses_by_hand():
    # E[f²] = 0.375, so a thin metre loses 8760 × 0.375 × 3 × 100² × 0.0002 W = 0.01971 MWh a year, worth 39.42.
    # With two turbines that is 157.68, and the thick cable's quarter of it saves more than the 100 that it adds.
    settings, pricing = priced(effort="quick")
    network = design([[1000, 0], [2000, 0]], [[0, 0]], settings, pricing=pricing)
    assert network.table(pricing.names).cable.tolist() == ["thick", "thin"]
    assert pricing.investment(network) == pytest.approx(250_000 + 150_000 + 100_000)
    assert pricing.loss_mwh_per_year(network) == pytest.approx(19.71 + 19.71)


def test_siting_keeps_the_cheapest_spot_tried():
    tried = []

    def cost_of(substations):
        tried.append(substations.x_m[0])
        return tried[-1]

    best = site_substations(nodes(GRID), 1, OPEN_SEA, 100, cost_of, "normal", 0, Progress())
    assert best.x_m[0] == min(tried) < tried[0]


@pytest.mark.parametrize(
    ("seabed", "told"),
    [
        (Seabed(shapely.box(-9, -9, 3000, 9), shapely.box(1500, -20, 1600, 20)), "no route leads from WT2"),
        (Seabed(shapely.box(-9, -9, 1500, 9)), r"WT2, outside site\.boundary"),
        (Seabed(shapely.box(-9, -9, 3000, 9), shapely.box(900, -5, 1100, 5)), r"WT1, within site\.exclusions"),
    ],
)
def test_a_turbine_that_no_cable_can_reach_is_named(seabed, told):
    with pytest.raises(InfeasibleError, match=told):
        design([[1000, 0], [2000, 0]], [[0, 0]], by_length(2, stay_inside=True), seabed)
