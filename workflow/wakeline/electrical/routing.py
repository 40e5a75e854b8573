"""Routes that can be laid: round turbines, exclusions, the boundary's corners and other cables."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from wakeline.electrical.network import Farm
from wakeline.electrical.sightlines import shortest_path
from wakeline.errors import InfeasibleError, listed
from wakeline.geometry import Seabed, rings, segments
from wakeline.settings.cables import Cables

_LEAST_CLEARANCE_M = 0.25
_SIDES_ROUND_A_NODE = 8
# Turbines often stand on an outline itself, so walls stand this far beyond it.
_WALL_SETBACK_M = 0.06
# Cables that round the same corner lie this far apart. The real spacing of trenches is left to detailed design.
_LANE_M = 0.2


def _inner_corners(ring: np.ndarray) -> np.ndarray:
    """Return the corners that jut into the area on a ring's left."""
    leaving = np.diff(ring, axis=0)
    arriving = np.roll(leaving, 1, axis=0)
    return ring[:-1][arriving[:, 0] * leaving[:, 1] - arriving[:, 1] * leaving[:, 0] < 0]


def _outer_lane(route: np.ndarray) -> np.ndarray:
    """Return a point just outside each bend of a route."""
    legs = np.diff(route, axis=0)
    legs /= np.hypot(*legs.T)[:, None]
    outward = legs[:-1] - legs[1:]
    return route[1:-1] + _LANE_M * outward / np.maximum(np.hypot(*outward.T), 1e-12)[:, None]


def check_nodes(ids: list[str], xy: np.ndarray, seabed: Seabed, settings: Cables) -> None:
    """Refuse nodes that stand where no cable may lie."""
    if (excluded := seabed.excluded(xy, _WALL_SETBACK_M / 2)).any():
        raise InfeasibleError(f"no cable can reach {listed(np.array(ids)[excluded])}, within site.exclusions.")
    if settings.stay_inside and (outside := seabed.outside(xy)).any():
        raise InfeasibleError(
            f"no cable can reach {listed(np.array(ids)[outside])}, outside site.boundary, "
            "while cables.stay_inside is true."
        )


class Router:
    """Finds routes between a farm's nodes, which keep off those that it has been told to `lay`."""

    def __init__(self, farm: Farm, seabed: Seabed, settings: Cables, laid: Sequence[np.ndarray] = ()) -> None:
        check_nodes(farm.ids, farm.xy, seabed, settings)
        radius = np.full(len(farm.xy), _LEAST_CLEARANCE_M)
        radius[: farm.turbines] = max(settings.clearance_m, _LEAST_CLEARANCE_M)
        self._discs = np.column_stack([farm.xy, radius])
        # With no boundary to keep to, a box that is too wide to matter encloses the search.
        bounds = [farm.xy] if seabed.exclusions is None else [farm.xy, shapely.get_coordinates(seabed.exclusions)]
        limits = Seabed(seabed.boundary if settings.stay_inside else None, seabed.exclusions)
        area = limits.open_area(np.concatenate(bounds), 1000 + 2 * settings.clearance_m)
        walled = area.buffer(_WALL_SETBACK_M, join_style="mitre", mitre_limit=1.4)
        self._basin = shapely.distance(shapely.points(farm.xy)[:, None], shapely.get_parts(walled)).argmin(axis=1)
        self._longest_m = area.length
        turn = np.linspace(0, 2 * math.pi, _SIDES_ROUND_A_NODE, endpoint=False) + 0.1
        reach = radius / math.cos(math.pi / _SIDES_ROUND_A_NODE) + 0.02
        round_nodes = farm.xy[:, None] + reach[:, None, None] * np.column_stack([np.cos(turn), np.sin(turn)])
        self._walls = segments(rings(walled))
        self._waypoints = np.concatenate([round_nodes.reshape(-1, 2), *map(_inner_corners, rings(area))])
        for route in laid:
            self.lay(route)

    def lay(self, route: np.ndarray) -> None:
        self._walls = np.concatenate([self._walls, segments([route])])
        self._waypoints = np.concatenate([self._waypoints, _outer_lane(route)])

    def route(self, start: int, goal: int, longest_m: float = math.inf) -> np.ndarray | None:
        """Return the points of the shortest route between two nodes, or None if there is none within `longest_m`."""
        if self._basin[start] != self._basin[goal]:
            return None
        ends = [tuple(self._discs[node, :2].tolist()) for node in (start, goal)]
        others = np.delete(self._discs, [start, goal], axis=0)
        path = shortest_path(ends[0], ends[1], others, self._walls, self._waypoints, min(longest_m, self._longest_m))
        return np.array(path) if path else None
