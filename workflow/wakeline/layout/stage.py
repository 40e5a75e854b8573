"""The layout stage, where it searches."""

import numpy as np

from wakeline.geometry import positions_table
from wakeline.layout.auto import optimise_layout
from wakeline.layout.fixed import GivenLayoutStage
from wakeline.layout.problem import read_problem
from wakeline.progress import Progress
from wakeline.results import Result, Stored
from wakeline.settings.turbine import Turbine, Wake
from wakeline.wakes.engine import EnergyModel, Engine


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
