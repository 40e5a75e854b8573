"""The mixed-integer program of a schedule, written in PuLP and solved by HiGHS."""

import math
from collections import defaultdict
from dataclasses import dataclass

import highspy
import numpy as np
import pulp

from wakeline.errors import InfeasibleError, WakelineError
from wakeline.maintenance.losses import HourLosses
from wakeline.maintenance.rules import Rules
from wakeline.milp import to_highs


class Program:
    """A binary variable for each job and each hour at which it may start, under all the rules."""

    def __init__(self, rules: Rules) -> None:
        self.problem = pulp.LpProblem("maintenance")
        self.starts: list[dict[int, pulp.LpVariable]] = []
        self.working: list[dict[int, list[pulp.LpVariable]]] = [defaultdict(list) for _ in range(rules.hours)]
        """By hour and job, the starts that have the job under way then."""
        for job, duration in enumerate(rules.durations_h):
            self.starts.append(
                {hour: self._variable(f"start_{job}_{hour}", pulp.LpBinary) for hour in rules.starts(job)}
            )
            self.problem += pulp.lpSum(self.starts[job].values()) == 1
            for start, variable in self.starts[job].items():
                for hour in range(start, start + duration):
                    self.working[hour][job].append(variable)
        for hour in range(rules.hours):
            self._limit_hour(rules, hour)
            self._keep_apart(rules, hour)
        for most_h in rules.night_totals_h.values():
            self.problem += self.over_work(np.tile(rules.night, (len(self.starts), 1))) <= most_h

    def _variable(self, name: str, category: str = pulp.LpContinuous) -> pulp.LpVariable:
        return self.problem.add_variable(name, 0, 1, category)

    def _limit_hour(self, rules: Rules, hour: int) -> None:
        for limit in rules.limits.values():
            terms = []
            for job, variables in self.working[hour].items():
                if limit.counts != "working":
                    # Craft move in a job's first hour and in its last, which for a job of one hour makes two moves.
                    starts = [hour] if limit.counts == "starting" else [hour, hour - rules.durations_h[job] + 1]
                    variables = [self.starts[job][start] for start in starts if start in self.starts[job]]
                terms += [float(limit.demand[job]) * variable for variable in variables]
            self.problem += pulp.lpSum(terms) <= float(limit.most[hour])

    def _keep_apart(self, rules: Rules, hour: int) -> None:
        for number, group in enumerate(rules.apart.values()):
            stopped = {turbine: self._variable(f"stopped_{number}_{k}_{hour}") for k, turbine in enumerate(group)}
            self.problem += pulp.lpSum(stopped.values()) <= 1
            for job, variables in self.working[hour].items():
                if rules.turbines[job] in stopped:
                    self.problem += pulp.lpSum(variables) <= stopped[rules.turbines[job]]

    def over_work(self, weights: np.ndarray) -> pulp.LpAffineExpression:
        """Return the sum of `weights[job, hour]` over the hours worked."""
        total = pulp.LpAffineExpression()
        for hour, jobs in enumerate(self.working):
            for job, variables in jobs.items():
                for variable in variables:
                    total.addterm(variable, float(weights[job, hour]))
        return total

    def add_losses(self, losses: list[HourLosses]) -> pulp.LpAffineExpression:
        """Return the energy lost, with a variable for each set of jobs that interact.

        A job under way is in one set of its group, or alone, and each group has one set at most. That forces the
        right set once the starts are whole, so the sets' variables needn't be binary.
        """
        alone_mwh, extras = np.zeros((len(self.starts), len(losses))), []
        for hour, table in enumerate(losses):
            alone_mwh[list(table.alone_mwh), hour] = list(table.alone_mwh.values())
            for group in table.groups:
                chosen = {members: self._variable(f"set_{hour}_{'_'.join(map(str, members))}") for members in group}
                extras += [(chosen[members], extra_mwh) for members, extra_mwh in group.items()]
                under_way = {job: pulp.lpSum(self.working[hour][job]) for members in group for job in members}
                for job, total in under_way.items():
                    self.problem += pulp.lpSum(share for members, share in chosen.items() if job in members) <= total
                beyond_first = pulp.lpSum((len(members) - 1) * share for members, share in chosen.items())
                self.problem += pulp.lpSum(under_way.values()) - beyond_first <= 1
        return self.over_work(alone_mwh) + pulp.LpAffineExpression(extras)


@dataclass(frozen=True)
class Solution:
    starts: tuple[int, ...]
    values: np.ndarray
    bound: float
    """No schedule within the same cap does better than this."""


class Solver:
    """Minimises cost or lost energy under a cap on the other. Threads may run several solves at once."""

    def __init__(self, program: Program, cost: pulp.LpAffineExpression, loss: pulp.LpAffineExpression) -> None:
        self._model, self._starts = to_highs(program.problem).getLp(), program.starts
        self.cost, self.loss = np.zeros((2, self._model.num_col_))
        for vector, expression in ((self.cost, cost), (self.loss, loss)):
            vector[[variable.index for variable in expression]] = list(expression.values())

    def minimise(
        self,
        goal: np.ndarray,
        capped: np.ndarray,
        cap: float,
        known: Solution | None,
        gap: float,
        nodes: int,
        seconds: float,
    ) -> Solution:
        """Return a schedule whose `goal` is within `gap` of the least, unless the nodes or seconds run out."""
        highs, columns = highspy.Highs(), np.arange(len(goal), dtype=np.int32)
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": gap, "mip_max_nodes": nodes}
        for option, value in (options | {"time_limit": seconds}).items():
            highs.setOptionValue(option, value)
        highs.passModel(self._model)
        highs.changeColsCost(len(goal), columns, goal)
        if cap < math.inf:
            highs.addRow(-math.inf, cap, len(goal), columns, capped)
        if known:
            highs.setSolution(len(goal), columns, known.values)
        highs.run()
        info = highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            if known:
                return Solution(known.starts, known.values, -math.inf)
            raise WakelineError(f"HiGHS found no schedule: {highs.modelStatusToString(highs.getModelStatus())}.")
        values = np.array(highs.getSolution().col_value)
        starts = tuple(max(options, key=lambda hour: values[options[hour].index]) for options in self._starts)
        return Solution(starts, values, info.mip_dual_bound)


def _is_infeasible(rules: Rules) -> bool:
    highs = to_highs(Program(rules).problem)
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible


def check_feasible(rules: Rules) -> None:
    """If no schedule exists, name rules that conflict, none of which could be left out of the conflict."""
    rules.check_windows()
    if _is_infeasible(rules):
        for name in rules.names():
            rules = rules.without(name) if _is_infeasible(rules.without(name)) else rules
        raise InfeasibleError(
            f"no schedule of the {len(rules.turbines)} jobs in {rules.hours} hours keeps to "
            f"{' and '.join(rules.names())}. Relax a limit, or lengthen the forecast."
        )
