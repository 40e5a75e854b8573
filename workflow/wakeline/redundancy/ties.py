"""Add ties to a radial network, the best one each time, until it is a ring or no tie can be laid."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wakeline.electrical.candidates import neighbour_pairs
from wakeline.electrical.design import most_links
from wakeline.electrical.network import Network
from wakeline.electrical.routing import Router
from wakeline.geometry import Seabed
from wakeline.progress import Progress
from wakeline.redundancy.evaluation import Appraisal, Evaluator
from wakeline.redundancy.faults import loop_of
from wakeline.settings.cables import Cables

Pair = tuple[int, int]


@dataclass(frozen=True)
class Design:
    network: Network
    appraisal: Appraisal


def _possible_ties(radial: Network) -> list[Pair]:
    """Return the ties worth trying: between neighbours, and from each branch's tip to other tips and substations."""
    farm = radial.farm
    tips = np.flatnonzero(radial.loads == 1)
    pairs = set(neighbour_pairs(farm))
    for tip in tips.tolist():
        for others, count in ((tips, 6), (np.arange(farm.turbines, len(farm.xy)), 2)):
            nearest = others[np.argsort(np.hypot(*(farm.xy[others] - farm.xy[tip]).T))[:count]]
            pairs |= {(min(tip, other), max(tip, other)) for other in nearest.tolist() if other != tip}
    return sorted(pairs - {(min(ends), max(ends)) for ends in radial.ends.tolist()})


def _sizings(network: Network, pair: Pair, evaluator: Evaluator) -> Iterator[np.ndarray]:
    """Yield cables for the links and the new tie: at each ampacity the tie alone, and its whole loop too."""
    pricing, loads = evaluator.pricing, network.loads
    first, second = loop_of(network.ends[: network.farm.turbines, 1].copy(), *pair)
    behind = [loads[side[-1]] if len(side) else 0 for side in (first, second)]
    loop = np.concatenate([first, second])
    # At worst a link takes on all of the loop's other side, or runs backwards with the rest of its own.
    need = np.concatenate(
        [
            np.maximum(loads[side] + other, own - loads[side])
            for side, own, other in ((first, *behind), (second, *behind[::-1]))
        ]
    )
    costs, present = pricing.lifetime_cost_per_m(loads[loop]), pricing.carries[network.cables[loop]]
    seen = set()
    for level in pricing.carries:
        tie = np.where(pricing.carries >= min(level, max(behind)), pricing.laid_cost_per_m, np.inf).argmin()
        wanted = np.maximum(np.minimum(need, level), present)
        for loop_cables in (
            network.cables[loop],
            np.where(pricing.carries >= wanted[:, None], costs, np.inf).argmin(axis=1),
        ):
            cables = np.append(network.cables, tie)
            cables[loop] = loop_cables
            if cables.tobytes() not in seen:
                seen.add(cables.tobytes())
                yield cables


def _with_tie(design: Design, pair: Pair, route: np.ndarray, evaluator: Evaluator) -> Design | None:
    """Return the design with this tie at its cheapest sizing, or None if no sizing meets the rule."""
    tied = design.network.with_tie(pair, route)
    sized = (tied.with_cables(cables) for cables in _sizings(design.network, pair, evaluator))
    designs = [Design(network, evaluator.appraise(network)) for network in sized]
    if evaluator.settings.sizing == "n_minus_1":
        designs = [option for option in designs if option.appraisal.meets_n_minus_1]
    return min(designs, key=lambda option: option.appraisal.life_cycle_cost, default=None)


def _rank(before: Design, after: Design | None) -> float:
    """Lower is better: the saving if there is one, and otherwise the extra cost for each link newly bypassed."""
    if after is None:
        return math.inf
    extra = after.appraisal.life_cycle_cost - before.appraisal.life_cycle_cost
    newly_looped = int(after.appraisal.looped.sum() - before.appraisal.looped.sum())
    return extra if extra < 0 else extra / newly_looped if newly_looped else math.inf


def add_ties(radial: Network, seabed: Seabed, cables: Cables, evaluator: Evaluator, progress: Progress) -> list[Design]:
    """Return the radial design, and one for each number of ties."""
    farm = radial.farm
    router, limits = Router(farm, seabed, cables, radial.routes), most_links(farm, cables)
    # A new tie can only lengthen the others' routes. So a route is found again only when its tie looks like the best.
    routes = {pair: farm.xy[list(pair)] for pair in _possible_ties(radial)}
    designs = [Design(radial, evaluator.appraise(radial))]
    while True:
        design = designs[-1]
        has_room = np.bincount(design.network.ends.ravel(), minlength=len(limits)) < limits
        options = {
            pair: _with_tie(design, pair, route, evaluator)
            for pair, route in routes.items()
            if has_room[list(pair)].all()
        }
        ranks = {pair: _rank(design, option) for pair, option in options.items()}
        routed: set[Pair] = set()
        while ranks and ranks[best := min(ranks, key=ranks.__getitem__)] < math.inf and best not in routed:
            routed.add(best)
            if (route := router.route(*best)) is None:
                del routes[best], ranks[best]
            else:
                routes[best], options[best] = route, _with_tie(design, best, route, evaluator)
                ranks[best] = _rank(design, options[best])
        if not ranks or ranks[best] == math.inf or (chosen := options[best]) is None:
            return designs
        router.lay(routes.pop(best))
        designs.append(chosen)
        progress.tell(f"tie {len(designs) - 1}: {chosen.appraisal.looped.sum()} of {farm.turbines} links are bypassed")
