"""Read the files of the Iowa Environmental Mesonet (IEM)."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from wakeline.errors import InputError, listed
from wakeline.settings.wind import known_time_zone
from wakeline.tables import Table, read_table

KNOT_MS = 1852 / 3600
_MPH_PER_KNOT = 1.15  # the service's own factor, not the exact one
_MISSING = ("", "m", "null", "nan", "na")
_UNIT_MS = {"KT": KNOT_MS, "MPS": 1.0, "KMH": 1 / 3.6}
_WIND_GROUP = r"(?:^|\s)(?P<direction>\d{3}|VRB|///)P?(?P<speed>\d{2,3})(?:GP?\d{2,3})?(?P<unit>KT|MPS|KMH)\b"
_FORECAST_OR_REMARKS = r"\s(?:RMK|TEMPO|BECMG|NOSIG|FM\d{4}|BLU|WHT|GRN|YLO|AMB|RED)\b.*"


@dataclass(frozen=True)
class Record:
    """One station's reports: `time` in UTC, `speed_ms`, the `step_ms` it was rounded to, and `direction_deg`."""

    reports: pd.DataFrame
    station: str
    synthetic: bool


def _from_metar(table: Table) -> pd.DataFrame:
    observed = table.cells.metar.fillna("").str.replace(_FORECAST_OR_REMARKS, "", regex=True)
    group = observed.str.extract(_WIND_GROUP)
    step = group.unit.map(_UNIT_MS).astype(float)
    direction = pd.to_numeric(group.direction, errors="coerce").astype(float)
    return pd.DataFrame({"speed_ms": group.speed.astype(float) * step, "step_ms": step, "direction_deg": direction})


def _winds(table: Table) -> pd.DataFrame:
    if "drct" in table and ("sknt" in table or "sped" in table):
        column, per_knot = ("sknt", 1) if "sknt" in table else ("sped", _MPH_PER_KNOT)
        speed, direction = (table.numbers(name, default=np.nan, missing=_MISSING) for name in (column, "drct"))
        winds = {"speed_ms": speed / per_knot * KNOT_MS, "step_ms": KNOT_MS, "direction_deg": direction}
        return pd.DataFrame(winds, table.cells.index)
    if "metar" in table:
        return _from_metar(table)
    raise InputError(
        f"{table.path}: no wind columns among {listed(table.header)}. "
        "Download it again with drct and sknt (wind direction and speed), or with metar."
    )


def _time_zone(table: Table, given: str | None) -> str:
    stated = re.search(r"Time Zone\s*->\s*([\w/+-]+)", "".join(table.preamble))
    zone = given or (stated[1] if stated else "UTC")
    if not known_time_zone(zone):
        raise InputError(f"{table.path}: its time zone, {zone}, is not known. Name the zone with wind.time_zone.")
    return zone


def _reports(table: Table, time_zone: str | None) -> pd.DataFrame:
    reports = _winds(table)
    reports["station"] = table.cells.station.fillna("").str.upper() if "station" in table else ""
    times = table.times("valid")
    if times.tz is None:
        # When clocks go back, an hour comes twice: summer time first.
        first = ~reports.assign(time=times).duplicated(["station", "time"]).to_numpy()
        times = times.tz_localize(_time_zone(table, time_zone), ambiguous=first, nonexistent="shift_forward")
    return reports.assign(time=times.tz_convert("UTC").tz_localize(None))


def _pick_station(held: list[str], wanted: str | None, where: str) -> str:
    if wanted is None and len(held) == 1:
        return held[0]
    if wanted is None:
        raise InputError(f"{where}: holds {len(held)} stations: {listed(held, 60)}. Pick one with wind.station.")
    # The IEM drops the K of a United States station's ICAO code.
    for name in (wanted.upper(), wanted.upper().removeprefix("K")):
        if name in held:
            return name
    raise InputError(f"{where}: holds no station {wanted}. Set wind.station to one of {listed(held, 60)}.")


def read_record(paths: list[Path], station: str | None = None, time_zone: str | None = None) -> Record:
    tables = [read_table(path, ["valid"], ["station", "drct", "sknt", "sped", "metar"], cut_off=True) for path in paths]
    reports = pd.concat([_reports(table, time_zone) for table in tables], ignore_index=True)
    station = _pick_station(sorted(reports.station.unique()), station, listed(paths))
    synthetic = any("synthetic" in line.lower() for table in tables for line in table.preamble)
    return Record(reports[reports.station == station].drop(columns="station"), station, synthetic)
