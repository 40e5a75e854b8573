"""The front of cost against energy, by the ε-constraint method."""

import math
from dataclasses import dataclass

import numpy as np

from wakeline import parallel
from wakeline.maintenance.losses import Stoppages, tabulate_hour
from wakeline.maintenance.program import Program, Solution, Solver, check_feasible
from wakeline.maintenance.rules import Rules
from wakeline.progress import Progress

# For each effort: the gap that is asked for, as a share of the cost and in MWh, and the most nodes in one solve.
_BUDGETS = {"quick": (1e-3, 1e-2, 50), "normal": (1e-4, 1e-3, 2000), "thorough": (1e-6, 1e-5, 100_000)}
_SLACK = 1e-6


@dataclass(frozen=True)
class Prices:
    fixed_cost: float
    hourly_cost: np.ndarray
    energy_price_per_mwh: float


@dataclass(frozen=True)
class Plan:
    starts: tuple[int, ...]
    direct_cost: float
    """Without the lost energy."""
    cost: float
    lost_mwh: float
    energy_mwh: float
    gap: float


def _score(solution: Solution, rules: Rules, stoppages: Stoppages, prices: Prices, exact: bool) -> Plan:
    """Price a schedule with the full wake model, whatever the program took it to cost."""
    since_start = np.arange(rules.hours) - np.array(solution.starts)[:, None]
    working = (since_start >= 0) & (since_start < rules.durations_h[:, None])
    hourly = [stoppages.energy_mwh(hour, [(), tuple(np.flatnonzero(jobs))]) for hour, jobs in enumerate(working.T)]
    undisturbed, energy = np.sum(hourly, axis=0).tolist()
    direct = prices.fixed_cost + float(prices.hourly_cost[working].sum())
    cost = direct + prices.energy_price_per_mwh * (undisturbed - energy)
    proven = exact and math.isfinite(solution.bound)
    gap = max(cost - prices.fixed_cost - solution.bound, 0) / max(abs(cost), _SLACK) if proven else math.nan
    return Plan(solution.starts, direct, cost, undisturbed - energy, energy, gap)


def _undominated(plans: list[Plan]) -> list[Plan]:
    """Return the plans by rising cost and energy. Those that differ only by rounding count as one."""
    front: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: (round(plan.cost, 5), plan.lost_mwh, math.isnan(plan.gap), plan.gap)):
        if not front or plan.lost_mwh < front[-1].lost_mwh - _SLACK:
            front.append(plan)
    return front


def compromise(front: list[Plan]) -> int:
    """Return the plan nearest to the ideal of least cost and most energy, each scaled to its range on the front."""
    figures = np.array([(plan.cost, plan.lost_mwh) for plan in front])
    scaled = (figures - figures.min(axis=0)) / np.maximum(np.ptp(figures, axis=0), _SLACK)
    return int(np.hypot(*scaled.T).argmin())


def find_front(
    rules: Rules, stoppages: Stoppages, prices: Prices, points: int, effort: str, progress: Progress
) -> list[Plan]:
    """Return distinct plans that no other dominates, cheapest first."""
    check_feasible(rules)
    program = Program(rules)
    losses = parallel.each(
        lambda hour: tabulate_hour(stoppages, rules, sorted(program.working[hour]), hour), range(rules.hours)
    )
    loss = program.add_losses(losses)
    solver = Solver(program, program.over_work(prices.hourly_cost) + prices.energy_price_per_mwh * loss, loss)
    share, gap_mwh, nodes = _BUDGETS[effort]
    first = solver.minimise(0 * solver.cost, solver.loss, math.inf, None, math.inf, 2**30, math.inf)
    cost_gap = share * (prices.fixed_cost + prices.hourly_cost.min(axis=1) @ rules.durations_h)

    def solve(goal: np.ndarray, cap: float, known: Solution) -> Solution:
        if goal is solver.cost:
            found = solver.minimise(goal, solver.loss, cap + _SLACK, known, cost_gap, nodes, progress.remaining_s)
        else:
            found = solver.minimise(goal, solver.cost, cap + _SLACK, known, gap_mwh, nodes, progress.remaining_s)
        progress.out_of_time()
        cost, lost_mwh = prices.fixed_cost + solver.cost @ found.values, solver.loss @ found.values
        progress.tell(f"a plan costs {cost:,.0f} and loses {lost_mwh:.2f} MWh")
        return found

    def end(goal: np.ndarray) -> Solution:
        """Minimise one figure, and then the other while the first is held."""
        best = solve(goal, math.inf, first)
        tidied = solve(solver.loss if goal is solver.cost else solver.cost, goal @ best.values, best)
        return Solution(tidied.starts, tidied.values, best.bound) if goal is solver.cost else tidied

    solutions = parallel.each(end, [solver.cost, solver.loss][:points])
    most_lost, least_lost = (solver.loss @ solutions[side].values for side in (0, -1))
    if most_lost > least_lost + _SLACK:
        caps = np.linspace(least_lost, most_lost, points)[1:-1]
        solutions += parallel.each(lambda cap: solve(solver.cost, cap, solutions[1]), caps)
    exact = all(hour.exact for hour in losses)
    return _undominated([_score(solution, rules, stoppages, prices, exact) for solution in solutions])
