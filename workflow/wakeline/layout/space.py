"""Where turbines may stand: inside an area and their own boxes, and apart from one another."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from wakeline.compiled import inlined, kernel
from wakeline.geometry import rings, segments

_SLACK_M = 1e-6


class Space(NamedTuple):
    edges: np.ndarray
    """The area's outline, as rows of x1, y1, x2, y2."""
    area_m2: float
    boxes: np.ndarray
    """For each turbine, x_min, y_min, x_max, y_max."""
    spacing_m: float


def make_space(area: shapely.Geometry, turbines: int, spacing_m: float, boxes: np.ndarray | None) -> Space:
    boxes = np.tile(area.bounds, (turbines, 1)) if boxes is None else boxes
    return Space(segments(rings(area)), area.area, np.array(boxes, float, order="C"), float(spacing_m))


@kernel
def nearest_edge(edges: np.ndarray, x: float, y: float) -> tuple[float, float, float]:
    """Return how far a point is outside the area (negative inside it), and the outline's nearest point."""
    least, near_x, near_y, inside = np.inf, x, y, False
    for e in range(len(edges)):
        x1, y1, dx, dy = edges[e, 0], edges[e, 1], edges[e, 2] - edges[e, 0], edges[e, 3] - edges[e, 1]
        along = min(max(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
        squared = (x1 + along * dx - x) ** 2 + (y1 + along * dy - y) ** 2
        if squared < least:
            least, near_x, near_y = squared, x1 + along * dx, y1 + along * dy
        if (y1 > y) != (edges[e, 3] > y) and x < x1 + (y - y1) * dx / dy:
            inside = not inside
    return (-1 if inside else 1) * math.sqrt(least), near_x, near_y


@kernel
def confine(space: Space, xy: np.ndarray, i: int) -> bool:
    """Move turbine i into its box and then into the area, and return whether it is now in both."""
    box = space.boxes[i]
    x, y = min(max(xy[i, 0], box[0]), box[2]), min(max(xy[i, 1], box[1]), box[3])
    outside, near_x, near_y = nearest_edge(space.edges, x, y)
    if outside > 0:
        x, y = near_x, near_y
    xy[i, 0], xy[i, 1] = x, y
    return max(box[0] - x, x - box[2], box[1] - y, y - box[3]) <= _SLACK_M


@inlined
def crowds(space: Space, xy: np.ndarray, i: int, j: int) -> bool:
    return i != j and (xy[i, 0] - xy[j, 0]) ** 2 + (xy[i, 1] - xy[j, 1]) ** 2 < (space.spacing_m - _SLACK_M) ** 2


@inlined
def _step_away(xy: np.ndarray, i: int, j: int, distance_m: float, share: float) -> None:
    """Move i straight away from j, by `share` of what it lacks of `distance_m`."""
    dx, dy = xy[i, 0] - xy[j, 0], xy[i, 1] - xy[j, 1]
    if dx == 0 and dy == 0:
        dx, dy = 1e-6 * math.cos(i), 1e-6 * math.sin(i)
    stretch = share * (distance_m / math.hypot(dx, dy) - 1)
    xy[i, 0] += stretch * dx
    xy[i, 1] += stretch * dy


@kernel
def fit_in(space: Space, xy: np.ndarray, i: int) -> bool:
    """Nudge turbine i alone to a legal place nearby, and return whether that worked."""
    for _ in range(3):
        legal = confine(space, xy, i)
        for j in range(len(xy)):
            if crowds(space, xy, i, j):
                _step_away(xy, i, j, space.spacing_m, 1.0)
                legal = False
        if legal:
            return True
    return False


@kernel
def settle(space: Space, xy: np.ndarray, rounds: int) -> bool:
    """Push all turbines apart and into place, and return whether the layout became legal. A legal one is not moved."""
    moved = np.ones(len(xy), np.bool_)
    for _ in range(rounds):
        for i in range(len(xy)):
            moved[i] = moved[i] and not confine(space, xy, i)
        for i in range(len(xy)):
            for j in range(i):
                if crowds(space, xy, i, j):
                    # Overshooting frees a jam in far fewer rounds.
                    _step_away(xy, i, j, space.spacing_m + 1e-3, 0.8)
                    _step_away(xy, j, i, space.spacing_m + 1e-3, 4.0)
                    moved[i] = moved[j] = True
        if not moved.any():
            return True
    return False
