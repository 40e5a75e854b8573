"""A study's headline figures, as text."""

import pandas as pd

# For each summary figure: its label, the factor to its unit, its decimals and its unit. ¤ stands for the currency.
FIGURES = {
    "economics.lcoe_per_mwh": ("Cost of energy", 1, 2, "¤/MWh"),
    "economics.net_aep_mwh": ("Net energy", 1e-3, 1, "GWh/year"),
    "economics.investment": ("Investment", 1e-6, 1, "million ¤"),
    "economics.availability": ("Turbine availability", 100, 2, "%"),
    "wind.mean_speed_ms": ("Mean wind at hub height", 1, 2, "m/s"),
    "layout.turbines": ("Turbines", 1, 0, ""),
    "energy.aep_mwh": ("Energy with wakes", 1e-3, 1, "GWh/year"),
    "energy.max_effective_turbulence": ("Most effective turbulence", 100, 1, "%"),
    "cables.length_m": ("Radial array cable", 1e-3, 2, "km"),
    "cables.feeders": ("Feeders", 1, 0, ""),
    "redundancy.ties": ("Ties that pay", 1, 0, ""),
    "redundancy.life_cycle_cost": ("Array's life-cycle cost", 1e-6, 1, "million ¤"),
    "maintenance.cost": ("Maintenance plan", 1, 0, "¤"),
}


def headlines(cases: pd.DataFrame, currency: str) -> dict[str, str]:
    """Return the figures that a table of cases has, by label. One that differs between cases is given as its range."""
    texts = {"Cases": str(len(cases))} if len(cases) > 1 else {}
    for column, (label, factor, decimals, unit) in FIGURES.items():
        if column in cases and len(values := pd.to_numeric(cases[column], errors="coerce").dropna()):
            ends = dict.fromkeys(f"{factor * value:,.{decimals}f}" for value in (values.min(), values.max()))
            texts[label] = f"{' to '.join(ends)} {unit.replace('¤', currency)}".strip()
    return texts
