"""The layout stage."""

import numpy as np
import pandas as pd

from wakeline.geometry import positions_table
from wakeline.layout.auto import optimise_layout
from wakeline.layout.problem import read_problem
from wakeline.progress import Progress
from wakeline.results import Result, Stage, Stored
from wakeline.settings.layout import Layout
from wakeline.settings.site import Site
from wakeline.settings.turbine import Turbine, Wake
from wakeline.wakes.engine import EnergyModel, Engine


class GivenLayoutStage(Stage):
    site: Site
    layout: Layout

    def turbines(self) -> tuple[list[str], pd.DataFrame | None]:
        """Return the ids that the layout will have, and its table if the positions are fixed."""
        problem = read_problem(self.site, self.layout)
        fixed = self.layout.method == "fixed" and problem.given is not None
        return problem.ids, positions_table(problem.ids, np.asarray(problem.given)) if fixed else None

    def check(self) -> list[str]:
        return read_problem(self.site, self.layout).broken_rules()

    def run(self, earlier: Stored) -> Result:
        ids, layout = self.turbines()
        return Result({"layout": layout}, {"turbines": len(ids)}, self.check())


class SearchedLayoutStage(GivenLayoutStage):
    turbine: Turbine
    wake: Wake
    seed: int

    def run(self, earlier: Stored) -> Result:
        problem, progress = read_problem(self.site, self.layout), Progress(self.layout.time_limit_s)
        model = EnergyModel(Engine.build(self.turbine, self.wake), earlier.dataset("wind").probability)
        xy = optimise_layout(model, problem.space(), problem.given, self.layout.effort, self.seed, progress)
        if problem.given is None and problem.boxes is None:  # number them from west to east, so each is easy to find
            xy = xy[np.lexsort(xy.T[::-1])]
        warnings = [*problem.broken_rules(), *progress.warnings()]
        return Result({"layout": positions_table(problem.ids, xy)}, {"turbines": len(xy)}, warnings)
