"""The shortest path among discs and walls, by A* over the waypoints that can see one another."""

import math

import numpy as np

from wakeline.compiled import inlined, kernel

# Whatever comes nearer than this to a wall touches it.
TOUCH_M = 0.01

Point = tuple[float, float]


@inlined
def _distance(p: Point, a: Point, b: Point) -> float:
    """From the point p to the segment ab."""
    dx, dy, px, py = b[0] - a[0], b[1] - a[1], p[0] - a[0], p[1] - a[1]
    along = min(max((px * dx + py * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return math.sqrt((px - along * dx) ** 2 + (py - along * dy) ** 2)


@inlined
def _side(p: Point, a: Point, b: Point) -> float:
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0])


@kernel
def _gap(p: Point, q: Point, a: Point, b: Point) -> float:
    """Between the segments pq and ab."""
    if _side(p, a, b) * _side(q, a, b) < 0 and _side(a, p, q) * _side(b, p, q) < 0:
        return 0.0
    return min(_distance(p, a, b), _distance(q, a, b), _distance(a, p, q), _distance(b, p, q))


@kernel
def _is_clear(p: Point, q: Point, start: Point, goal: Point, discs: np.ndarray, walls: np.ndarray) -> bool:
    """Whether the leg pq is free. It may meet a wall at the path's start or goal, but not run along it."""
    west, east = min(p[0], q[0]) - TOUCH_M, max(p[0], q[0]) + TOUCH_M
    south, north = min(p[1], q[1]) - TOUCH_M, max(p[1], q[1]) + TOUCH_M
    for k in range(len(walls)):
        a, b = (walls[k, 0], walls[k, 1]), (walls[k, 2], walls[k, 3])
        if max(a[0], b[0]) < west or min(a[0], b[0]) > east or max(a[1], b[1]) < south or min(a[1], b[1]) > north:
            continue
        if p == start and (a == p or b == p):
            gap = min(_distance(q, a, b), _distance(b if a == p else a, p, q))
        elif q == goal and (a == q or b == q):
            gap = min(_distance(p, a, b), _distance(b if a == q else a, p, q))
        else:
            gap = _gap(p, q, a, b)
        if gap < TOUCH_M:
            return False
    for k in range(len(discs)):  # noqa: SIM110 (numba has no generator expressions)
        if _distance((discs[k, 0], discs[k, 1]), p, q) < discs[k, 2]:
            return False
    return True


@kernel
def _search(
    start: Point, goal: Point, discs: np.ndarray, walls: np.ndarray, waypoints: np.ndarray, longest_m: float
) -> list[Point]:
    points = [start, goal]
    for k in range(len(waypoints)):
        x, y = waypoints[k, 0], waypoints[k, 1]
        if math.hypot(x - start[0], y - start[1]) + math.hypot(x - goal[0], y - goal[1]) <= longest_m:
            points.append((x, y))
    ahead = np.array([math.hypot(x - goal[0], y - goal[1]) for x, y in points])
    behind, previous = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    frontier = np.full(len(points), np.inf)
    here, behind[0] = 0, 0.0
    while here != 1:
        for k, there in enumerate(points):
            length = behind[here] + math.sqrt((there[0] - points[here][0]) ** 2 + (there[1] - points[here][1]) ** 2)
            shorter = length < behind[k] - 1e-6 and length + ahead[k] <= min(longest_m, behind[1])
            if shorter and _is_clear(points[here], there, start, goal, discs, walls):
                behind[k], frontier[k], previous[k] = length, length + ahead[k], here
        here = int(frontier.argmin())
        if frontier[here] == np.inf:
            return points[:0]
        frontier[here] = np.inf
    path = [goal]
    while here:
        here = previous[here]
        path.append(points[here])
    return path[::-1]


@kernel
def shortest_path(
    start: Point, goal: Point, discs: np.ndarray, walls: np.ndarray, waypoints: np.ndarray, longest_m: float
) -> list[Point]:
    """Return the path's points, or none if no path is within `longest_m`. Discs are x, y, radius; walls x1, y1, x2, y2.

    A path of a given length stays within an ellipse, so the search looks in a thin one first and widens it.
    """
    if _is_clear(start, goal, start, goal, discs, walls):
        return [start, goal]
    direct = math.hypot(goal[0] - start[0], goal[1] - start[1])
    disc_gaps = np.array([_distance((d[0], d[1]), start, goal) - d[2] for d in discs])
    wall_gaps = np.array([_gap(start, goal, (w[0], w[1]), (w[2], w[3])) for w in walls])
    extra = 0.002 * direct
    while True:
        bound = min(direct + extra, longest_m)
        half_width = math.sqrt(max(bound**2 - direct**2, 0.0)) / 2 + TOUCH_M
        path = _search(start, goal, discs[disc_gaps <= half_width], walls[wall_gaps <= half_width], waypoints, bound)
        if len(path) or bound == longest_m:
            return path
        extra *= 6
