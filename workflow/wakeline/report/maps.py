"""The map of a farm."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from wakeline.geometry import Seabed, rings
from wakeline.report.drawing import GREY, ORANGE, new_figure

_MOST_LABELS = 60


def farm_map(
    layout: pd.DataFrame, seabed: Seabed, substations: pd.DataFrame | None, links: pd.DataFrame | None, crs: str | None
) -> Figure:
    """The links' `cable` column is sorted for the lines' widths, so give it as categories from thin to thick."""
    figure = new_figure(8.5, 6.4)
    axes = figure.subplots()
    for area, label, style in (
        (seabed.boundary, "Boundary", {"facecolor": "#eef5fa", "edgecolor": GREY}),
        (seabed.exclusions, "Exclusion", {"facecolor": "#f6e3e1", "edgecolor": "#b5403a"}),
    ):
        if area is not None:
            outline = Path.make_compound_path(*(Path(ring / 1e3, closed=True) for ring in rings(area)))
            axes.add_patch(PathPatch(outline, label=label, linewidth=0.8)).set(**style)
    if links is not None:
        ties = links.turbines == 0
        kinds = links[~ties].cable.sort_values().unique()
        for rank, kind in enumerate(kinds):
            thickness = (rank + 1) / len(kinds)
            routes = _lines(links[~ties & (links.cable == kind)])
            colour = mpl.colormaps["Blues"](0.4 + 0.6 * thickness)
            label = "Cable" if kind == "any" else f"Cable {kind}"
            axes.add_collection(LineCollection(routes, colors=[colour], linewidths=0.9 + 1.7 * thickness, label=label))
        if ties.any():
            axes.add_collection(LineCollection(_lines(links[ties]), colors=ORANGE, linestyles="--", label="Open tie"))
    axes.scatter(layout.x_m / 1e3, layout.y_m / 1e3, 26, "white", edgecolors="#1c2b36", zorder=3, label="Turbine")
    named = [layout] if len(layout) <= _MOST_LABELS else []
    if substations is not None:
        axes.scatter(
            substations.x_m / 1e3, substations.y_m / 1e3, 80, "#1c2b36", marker="s", zorder=4, label="Substation"
        )
        named.append(substations)
    for nodes in named:
        for name, x_m, y_m in zip(nodes.id, nodes.x_m, nodes.y_m, strict=True):
            axes.annotate(name, (x_m / 1e3, y_m / 1e3), (5, 5), textcoords="offset points", fontsize=7)
    axes.set(xlabel=f"East, km{f' ({crs})' if crs else ''}", ylabel="North, km")
    axes.set_aspect("equal", "datalim")
    figure.legend(loc="outside right upper")
    return figure


def wake_map(field: xr.Dataset, layout: pd.DataFrame) -> Figure:
    width_m, height_m = (float(field[axis][-1] - field[axis][0]) for axis in ("x_m", "y_m"))
    figure = new_figure(8.5, float(np.clip(0.6 + 6.6 * height_m / width_m, 2.5, 6.4)))
    axes = figure.subplots()
    extent = (
        float(field.x_m[0]) / 1e3,
        float(field.x_m[-1]) / 1e3,
        float(field.y_m[0]) / 1e3,
        float(field.y_m[-1]) / 1e3,
    )
    image = axes.imshow(field.speed_ms, cmap="Blues_r", origin="lower", extent=extent, vmax=field.free_speed_ms)
    axes.scatter(layout.x_m / 1e3, layout.y_m / 1e3, 9, ORANGE)
    axes.set(xlabel="East, km", ylabel="North, km")
    axes.set_title(f"Wind of {field.free_speed_ms:.1f} m/s from {field.direction_deg:g}°", fontsize=10)
    figure.colorbar(image, label="Speed that a rotor would see, m/s", shrink=0.8)
    return figure


def _lines(links: pd.DataFrame) -> list[np.ndarray]:
    return [shapely.get_coordinates(route) / 1e3 for route in shapely.from_wkt(links.route)]
