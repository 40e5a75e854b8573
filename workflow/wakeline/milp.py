"""Hand a PuLP problem to HiGHS itself, which takes a starting answer and a budget of nodes where PuLP does not."""

from typing import Any

import highspy
import pulp


def to_highs(problem: pulp.LpProblem, **options: Any) -> highspy.Highs:
    """Return the problem as HiGHS holds it, on one thread. This gives each variable its `index` there."""
    interface = pulp.HiGHS(msg=False, threads=1, **options)
    interface.createAndConfigureSolver(problem)
    if problem.objective is None:
        problem.setObjective(pulp.LpAffineExpression())
    interface.buildSolverModel(problem)
    return problem.solverModel
