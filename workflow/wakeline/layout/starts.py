"""Legal layouts for a search to start from."""

import math

import numpy as np

from wakeline.compiled import kernel
from wakeline.layout.space import Space, nearest_edge, settle

_SETTLING_ROUNDS = 60
_PACKING_ROUNDS = 1500
_PACKING_TRIES = 60


@kernel
def _deepest_of_lattice(space: Space, count: int, rows: np.ndarray, offset: np.ndarray) -> np.ndarray:
    """Return the `count` points of a lattice that lie deepest in the area. `rows` holds its two steps."""
    west, south = space.edges[:, 0].min(), space.edges[:, 1].min()
    width, height = space.edges[:, 0].max() - west, space.edges[:, 1].max() - south
    cell = abs(rows[0, 0] * rows[1, 1] - rows[0, 1] * rows[1, 0])
    along = int((width * abs(rows[1, 1]) + height * abs(rows[1, 0])) / (2 * cell)) + 2
    across = int((width * abs(rows[0, 1]) + height * abs(rows[0, 0])) / (2 * cell)) + 2
    points, outside = np.zeros((count, 2)), np.full(count, np.inf)
    worst = 0
    for a in range(-along, along + 1):
        for b in range(-across, across + 1):
            x = (a + offset[0]) * rows[0, 0] + (b + offset[1]) * rows[1, 0]
            y = (a + offset[0]) * rows[0, 1] + (b + offset[1]) * rows[1, 1]
            if max(abs(x) - width / 2, abs(y) - height / 2) < outside[worst]:
                x, y = x + west + width / 2, y + south + height / 2
                distance = nearest_edge(space.edges, x, y)[0]
                if distance < outside[worst]:
                    points[worst, 0], points[worst, 1], outside[worst] = x, y, distance
                    worst = int(outside.argmax())
    return points


def _lattice(
    space: Space, step_m: float, rise: float, skew: float, angle: float, random: np.random.Generator
) -> np.ndarray:
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    rows = step_m * np.array([[1, 0], [skew, rise]]) @ turn
    return _deepest_of_lattice(space, len(space.boxes), rows, random.random(2))


def _scattered(space: Space, random: np.random.Generator) -> np.ndarray:
    return random.uniform(space.boxes[:, :2], space.boxes[:, 2:])


def _has_boxes(space: Space) -> bool:
    return bool(np.ptp(space.boxes, axis=0).any())


def spread_start(space: Space, random: np.random.Generator) -> np.ndarray | None:
    """Return a random skewed lattice pressed against the boundary, or with boxes a scatter, if it can be made legal."""
    if _has_boxes(space):
        xy = _scattered(space, random)
    else:
        cell_m2 = space.area_m2 / len(space.boxes) * random.uniform(1, 1 + 4 / math.sqrt(len(space.boxes)))
        rise = math.exp(random.uniform(math.log(0.85), math.log(6)))
        xy = _lattice(
            space, math.sqrt(cell_m2 / rise), rise, random.uniform(-0.5, 0.5), random.uniform(0, math.pi), random
        )
    return xy if settle(space, xy, _SETTLING_ROUNDS) else None


def packed_start(space: Space, random: np.random.Generator) -> np.ndarray | None:
    """Return a legal layout for a crowded site, if one is found: triangular or square rows at the least spacing."""
    sides = space.edges[:, 2:] - space.edges[:, :2]
    longest = sides[np.hypot(*sides.T).argmax()]
    for attempt in range(_PACKING_TRIES):
        if _has_boxes(space) or attempt % 5 == 4:
            xy = _scattered(space, random)
        else:
            rise, skew = (1.0, 0.0) if attempt % 5 == 3 else (math.sqrt(3) / 2, 0.5)
            angle = math.atan2(longest[1], longest[0]) if attempt % 2 else random.uniform(0, math.pi)
            xy = _lattice(space, space.spacing_m, rise, skew, angle, random)
        if settle(space, xy, _PACKING_ROUNDS):
            return xy
    return None


def room_for(space: Space) -> int:
    """Return a count that no packing passes: discs of half the spacing, in the area widened by that much."""
    radius = space.spacing_m / 2
    outline_m = np.hypot(*(space.edges[:, 2:] - space.edges[:, :2]).T).sum()
    return int((space.area_m2 + radius * outline_m) / (math.pi * radius**2)) + len(space.edges)


def most_that_fit(space: Space, random: np.random.Generator) -> int:
    """Return how many of the turbines could be placed, given that not all can."""
    fits, too_many = 0, min(len(space.boxes), room_for(space) + 1)
    while too_many - fits > 1:
        count = (fits + too_many) // 2
        if packed_start(space._replace(boxes=space.boxes[:count]), random) is None:
            too_many = count
        else:
            fits = count
    return fits
