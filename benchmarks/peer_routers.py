"""OptiWindNet's side of the cable benchmark. It has a process of its own, since OR-Tools crashes beside highspy."""

import pickle
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import optiwindnet
from optiwindnet.api import EWRouter, HGSRouter, MILPRouter, WindFarmNetwork

ROUTERS = {
    "heuristic": EWRouter,
    "HGS, 5 s": lambda: HGSRouter(time_limit=5, seed=0),
    "MILP, 60 s": lambda: MILPRouter("ortools.cp_sat", time_limit=60, mip_gap=1e-4, solver_options={"num_workers": 2}),
}


def read_site(name: str) -> dict[str, Any]:
    [path] = (Path(optiwindnet.__file__).parent / "data").glob(f"{name}.*")
    read = WindFarmNetwork.from_own_yaml if path.suffix == ".yaml" else WindFarmNetwork.from_pbf
    site = read(path, cables=1).L.graph
    xy = site["VertexC"]
    outlines = {"borderC": xy[site["border"]], "obstacleC_": [xy[corners] for corners in site.get("obstacles", [])]}
    return {"turbinesC": xy[: site["T"]], "substationsC": xy[-site["R"] :]} | outlines


def links_of(farm: WindFarmNetwork) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return each turbine's head, with the substations numbered after the turbines, and its route."""
    graph, links = farm.G.graph, farm.get_network()
    following, places = dict(zip(links["src"], links["tgt"], strict=True)), farm.map_detour_vertex()
    paths = [[turbine, following[turbine]] for turbine in range(graph["T"])]
    for path in paths:
        while path[-1] >= graph["T"]:
            path.append(following[path[-1]])
    routes = [graph["VertexC"][[places.get(node, node) for node in path]] for path in paths]
    return np.array([path[-1] % (graph["T"] + graph["R"]) for path in paths]), routes


def route(site: dict[str, Any], capacity: int, router: str) -> dict[str, Any]:
    """Time the way from coordinates to a routed network. The heuristic's time is the median of several runs."""
    times = []
    for _ in range(11 if router == "heuristic" else 1):
        started = time.perf_counter()
        farm = WindFarmNetwork(capacity, router=ROUTERS[router](), **site)
        farm.optimize()
        times.append(time.perf_counter() - started)
    return {"seconds": float(np.median(times)), "length_m": farm.length(), "links": links_of(farm)}


if __name__ == "__main__":
    name, capacity, answer, *routers = sys.argv[1:]
    site = read_site(name)
    runs = {router: route(site, int(capacity), router) for router in routers or ROUTERS}
    Path(answer).write_bytes(pickle.dumps((site, runs)))
