"""The charts of the reports, each from a stage's tables."""

import itertools

import matplotlib as mpl
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from wakeline.finance import HOURS_PER_YEAR
from wakeline.report.drawing import BLUE, GREY, ORANGE, new_figure

_SPEED_BANDS_MS = [0, 4, 8, 12, 16, 20, np.inf]
_MOST_PETALS = 36
_MOST_TICKS = 40


def wind_rose(probability: xr.DataArray) -> Figure:
    figure = new_figure(8.5, 4)
    rose, speeds = figure.add_subplot(121, polar=True), figure.add_subplot(122)
    assert isinstance(rose, PolarAxes)
    width = 360 / np.clip(probability.direction.size, 12, _MOST_PETALS)
    petals = 100 * probability
    if probability.direction.size > _MOST_PETALS:
        petals = petals.groupby((probability.direction + width / 2) // width * width % 360).sum()
    base, by_speed = np.zeros(petals.direction.size), petals.sum("direction")
    speed_step = float(np.diff(probability.speed).min()) if probability.speed.size > 1 else 1
    for band, (low, high) in enumerate(itertools.pairwise(_SPEED_BANDS_MS)):
        within = (petals.speed >= low) & (petals.speed < high)
        share, colour = petals.sel(speed=within).sum("speed").to_numpy(), mpl.colormaps["YlGnBu"](0.2 + 0.16 * band)
        label = f"{low} to {high} m/s" if high < np.inf else f"over {low} m/s"
        rose.bar(np.radians(petals.direction), share, np.radians(0.9 * width), base, color=colour, label=label)
        speeds.bar(by_speed.speed[within], by_speed[within], 0.9 * speed_step, color=colour)
        base += share
    rose.set_theta_zero_location("N")
    rose.set_theta_direction(-1)
    rose.set_thetagrids([0, 90, 180, 270], ["N", "E", "S", "W"])
    rose.set_rlabel_position(float(petals.direction[base.argmin()]))
    rose.yaxis.set(major_locator=MaxNLocator(3), major_formatter=StrMethodFormatter("{x:g}%"))
    speeds.set(xlabel="Speed at hub height, m/s", ylabel="Share of the time, %")
    speeds.set_xlim(0, max(float(probability.speed.max()) + speed_step, 15))
    figure.legend(loc="outside right upper")
    return figure


def energy_by_turbine(aep_mwh: pd.Series, wake_free_mwh: float) -> Figure:
    figure = new_figure()
    axes, places = figure.subplots(), np.arange(len(aep_mwh))
    axes.axhline(wake_free_mwh / 1e3, color=GREY, label="Without wakes")
    axes.vlines(places, aep_mwh / 1e3, wake_free_mwh / 1e3, color="#cfd8de")
    axes.plot(places, aep_mwh / 1e3, "o", markersize=5, label="With wakes")
    every = -(-len(aep_mwh) // _MOST_TICKS)
    axes.set_xticks(places[::every], aep_mwh.index[::every], rotation=90, fontsize=8)
    axes.set_ylabel("Energy, GWh/year")
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def energy_by_direction(energy: xr.Dataset) -> Figure:
    figure = new_figure(height=4.2)
    amounts, losses = figure.subplots(2, sharex=True)
    waked, free = (
        HOURS_PER_YEAR / 1e3 * (energy.probability * energy[power]).sum("speed")
        for power in ("farm_power_mw", "wake_free_power_mw")
    )
    marker = "o" if energy.direction.size <= _MOST_PETALS else ""
    amounts.plot(energy.direction, free, color=GREY, marker=marker, label="Without wakes")
    amounts.plot(energy.direction, waked, marker=marker, label="With wakes")
    amounts.set(ylabel="GWh/year in a bin", ylim=0)
    losses.plot(energy.direction, 100 * (1 - waked / free.where(free > 0)), color=ORANGE, marker=marker)
    losses.set(xlabel="Wind from, degrees", ylabel="Wake loss, %", xticks=range(0, 361, 45), xlim=(-5, 365))
    figure.legend(loc="outside upper right", ncols=2)
    return figure


def search_progress(history: pd.DataFrame) -> Figure:
    figure = new_figure(height=2.8)
    axes = figure.subplots()
    axes.plot(history.step, history.aep_mwh / 1e3, color=GREY, drawstyle="steps-post")
    for phase, steps in history.groupby("phase", sort=False):
        axes.plot(steps.step, steps.aep_mwh / 1e3, "o", label=str(phase).capitalize())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set(xlabel="Step of the search", ylabel="Best so far, GWh/year")
    axes.legend(loc="lower right")
    return figure


def maintenance_front(plans: pd.DataFrame, currency: str) -> Figure:
    figure = new_figure(height=3.2)
    axes, chosen = figure.subplots(), plans[plans.chosen]
    axes.plot(plans.lost_mwh, plans.cost, "o:", label="Plan")
    axes.plot(chosen.lost_mwh, chosen.cost, "o", color=ORANGE, markersize=10, label="Chosen")
    axes.set(xlabel="Energy lost, MWh", ylabel=f"Cost, {currency}")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.grid()
    axes.legend()
    return figure


def gantt(jobs: pd.DataFrame, scenarios: xr.Dataset) -> Figure:
    rows_height = 0.5 + 0.25 * len(jobs)
    figure = new_figure(height=rows_height + 2.2)
    wind, rows = figure.subplots(2, sharex=True, height_ratios=[1.3, rows_height])
    hours, speed = scenarios.hour.to_numpy() + 0.5, scenarios.speed
    wind.fill_between(hours, speed.min("scenario"), speed.max("scenario"), color=BLUE, alpha=0.3, linewidth=0, zorder=2)
    wind.plot(hours, (speed * scenarios.probability).sum("scenario"), linewidth=1)
    for name, label, colour in (("night", "Night", "#e6e9ee"), ("barred", "Barred by weather", "#f3c9c4")):
        edges = np.flatnonzero(np.diff(scenarios[name].to_numpy().astype(int), prepend=0, append=0))
        for number, (start, end) in enumerate(edges.reshape(-1, 2)):
            wind.axvspan(start, end, color=colour, linewidth=0, zorder=0)
            rows.axvspan(start, end, color=colour, linewidth=0, zorder=0, label=None if number else label)
    jobs = jobs.sort_values(["start_h", "job"])
    rows.barh(np.arange(len(jobs)), jobs.duration_h, 0.6, jobs.start_h, tick_label=jobs.turbine, label="Job")
    first_hour = jobs.start.iloc[0] - pd.Timedelta(hours=int(jobs.start_h.iloc[0]))
    rows.set(xlabel=f"Hours from {first_hour:%Y-%m-%d %H:%M}", xlim=(0, len(hours)), ylim=(len(jobs) - 0.4, -0.6))
    rows.xaxis.set_major_locator(MaxNLocator(steps=[1, 1.2, 2.4, 4.8, 6, 10], integer=True))
    wind.set_ylabel("Wind, m/s")
    figure.legend(loc="outside upper right", ncols=3)
    return figure


def sweep_spread(values: pd.Series, figures: pd.Series, label: str) -> Figure:
    """One figure of every case against one swept key, with a line through the medians."""
    figure = new_figure(height=3)
    axes, numeric = figure.subplots(), pd.api.types.is_any_real_numeric_dtype(values) and values.notna().all()
    values = values if numeric else values.map(str).str[-30:]
    medians = figures.groupby(values, sort=bool(numeric)).median()
    if len(medians) < len(values):
        points = pd.DataFrame({"x": values, "y": figures}).drop_duplicates()
        axes.plot(points.x, points.y, ".", color=GREY, label="Case", rasterized=len(points) > 2000)
    axes.plot(
        medians.index, medians, "o-" if numeric else "o", label="Median" if len(medians) < len(values) else "Case"
    )
    axes.set(xlabel=values.name, ylabel=label)
    axes.grid()
    axes.legend()
    return figure
