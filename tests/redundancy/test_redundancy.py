import numpy as np
import pytest
import scipy.sparse
import shapely
from scipy.sparse.csgraph import maximum_flow

from networks import FINANCE, PRODUCTION, assert_buildable, priced
from support import nodes
from wakeline.electrical.design import design_network
from wakeline.electrical.network import Farm, Network
from wakeline.electrical.sizing import Production
from wakeline.geometry import Seabed
from wakeline.progress import Progress
from wakeline.redundancy.evaluation import Evaluator
from wakeline.redundancy.faults import Output, fault_effects
from wakeline.redundancy.stage import compare_designs
from wakeline.redundancy.ties import add_ties
from wakeline.settings.redundancy import Redundancy

FAULTS = {
    "switching_h": 10,
    "cable": {"failures_per_km_year": 0.01, "repair_h": 1010, "repair_cost": 1e5},
    "switch": {"failures_per_year": 0.001, "repair_h": 110, "repair_cost": 1e4, "cost": 5000},
}


def test_a_small_ring_by_hand():
    """Two feeders of two turbines, all links 1 km of a cable that carries 2.5, and a tie between their ends."""
    farm = Farm.of(nodes([[1000, 0], [2000, 0], [0, 1000], [0, 2000]]), nodes([[0, 0]], "OSS"))
    kilometre = np.array([[0, 0], [1000.0, 0]])
    radial = Network.radial(farm, np.array([4, 0, 4, 2]), [kilometre] * 4)
    evaluator = Evaluator(radial, priced()[1], PRODUCTION, Redundancy(**FAULTS), FINANCE)
    # A turbine makes 2.5 MW on average. Any fault trips two of them for 10 h, and then strands two or one.
    alone = evaluator.appraise(radial)
    assert alone.eens_mwh_per_year == pytest.approx(0.011 * 4 * 50 + (0.01 * 1000 + 0.001 * 100) * 2 * (5 + 2.5))
    assert alone.investment == pytest.approx(4 * 150_000 + 2 * 100_000 + 4 * 5000)
    # With the tie only full power, a quarter of the time, is curtailed: by 4 − 2.5 or by 3 − 2.5 turbines.
    ring = evaluator.appraise(radial.with_tie((1, 3), kilometre))
    assert ring.eens_mwh_per_year == pytest.approx(
        0.012 * 4 * 50 + (0.01 * 1000 + 0.002 * 100) * 2 * 0.25 * 5 * (1.5 + 0.5)
    )
    assert ring.repair_cost_per_year == pytest.approx(5 * 0.01 * 1e5 + 10 * 0.001 * 1e4)
    yearly = ring.repair_cost_per_year + 100 * (ring.eens_mwh_per_year + 19.71 * (4 + 1 + 4 + 1))
    assert ring.life_cycle_cost == pytest.approx(5 * 150_000 + 2 * 100_000 + 10 * 5000 + 20 * yearly)
    assert ring.looped.all()
    assert not ring.meets_n_minus_1


def delivered(ends, room, turbines, share):
    """The kernel's twin: the largest flow through some links, in hundredths of a turbine's rating."""
    capacity = np.zeros((turbines + 2, turbines + 2), np.int32)
    for (a, b), limit in zip(np.minimum(ends, turbines), room, strict=True):
        capacity[a, b] += round(100 * limit)
        capacity[b, a] += round(100 * limit)
    capacity[-1, :turbines] = round(100 * share)
    return maximum_flow(scipy.sparse.csr_array(capacity), turbines + 1, turbines).flow_value / 100


@pytest.mark.parametrize("seed", range(8))
def test_fault_losses_agree_with_maximum_flows(seed):
    random, turbines = np.random.default_rng(seed), 9
    heads = np.array([random.integers(node + 1, min(node + 4, turbines + 2)) for node in range(turbines)])
    network = Network.radial(Farm([], np.zeros((11, 2)), turbines), heads, [np.zeros((2, 2))] * turbines)
    for _ in range(3):
        tail = random.integers(turbines - 1)
        network = network.with_tie((tail, random.integers(tail + 1, turbines + 2)), np.zeros((2, 2)))
    room = np.maximum(network.loads, 1) + random.integers(0, 200, len(network.ends)) / 100
    production = Production(1, np.array([0.1, 0.4, 0.65, 0.8, 1]), random.dirichlet(np.ones(5)))
    lost = fault_effects(network.ends, network.loads, room, turbines, Output.of(production))[0]
    for failed in range(turbines):
        intact = [link for link in range(turbines) if link != failed]
        ways = [[*intact, tie] for tie in range(turbines, len(room))]
        means = [
            production.probability @ [delivered(network.ends[way], room[way], turbines, f) for f in production.shares]
            for way in ways
        ]
        assert lost[failed] == pytest.approx(turbines * production.moment(1) - max(means), abs=1e-9)


def designs_for(redundancy, **limits):
    """Twelve turbines in a grid that fills its lease, so that ties must detour and run along the boundary."""
    xy = np.mgrid[:4, :3].reshape(2, -1).T * 700.0 + 1 / 3
    farm, seabed = Farm.of(nodes(xy), nodes([[1000, 400]], "OSS")), Seabed(shapely.MultiPoint(xy).convex_hull)
    settings, pricing = priced(effort="quick", clearance_m=50, stay_inside=True, **limits)
    table = design_network(farm, seabed, settings, pricing, 0, Progress()).table(pricing.names)
    radial = Network.from_table(farm, table, pricing.names)
    evaluator = Evaluator(radial, pricing, PRODUCTION, Redundancy(**FAULTS | redundancy), FINANCE)
    designs = add_ties(radial, seabed, settings, evaluator, Progress())
    assert_buildable(designs[-1].network, seabed, settings)
    return designs, compare_designs(designs, FINANCE)


def test_ties_are_added_up_to_a_ring_and_pay_when_failures_are_frequent():
    table = designs_for({"failure_rate_scale": 20})[1]
    assert table.ties.tolist() == list(range(len(table)))
    assert table.kind.unique().tolist() == ["radial", "partial", "ring"]
    [chosen] = table[table.chosen].itertuples()
    assert chosen.life_cycle_cost == table.life_cycle_cost.min() < table.life_cycle_cost[0]
    extra = chosen.investment - table.investment[0]
    saving = (table.life_cycle_cost[0] - chosen.life_cycle_cost + extra) / 20
    assert chosen.break_even_years == pytest.approx(extra / saving)


def test_with_no_failures_no_tie_is_chosen():
    table = designs_for({"failure_rate_scale": 0})[1]
    assert table.chosen[0]
    assert table.break_even_years.isna().all()


def test_under_n_minus_1_no_bypassed_fault_curtails():
    network = designs_for({"sizing": "n_minus_1"}, max_turbines_per_feeder=2)[0][-1].network
    room, ties = np.array([2.5, 4.5])[network.cables], range(12, len(network.ends))
    for failed in range(12):
        ways = [[link for link in range(12) if link != failed] + [tie] for tie in ties]
        assert max(delivered(network.ends[way], room[way], 12, 1) for way in ways) == 12


def test_ties_keep_to_the_limits_on_links():
    network = designs_for({}, max_links_per_turbine=2, max_feeders=4)[0][-1].network
    assert len(network.ends) > 12
    assert (np.bincount(network.ends.ravel()) <= [2] * 12 + [4]).all()
