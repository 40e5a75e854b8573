"""The map of a farm."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from wakeline.geometry import Seabed, coordinates, rings
from wakeline.report.drawing import GREY, ORANGE, new_figure

_MOST_LABELS = 60
_INK = "#1c2b36"


def _add_area(axes: Axes, area: shapely.Geometry | None, label: str, face: str, edge: str) -> None:
    if area is not None:
        outline = Path.make_compound_path(*(Path(ring / 1e3, closed=True) for ring in rings(area)))
        axes.add_patch(PathPatch(outline, label=label, linewidth=0.8, facecolor=face, edgecolor=edge))


def _add_names(axes: Axes, nodes: pd.DataFrame) -> None:
    for name, x_m, y_m in zip(nodes.id, nodes.x_m, nodes.y_m, strict=True):
        axes.annotate(name, (x_m / 1e3, y_m / 1e3), (5, 5), textcoords="offset points", fontsize=7)


def farm_map(layout: pd.DataFrame, seabed: Seabed, crs: str | None) -> Figure:
    """The legend is left to the caller, who may add a network first."""
    width_m, height_m = np.ptp(np.vstack([coordinates(layout), shapely.get_coordinates(seabed.boundary)]), axis=0)
    figure = new_figure(8.5, float(np.clip(0.8 + 6.4 * height_m / max(width_m, 1), 3.4, 6.4)))
    axes = figure.subplots()
    _add_area(axes, seabed.boundary, "Boundary", "#eef5fa", GREY)
    _add_area(axes, seabed.exclusions, "Exclusion", "#f6e3e1", "#b5403a")
    size = min(26, 3000 / len(layout))
    axes.scatter(layout.x_m / 1e3, layout.y_m / 1e3, size, "white", edgecolors=_INK, zorder=3, label="Turbine")
    _add_names(axes, layout if len(layout) <= _MOST_LABELS else layout[:0])
    axes.set(xlabel=f"East, km{f' ({crs})' if crs else ''}", ylabel="North, km")
    axes.set_aspect("equal", "datalim")
    return figure


def add_network(
    figure: Figure,
    substations: pd.DataFrame,
    links: pd.DataFrame,
    cables: list[str],
    export: pd.DataFrame | None,
    zones: shapely.Geometry | None,
) -> None:
    """`cables` are the catalogue's names from thin to thick. The export runs off the map."""
    axes, ties = figure.axes[0], links.turbines == 0
    _add_area(axes, zones, "Laying zone", "#efe7d4", "#a8935c")
    axes.scatter(substations.x_m / 1e3, substations.y_m / 1e3, 80, _INK, marker="s", zorder=4, label="Substation")
    _add_names(axes, substations)
    for rank, cable in enumerate(cables):
        thickness = (rank + 1) / len(cables)
        if routes := _lines(links[~ties & (links.cable == cable)]):
            colour = mpl.colormaps["viridis"](0.9 - 0.85 * thickness)
            label = "Cable" if cable == "any" else f"Cable {cable}"
            axes.add_collection(LineCollection(routes, colors=[colour], linewidths=1 + 1.6 * thickness, label=label))
    if ties.any():
        axes.add_collection(LineCollection(_lines(links[ties]), colors=ORANGE, linestyles="--", label="Open tie"))
    if export is not None:
        axes.add_collection(LineCollection(_lines(export), colors="#b5403a", label="Export"), autolim=False)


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
