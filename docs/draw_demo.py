"""Draw the README's picture from the default study's results: `make run && .venv/bin/python docs/draw_demo.py`."""

from pathlib import Path

import matplotlib as mpl

from wakeline import load_study
from wakeline.report.drawing import STYLE
from wakeline.report.pages import design_map
from wakeline.results import Stored

ROOT = Path(__file__).parents[1]
stored = Stored(dict.fromkeys(["layout", "cables", "redundancy"], ROOT / "results/demo/base"))
with mpl.rc_context(STYLE):
    figure = design_map(load_study(ROOT / "config/config.yaml"), stored)
    figure.set_size_inches(8, 4.8)
    figure.savefig(ROOT / "docs/demo.png", dpi=90)
