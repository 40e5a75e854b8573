"""An independent check of the routing rules, and prices for small networks."""

import itertools

import numpy as np
import pandas as pd
import shapely

from wakeline.electrical.sizing import Pricing, Production
from wakeline.settings.cables import Cables
from wakeline.settings.economics import Finance

FINANCE = Finance(energy_price_per_mwh=100, discount_rate=0, lifetime_years=20)
# At this voltage a turbine of 5 MW draws 100 A.
VOLTAGE_KV = 50 / 3**0.5
CATALOGUE = pd.DataFrame(
    {
        "name": ["thin", "thick"],
        "ampacity_a": [250, 450],
        "resistance_ohm_per_km": [0.2, 0.05],
        "cost_per_m": [100, 200],
    }
)
PRODUCTION = Production(5, np.array([0, 0.5, 1]), np.array([0.25, 0.5, 0.25]))


def priced(**settings):
    """Return settings and their pricing. The catalogue is given as a table, so any file's name will do."""
    cables = Cables(catalogue=__file__, voltage_kv=VOLTAGE_KV, laying_cost_per_m=50, feeder_bay_cost=1e5, **settings)
    return cables, Pricing.of(CATALOGUE, cables, PRODUCTION, FINANCE)


def assert_buildable(network, seabed, settings):
    farm, lines = network.farm, [shapely.LineString(route) for route in network.routes]
    points = shapely.points(farm.xy)
    for ends, line in zip(network.ends, lines, strict=True):
        assert np.allclose(np.array(line.coords)[[0, -1]], farm.xy[ends], rtol=0, atol=1e-6)
        others = np.setdiff1d(np.arange(farm.turbines), ends)
        assert (shapely.distance(line, points[others]) >= settings.clearance_m - 1e-6).all()
        assert seabed.exclusions is None or not seabed.exclusions.buffer(-0.1).intersects(line)
        assert not settings.stay_inside or seabed.boundary.buffer(0.1).covers(line)
    for a, b in itertools.combinations(range(len(lines)), 2):
        shared = shapely.union_all(points[np.intersect1d(network.ends[a], network.ends[b])]).buffer(1e-3)
        assert lines[a].intersection(lines[b]).difference(shared).is_empty
