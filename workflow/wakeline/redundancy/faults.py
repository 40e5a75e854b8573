"""What a fault on each link costs in power, exactly.

Closing a tie sends the turbines behind the fault along one chain of links to a substation. If link k of that chain then
carries nₖ turbines and has room for Lₖ, the curtailment at a production share f is max(0, maxₖ (nₖ f − Lₖ)) turbine
ratings. That is piecewise linear in f, so its mean follows from running sums over the distribution of f.
"""

from typing import NamedTuple

import numpy as np

from wakeline.compiled import kernel
from wakeline.electrical.sizing import Production


class Output(NamedTuple):
    """The production shares, rising, with the sums of probability and of probability × share from each one on."""

    shares: np.ndarray
    probability_from: np.ndarray
    mean_from: np.ndarray

    @classmethod
    def of(cls, production: Production) -> "Output":
        terms = (production.probability, production.probability * production.shares)
        return cls(production.shares, *(np.append(np.cumsum(term[::-1])[::-1], 0.0) for term in terms))


@kernel
def _mean_curtailment(output: Output, carried: np.ndarray, room: np.ndarray) -> float:
    """Walk along the upper envelope of the lines, and add each rise in slope from the share at which it starts."""
    mean, slope, offset = 0.0, 0.0, 0.0
    while True:
        following, start = -1, output.shares[-1]
        for k in range(len(carried)):
            if carried[k] > slope and (room[k] - offset) / (carried[k] - slope) < start:
                following, start = k, (room[k] - offset) / (carried[k] - slope)
        if following < 0:
            return mean
        first = np.searchsorted(output.shares, start)
        mean += (carried[following] - slope) * (output.mean_from[first] - start * output.probability_from[first])
        slope, offset = carried[following], room[following]


@kernel
def loop_of(heads: np.ndarray, one_end: int, other_end: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the closed links that lead from each end of a tie to where the two paths meet, or to the substations."""
    on_first = np.zeros(len(heads), np.bool_)
    links, count, node = np.empty(len(heads), np.int64), 0, one_end
    while node < len(heads):
        on_first[node], node = True, heads[node]
    while other_end < len(heads) and not on_first[other_end]:
        links[count], count, other_end = other_end, count + 1, heads[other_end]
    second, node = count, one_end
    while node < len(heads) and node != other_end:
        links[count], count, node = node, count + 1, heads[node]
    return links[second:count], links[:second]


@kernel
def fault_effects(
    ends: np.ndarray, loads: np.ndarray, room: np.ndarray, turbines: int, output: Output
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return, for each closed link while it is down: the mean power lost in turbine ratings, whether a tie can bypass
    it, and whether one can do so with no curtailment at full power. `room` is how many turbines each link can carry.
    """
    heads = ends[:turbines, 1].copy()
    lost = loads[:turbines] * output.mean_from[0]
    looped, whole = np.zeros(turbines, np.bool_), np.zeros(turbines, np.bool_)
    carried, limit = np.empty(turbines + 1), np.empty(turbines + 1)
    for tie in range(turbines, len(ends)):
        first, second = loop_of(heads, ends[tie, 0], ends[tie, 1])
        for cut_off, feeding in ((first, second), (second, first)):
            for position, failed in enumerate(cut_off):
                carried[0], limit[0] = loads[failed], room[tie]
                for k in range(position):  # these links now run the other way
                    carried[1 + k], limit[1 + k] = loads[failed] - loads[cut_off[k]], room[cut_off[k]]
                for k, link in enumerate(feeding):
                    carried[1 + position + k], limit[1 + position + k] = loads[link] + loads[failed], room[link]
                chain = 1 + position + len(feeding)
                lost[failed] = min(lost[failed], _mean_curtailment(output, carried[:chain], limit[:chain]))
                looped[failed], fits = True, True
                for k in range(chain):
                    fits &= carried[k] <= limit[k]
                whole[failed] |= fits
    return lost, looped, whole
