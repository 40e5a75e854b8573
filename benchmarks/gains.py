"""What a searched layout gains over Li et al.'s layouts, and over Horns Rev 1 as built: `make benchmark-gains`."""

import numpy as np
import shapely

import wakeline
from studies import HORNS_REV_XY, horns_rev, li, search, table

# The paper draws its rows but prints only its optimum. We read the rows as the boxes' centres, and as those shifted.
ALIGNED = np.column_stack([np.tile(252 + 504 * np.arange(4), 2), np.repeat([252, 756], 4)])
STAGGERED = ALIGNED + np.repeat([[-126, 0], [126, 0]], 4, axis=0)
PRINTED = np.array(
    [[0, 604.8, 1146.6, 1990.8, 50.4, 554.4, 1285.2, 1902.6], [226.8, 50.4, 0, 12.6, 982.8, 1008, 995.4, 819]]
).T

model = wakeline.energy_model(li())
layouts = {"aligned": ALIGNED, "staggered": STAGGERED, "printed": PRINTED}
for name, xy in (layouts | {method: search(li(method=method)) for method in ("genetic", "auto")}).items():
    aep_mwh = model.aep_mwh(*xy.T)
    gains = [f"{aep_mwh / model.aep_mwh(*rows.T) - 1:+.2%}" for rows in (ALIGNED, STAGGERED)]
    print(f"Li et al., {name:<10}{aep_mwh:10,.0f} MWh, {gains[0]} on aligned, {gains[1]} on staggered", flush=True)

x_m, y_m = shapely.get_coordinates(shapely.MultiPoint(HORNS_REV_XY).convex_hull).T
site = {"boundary": table(polygon="outline", x_m=x_m, y_m=y_m)}
xy = search(horns_rev(1, site=site, layout={"turbines": 80, "min_spacing_m": 320}))
for step_deg in (1, 0.25):
    model = wakeline.energy_model(horns_rev(step_deg))
    built_mwh, found_mwh = model.aep_mwh(*HORNS_REV_XY.T), model.aep_mwh(*xy.T)
    print(
        f"Horns Rev 1 on {step_deg}° bins: {built_mwh:,.0f} to {found_mwh:,.0f} MWh, {found_mwh / built_mwh - 1:+.3%}"
    )
