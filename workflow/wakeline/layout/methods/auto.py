"""A tournament of annealed lattices, finished on exact gradients.

Many pressed lattices are scored, and the best are annealed briefly. Each round then keeps the best quarter and anneals
it for longer. Some chains run cool, which keeps a lattice's pattern, and some hot, which finds new ones on small sites.
"""

import math

import numpy as np

from wakeline import parallel
from wakeline.layout.annealing import anneal
from wakeline.layout.ascent import ascend
from wakeline.layout.search import Search
from wakeline.layout.space import pitch_m
from wakeline.layout.starts import made_legal

_COOLEST, _HOTTEST = 0.02, 0.25
_FIRST_MOVES = 400
_LONGEST_MOVES_PER_TURBINE = 30
_MOVES_PER_GRADIENT = 8
_FEWEST_GRADIENTS = 20
_FINALISTS = 2


def _work_per_move(search: Search) -> float:
    """Return the rough cost of scoring one moved turbine, counted in table look-ups."""
    directions = len(search.model.directions_deg)
    waked_directions = (
        2 * directions * float(np.median(search.tables.half_angle[len(search.tables.half_angle) // 2 :])) / math.pi
    )
    return 60 + directions / 2 + search.turbines * (8 + waked_directions)


def _shaken(search: Search, xy: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Stretch and shift a layout as a whole, which keeps its rows. No move of a single turbine can do that."""
    centre, pitch = xy.mean(axis=0), pitch_m(search.space)
    stretch = random.normal(1, 0.3 / math.sqrt(len(xy)))
    shaken = made_legal(search.space, centre + stretch * (xy - centre) + random.normal(0, 0.3 * pitch, 2))
    return xy if shaken is None else shaken


def _round(search: Search, layouts: list[np.ndarray], moves: float, shake: float) -> list[np.ndarray]:
    """Anneal each layout, shaken at the chance `shake`, and climb. Return the better of before and after, best first."""
    steps = int(min(moves / _MOVES_PER_GRADIENT, 300))

    def improve(chain: tuple[np.ndarray, np.random.Generator]) -> tuple[float, np.ndarray]:
        xy, random = chain
        if search.progress.out_of_time():
            return search.estimate_mwh(xy), xy
        start = _shaken(search, xy, random) if random.random() < shake else xy
        annealed = anneal(
            search, start, moves, math.exp(random.uniform(math.log(_COOLEST), math.log(_HOTTEST))), random
        )
        options = [xy, annealed, ascend(search, annealed, steps) if steps >= _FEWEST_GRADIENTS else None]
        search.progress.tell(f"annealing {len(layouts)} layouts: best {search.best_mwh:,.0f} MWh")
        return max(((search.estimate_mwh(xy), xy) for xy in options if xy is not None), key=lambda pair: pair[0])

    scored = parallel.each(improve, zip(layouts, search.random.spawn(len(layouts)), strict=True))
    return [xy for _, xy in sorted(scored, key=lambda pair: -pair[0])]


def run(search: Search) -> None:
    # Tries for each turbine, over the whole search. Small farms need less than they could afford.
    work, most = search.budget((4e8, 5e3), (5e9, 2e5), (3e10, 1.5e6))
    moves = min(work / (search.turbines * _work_per_move(search)), most)
    field = [max(int(moves / (3 * _FIRST_MOVES)) // 2 * 2, _FINALISTS)]
    while field[-1] > _FINALISTS:
        field.append(max(field[-1] // 8 * 2, _FINALISTS))
    layouts = search.best_starts(int(0.2 * moves) + 10, field[0])
    search.offer(layouts[0], "lattices")
    layouts = layouts if search.start is None else [search.start, *layouts]
    shake = 0.0
    for count in field:
        # Past a point, a long anneal does less than several shorter ones, each from the best so far.
        each = moves / (len(field) * count)
        repeats = math.ceil(each / (_LONGEST_MOVES_PER_TURBINE * search.turbines))
        for _ in range(repeats):
            layouts = _round(search, [layouts[rank % len(layouts)] for rank in range(count)], each / repeats, shake)
            shake = 0.6
            search.offer(layouts[0], "annealing")
    steps = int(min(moves / (4 * _MOVES_PER_GRADIENT) + 10, 600))
    for xy in parallel.each(lambda xy: ascend(search, xy, steps), [] if search.progress.out_of_time() else layouts):
        search.offer(xy, "gradient")
