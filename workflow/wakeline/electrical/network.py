"""The nodes of a farm and the links between them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from wakeline.geometry import coordinates


@dataclass(frozen=True)
class Farm:
    """Nodes by number: the turbines first, then the substations."""

    ids: list[str]
    xy: np.ndarray
    turbines: int

    @classmethod
    def of(cls, layout: pd.DataFrame, substations: pd.DataFrame) -> "Farm":
        nodes = pd.concat([layout, substations])
        return cls(nodes.id.tolist(), coordinates(nodes), len(layout))


def route_length_m(route: np.ndarray) -> float:
    return float(np.hypot(*np.diff(route, axis=0).T).sum())


@dataclass(frozen=True)
class Network:
    """Link i runs from `ends[i, 0]` to `ends[i, 1]` along `routes[i]`, in the cable numbered `cables[i]`.

    The first links are the closed ones, link i leading from turbine i towards its substation. Any others are open ties.
    """

    farm: Farm
    ends: np.ndarray
    routes: list[np.ndarray]
    lengths_m: np.ndarray
    loads: np.ndarray
    """How many turbines each link carries, with the ties open."""
    cables: np.ndarray

    @classmethod
    def radial(cls, farm: Farm, heads: np.ndarray, routes: list[np.ndarray]) -> "Network":
        """Return the tree in which turbine i feeds the node `heads[i]`, all in the first cable."""
        loads = np.zeros(farm.turbines, int)
        for node in range(farm.turbines):
            while node < farm.turbines:
                loads[node] += 1
                node = heads[node]
        ends = np.column_stack([np.arange(farm.turbines), heads])
        return cls(farm, ends, routes, np.array([route_length_m(route) for route in routes]), loads, 0 * loads)

    @classmethod
    def from_table(cls, farm: Farm, links: pd.DataFrame, cable_names: list[str]) -> "Network":
        """Return the radial network that `table` wrote."""
        links = links.set_index("from").loc[farm.ids[: farm.turbines]]
        heads = pd.Index(farm.ids).get_indexer(links["to"])
        # WKT drops a double's last digit, and routes that share an end must share it exactly.
        routes = [
            np.vstack([farm.xy[tail], shapely.get_coordinates(route)[1:-1], farm.xy[heads[tail]]])
            for tail, route in enumerate(shapely.from_wkt(links.route))
        ]
        return cls.radial(farm, heads, routes).with_cables(pd.Index(cable_names).get_indexer(links.cable))

    def with_tie(self, ends: tuple[int, int], route: np.ndarray) -> "Network":
        """Return the network with one more tie, in the first cable."""
        lengths_m = np.append(self.lengths_m, route_length_m(route))
        loads, cables = np.append(self.loads, 0), np.append(self.cables, 0)
        return Network(self.farm, np.vstack([self.ends, ends]), [*self.routes, route], lengths_m, loads, cables)

    def with_cables(self, cables: np.ndarray) -> "Network":
        return replace(self, cables=cables)

    @property
    def bays(self) -> int:
        return int((self.ends >= self.farm.turbines).any(axis=1).sum())

    def table(self, cable_names: list[str] | None) -> pd.DataFrame:
        ids = np.array(self.farm.ids)
        return pd.DataFrame(
            {
                "from": ids[self.ends[:, 0]],
                "to": ids[self.ends[:, 1]],
                "cable": np.array(cable_names or ["any"])[self.cables],
                "length_m": self.lengths_m,
                "turbines": self.loads,
                "route": [shapely.to_wkt(shapely.LineString(route), rounding_precision=-1) for route in self.routes],
            }
        )
