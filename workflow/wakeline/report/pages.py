"""Put charts and tables together into pages that need nothing else."""

from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml
from matplotlib.figure import Figure

from wakeline.electrical.sizing import read_catalogue
from wakeline.finance import present_value_factor
from wakeline.geometry import read_seabed
from wakeline.report import charts
from wakeline.report.drawing import svg
from wakeline.report.headlines import FIGURES, headlines
from wakeline.report.maps import farm_map, wake_map
from wakeline.results import FORMAT_VERSION, Stored
from wakeline.settings.study import Study

_MOST_ROWS = 2000


def _number(value: Any, decimals: int = 0) -> str:
    return "–" if pd.isna(value) else f"{value:z,.{decimals}f}"


def _render(template: str, study: Study, cases: pd.DataFrame, **content: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["number"] = _number
    currency = study.economics.currency
    return environment.get_template(template).render(
        study=study, currency=currency, headlines=headlines(cases, currency), format_version=FORMAT_VERSION, **content
    )


def _names_for_paths(value: Any) -> Any:
    """A page is passed around, so it names files and leaves out the folders of its author's machine."""
    if isinstance(value, dict):
        return {key: _names_for_paths(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_names_for_paths(item) for item in value]
    return value.name if isinstance(value, Path) else value


def design_map(study: Study, stored: Stored) -> Figure:
    """Return the map of the turbines and of the chosen network."""
    substations = links = None
    if study.cables and "cables" in stored:
        substations, links = stored.table("substations"), stored.table("cables")
        if "redundancy" in stored:
            links = stored.table("networks").groupby("design").get_group(stored.chosen("redundancy")["design"])
        if study.cables.catalogue:
            links = links.assign(cable=pd.Categorical(links.cable, read_catalogue(study.cables.catalogue).name))
    return farm_map(stored.table("layout"), read_seabed(study.site), substations, links, study.site.crs)


def case_page(study: Study, stored: Stored, warnings: list[str]) -> str:
    summary, finance = stored.summary(), study.economics
    settings = _names_for_paths(study.model_dump(exclude={"sweep"}, exclude_none=True))
    drawn, tables = {"map": svg("Map of the farm", design_map, study, stored)}, {}
    if study.layout.method != "fixed":
        drawn["search"] = svg("Progress of the layout search", charts.search_progress, stored.table("search"))
    if "wind" in stored:
        tables["wind"] = wind = stored.dataset("wind")
        drawn["rose"] = svg("Wind rose", charts.wind_rose, wind.probability)
    if "energy" in stored:
        energy = stored.dataset("energy")
        drawn["wakes"] = svg("Wake map", wake_map, stored.dataset("wake_map"), stored.table("layout"))
        drawn["directions"] = svg("Energy by direction", charts.energy_by_direction, energy)
        aep_mwh = energy.aep_mwh.to_series()
        alone_mwh = summary["energy"]["wake_free_aep_mwh"] / len(aep_mwh)
        drawn["energy"] = svg("Energy by turbine", charts.energy_by_turbine, aep_mwh, alone_mwh)
    if "redundancy" in stored:
        tables["designs"] = designs = stored.table("redundancy")
        prices = (present_value_factor(finance), finance.energy_price_per_mwh, finance.currency)
        drawn["designs"] = svg("Cost by redundancy design", charts.cost_by_design, designs, *prices)
    if "maintenance" in stored:
        tables["plans"] = plans = stored.table("pareto")
        tables["jobs"] = jobs = stored.table("schedules").groupby("point").get_group(stored.chosen("pareto")["point"])
        drawn["front"] = svg("Maintenance front", charts.maintenance_front, plans, finance.currency)
        drawn["gantt"] = svg("Gantt chart of the chosen plan", charts.gantt, jobs, stored.dataset("scenarios"))
    if "economics" in stored:
        tables["accounts"] = stored.table("economics")
    return _render(
        "case.html",
        study,
        pd.json_normalize(summary),
        summary=summary,
        warnings=warnings,
        charts=drawn,
        settings=settings,
        settings_text=yaml.safe_dump(settings, sort_keys=False, allow_unicode=True),
        **tables,
    )


def sweep_page(study: Study, cases: pd.DataFrame, swept: list[str], warnings: list[str]) -> str:
    present = [column for column in FIGURES if column in cases and column not in swept]
    columns = {}
    for column in [column for column in present if cases[column].nunique(dropna=False) > 1] or present[:1]:
        label, factor, decimals, unit = FIGURES[column]
        heading = f"{label}, {unit.replace('¤', study.economics.currency)}" if unit else label
        columns[heading] = (factor * cases[column], decimals)
    drawn = [
        svg(f"{heading} against {key}", charts.sweep_spread, cases[key], figures, heading)
        for heading, (figures, _) in list(columns.items())[:1]
        for key in swept
    ]
    shown = cases[:_MOST_ROWS]
    return _render(
        "sweep.html",
        study,
        cases,
        warnings=warnings,
        charts=drawn,
        shown=shown,
        swept=swept,
        columns=columns,
        count=len(cases),
    )
