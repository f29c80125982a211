"""Plans for the worst case: the paper's MM and MMS. The worst spread never leaves this module."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from vaxsurge.allocate.exact import solve
from vaxsurge.allocate.problem import PROVEN_GAP, Curves, Problem, Solution, first_passing
from vaxsurge.core.arrays import Floats, Ints

#: Allocations solved for one worst total. Counting, not timing, keeps results repeatable.
_MOST_SOLVES = 150


def _reaching(curves: Curves, level: float, low: Ints, high: Ints) -> Ints:
    return first_passing(lambda place, count: curves(place, count) <= level, low, high)


def _level(curves: Curves, low: Ints, high: Ints, budget: int) -> tuple[Ints, float]:
    """Spend the budget to bring falling curves down to one level, by bisection on the level.

    Also returns the highest level that it found the budget too small to reach, or 0.
    """
    places = np.arange(len(low))
    below, above = 0.0, float(curves(places, low).max())
    enough, too_many = low, high
    if high.sum() <= budget:
        return high, below
    while above - below > 1e-12 * above and above > 1e-200:
        level = np.sqrt(below * above) if below > 0 else above / 64
        counts = _reaching(curves, level, enough, too_many - 1)
        if counts.sum() <= budget:
            above, enough = level, counts
        else:
            below, too_many = level, counts
    # Only ties are left, so any of them may have the rest.
    room = too_many - enough
    return enough + np.clip(budget - enough.sum() - (np.cumsum(room) - room), 0, room), below


def least_largest(problem: Problem) -> Solution:
    """MM: make the highest curve as low as it can be."""
    staff, out_of_reach = _level(problem.cost, problem.low, problem.most, problem.budget)
    value = float(problem.cost(problem.places, staff).max())
    capped = float(problem.cost(problem.places, problem.most).max())
    return Solution(staff, value, min(max(out_of_reach, capped), value))


@dataclass(frozen=True)
class Spread:
    """`total` infected, from 1 to `most` at each place. Deaths are concave in the infected."""

    deaths: Callable[[Ints, Ints, Floats], Floats]
    most: Ints
    total: int

    def _rise(self, place: Ints, staff: Ints, infected: Ints) -> Floats:
        """The deaths that one more infected adds."""
        counts = np.concatenate([infected + 1.0, infected * 1.0])
        both = self.deaths(np.tile(place, 2), np.tile(staff, 2), counts)
        return both[: len(place)] - both[len(place) :]

    def worst_total(self, staff: Ints) -> tuple[float, float]:
        """The largest total, which greed finds, and the deaths that its last infected adds."""
        places, ones = np.arange(len(staff)), np.ones_like(staff)
        infected, _ = _level(
            lambda at, n: self._rise(at, staff[at], n), ones, self.most, self.total
        )
        last = self._rise(places, staff, np.maximum(infected - 1, 1))[infected > 1]
        total = float(self.deaths(places, staff, infected * 1.0).sum())
        return total, max(float(last.min()), 0) if len(last) else 0.0

    def priced(self, price: float) -> Curves:
        """Each place's worst deaths, if every infected beyond its first is charged `price`."""

        def curves(place: Ints, staff: Ints) -> Floats:
            ones, most = np.ones_like(staff), self.most[place]
            # Most points are at one end or the other, and need no search.
            high = np.where(self._rise(place, staff, ones) <= price, 1, most)
            low = np.where(self._rise(place, staff, np.maximum(most - 1, 1)) > price, high, 1)
            infected = first_passing(
                lambda at, n: self._rise(place[at], staff[at], n) <= price, low, high - 1
            )
            return self.deaths(place, staff, infected * 1.0) - price * (infected - 1)

        return curves


def least_worst_total(ceilings: Problem, spread: Spread, gap: float) -> Solution:
    """MMS: make the largest total over all spreads as low as it can be.

    By concavity a plan's worst total is the least, over prices, of price times the free infected
    plus the priced curves. At one price that is an ordinary allocation. The priced optimum only
    falls as the price rises, so a range of prices is bounded by its two ends; ranges are halved.
    """
    free = spread.total - len(ceilings.low)
    staff = least_largest(ceilings).staff
    value, price = spread.worst_total(staff)
    optima: dict[float, float] = {}

    def priced_optimum(price: float) -> float:
        nonlocal staff, value
        if price not in optima:
            found = solve(replace(ceilings, cost=spread.priced(price)), max(gap / 10, 1e-9))
            optima[price] = found.lower_bound or 0.0
            promising = found.value + price * free < value * 1.05
            if promising and (worst := spread.worst_total(found.staff)[0]) < value:
                staff, value = found.staff, worst
        return optima[price]

    # Above `top`, the charge alone is more than the plan in hand costs.
    top = value / max(free, 1)
    ends = sorted({0.0, min(price, top), top}) if free and value > 0 else [0.0, 0.0]
    ranges = [(a * free + priced_optimum(b), a, b) for a, b in pairwise(ends)]
    heapq.heapify(ranges)
    while len(optima) < _MOST_SOLVES:
        bound, a, b = ranges[0]
        wanted = max(gap, 1e-7) if len(optima) < _MOST_SOLVES // 5 else PROVEN_GAP
        if value - bound <= wanted * value or b - a <= 1e-12 * b:
            break
        middle = (a + b) / 2
        heapq.heapreplace(ranges, (a * free + priced_optimum(middle), a, middle))
        heapq.heappush(ranges, (middle * free + priced_optimum(b), middle, b))
    return Solution(staff, value, min(ranges[0][0], value))
