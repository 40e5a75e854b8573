"""Draw the README's picture from the default study's results: `make run && .venv/bin/python docs/draw_demo.py`."""

from pathlib import Path

import matplotlib as mpl
import pandas as pd

from wakeline import load_study
from wakeline.geometry import read_seabed
from wakeline.report.drawing import STYLE
from wakeline.report.maps import farm_map

ROOT = Path(__file__).parents[1]
names = ("layout", "substations", "networks", "redundancy")
layout, substations, links, designs = (pd.read_parquet(ROOT / f"results/demo/base/{name}.parquet") for name in names)
seabed = read_seabed(load_study(ROOT / "config/config.yaml").site)
with mpl.rc_context(STYLE):
    figure = farm_map(layout, seabed, substations, links[links.design.isin(designs.design[designs.chosen])], None)
    figure.set_size_inches(8, 4.8)
    figure.savefig(ROOT / "docs/demo.png", dpi=90)
