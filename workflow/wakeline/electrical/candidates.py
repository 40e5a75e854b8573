"""The links that a search may choose among, each routed as if it were the only cable."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
import shapely
from scipy.spatial import KDTree

from wakeline import parallel
from wakeline.electrical.network import Farm, route_length_m
from wakeline.electrical.routing import Router
from wakeline.errors import InfeasibleError, listed
from wakeline.geometry import TOLERANCE_M, delaunay_edges, segments

_NEIGHBOURS = 10
_SUBSTATIONS_PER_TURBINE = 3


def neighbour_pairs(farm: Farm) -> list[tuple[int, int]]:
    """Return the pairs of turbines that are near or adjacent, lower number first."""
    xy = farm.xy[: farm.turbines]
    nearest = KDTree(xy).query(xy, list(range(1, min(_NEIGHBOURS + 1, len(xy)) + 1)))[1]
    near = {(min(a, b), max(a, b)) for a, row in enumerate(nearest.tolist()) for b in row if a != b}
    return sorted(near | delaunay_edges(xy))


def _straddles(legs: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Return whether each leg's ends lie on both sides of a line by more than the rounding of exact rows."""
    along, offsets = lines[:, 1:] - lines[:, :1], legs - lines[:, :1]
    sides_m = (along[..., 0] * offsets[..., 1] - along[..., 1] * offsets[..., 0]) / np.hypot(*along.T).T
    return (sides_m.min(axis=1) < -TOLERANCE_M) & (sides_m.max(axis=1) > TOLERANCE_M)


@dataclass(frozen=True)
class Candidates:
    ends: np.ndarray
    """Node numbers, the lower first: a link to a substation ends there."""
    routes: list[np.ndarray]
    lengths_m: np.ndarray

    def crossings(self) -> scipy.sparse.csr_array:
        """Return 1 for each pair of links that cross. Those that only round the same corner can lie side by side."""
        legs = segments(self.routes).reshape(-1, 2, 2)
        link = np.repeat(np.arange(len(self.routes)), [len(route) - 1 for route in self.routes])
        lines = shapely.linestrings(legs)
        one, other = shapely.STRtree(lines).query(lines, predicate="crosses")
        clearly = _straddles(legs[one], legs[other]) & _straddles(legs[other], legs[one])
        first, second = link[one[clearly]], link[other[clearly]]
        return scipy.sparse.csr_array((np.ones(len(first)), (first, second)), shape=(len(self.routes),) * 2).sign()


def find_candidates(farm: Farm, router: Router) -> Candidates:
    """Return links between neighbours, and from each turbine to the nearest substations that it can reach."""

    def feeders(turbine: int) -> dict[tuple[int, int], np.ndarray]:
        found: dict[tuple[int, int], np.ndarray] = {}
        for node in farm.turbines + np.argsort(np.hypot(*(farm.xy[farm.turbines :] - farm.xy[turbine]).T)):
            if len(found) < _SUBSTATIONS_PER_TURBINE and (route := router.route(turbine, node)) is not None:
                found[turbine, node] = route
        return found

    to_substations = parallel.each(feeders, range(farm.turbines))
    if stranded := [farm.ids[turbine] for turbine, found in enumerate(to_substations) if not found]:
        raise InfeasibleError(
            f"no route leads from {listed(stranded)} to a substation: "
            "site.exclusions, cables.clearance_m or cables.stay_inside bars the way."
        )
    routes = {pair: route for found in to_substations for pair, route in found.items()}
    routes |= {pair: route for pair in neighbour_pairs(farm) if (route := router.route(*pair)) is not None}
    lengths_m = np.array([route_length_m(route) for route in routes.values()])
    return Candidates(np.array(list(routes), np.int64), list(routes.values()), lengths_m)
