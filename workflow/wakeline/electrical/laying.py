"""Lay a tree's links one after another, each round those that lie there already."""

import copy

import numpy as np

from wakeline.electrical.network import route_length_m
from wakeline.electrical.routing import Router

_ORDERS_TRIED = 4
NOTABLE_DETOUR_M = 20


def _lay_in_order(router: Router, ends: np.ndarray, order: np.ndarray) -> list[np.ndarray | None]:
    router = copy.copy(router)
    routes: list[np.ndarray | None] = [None] * len(ends)
    for link in order:
        if (route := router.route(*ends[link])) is not None:
            routes[link] = route
            router.lay(route)
    return routes


def detours_m(routes: list[np.ndarray | None], alone_m: np.ndarray) -> np.ndarray:
    """Return how much longer each route is than it would be alone; infinite where there is none."""
    return np.array([np.inf if route is None else route_length_m(route) for route in routes]) - alone_m


def lay_links(router: Router, ends: np.ndarray, alone: list[np.ndarray]) -> list[np.ndarray | None]:
    """Return a route for each link, or None where it is shut out. `alone` has the routes that ignore one another."""
    alone_m = np.array([route_length_m(route) for route in alone])
    bending_m = alone_m - [route_length_m(route[[0, -1]]) for route in alone]
    # Straight links have no choice. Of those that round one corner, the one that bends most needs the inside.
    order = np.lexsort((alone_m, -bending_m / alone_m, bending_m > 0))
    attempts = []
    for _ in range(_ORDERS_TRIED):
        attempts.append(_lay_in_order(router, ends, order))
        hindered = detours_m(attempts[-1], alone_m)[order] > NOTABLE_DETOUR_M
        if not hindered.any():
            break
        order = np.concatenate([order[hindered][::-1], order[~hindered]])
    return min(attempts, key=lambda routes: np.minimum(detours_m(routes, alone_m), 1e9).sum())
