"""Areas, such as rock, in which laying a cable costs a multiple."""

from pathlib import Path

import numpy as np
import shapely

from wakeline.compiled import kernel
from wakeline.electrical.network import Routes
from wakeline.electrical.sightlines import toll_m
from wakeline.geometry import polygons_in, rings, segments
from wakeline.tables import read_table

_SETBACK_M = 0.05
# A route may bend where it enters a zone, at about this many points round it.
_WAYS_IN = 40


@kernel
def _tolls_m(routes: Routes, edges: np.ndarray) -> np.ndarray:
    points, starts = routes
    tolls = np.zeros(len(starts) - 1)
    for route in range(len(tolls)):
        for k in range(starts[route], starts[route + 1] - 1):
            tolls[route] += toll_m((points[k, 0], points[k, 1]), (points[k + 1, 0], points[k + 1, 1]), edges)
    return tolls


class Zones:
    def __init__(self, zones: list[tuple[shapely.Polygon, float]]) -> None:
        """Take each polygon with its multiple. Where they overlap, the highest holds."""
        self.edges, self.corners = np.empty((0, 5)), np.empty((0, 2))
        covered = shapely.Polygon()
        for polygon, factor in sorted(zones, key=lambda zone: -zone[1]):
            edges, covered = segments(rings(polygon.difference(covered))), covered.union(polygon)
            self.edges = np.vstack([self.edges, np.column_stack([edges, np.full(len(edges), factor - 1)])])
            outline = polygon.buffer(_SETBACK_M, join_style="mitre").segmentize(polygon.length / _WAYS_IN)
            self.corners = np.vstack([self.corners, shapely.get_coordinates(outline)[:-1]])

    def surplus_m(self, routes: Routes) -> np.ndarray:
        """Return how many metres of plain laying each route costs beyond its length."""
        return _tolls_m(routes, self.edges) if len(self.edges) else np.zeros(len(routes.starts) - 1)


def read_zones(path: Path | None) -> Zones:
    if path is None:
        return Zones([])
    table = read_table(path, ["polygon", "x_m", "y_m", "cost_factor"])
    factors = table.cells.assign(factor=table.numbers("cost_factor", most=1000, positive=True, default=np.nan)).groupby(
        "polygon"
    )
    first, own = factors.factor.transform("first"), factors.obj.factor
    table.refuse(first.isna(), "cost_factor", "Give it on at least one of each polygon's rows.")
    table.refuse(own.notna() & (own != first), "cost_factor", "An earlier row gives the polygon another. Give it one.")
    return Zones([(polygon, factors.factor.first()[name]) for name, polygon in polygons_in(table).items()])
