"""The cheapest whole modules for a flow: a covering knapsack, solved exactly in integers."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from planner.model.errors import InputError
from planner.model.tariffs.hull import Point, upper_hull

MOST_MIXES = 200_000

Counts = tuple[int, ...]


def exact(number: float) -> Fraction:
    """The decimal that the user wrote, so that three modules of 0.1 hold 0.3."""
    return Fraction(repr(float(number)))


def _integers(numbers: Sequence[float]) -> tuple[list[int], int]:
    fractions = [exact(number) for number in numbers]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    return [int(fraction * scale) for fraction in fractions], scale


class Packing:
    """Modules by capacity and price. The `best` one has the lowest price for a unit."""

    def __init__(self, capacities: tuple[float, ...], prices: tuple[float, ...]) -> None:
        self._sizes, self._scale = _integers(capacities)
        self._prices = _integers(prices)[0]
        self.best = min(
            range(len(prices)),
            key=lambda kind: (Fraction(self._prices[kind], self._sizes[kind]), -self._sizes[kind]),
        )

    def cheapest(self, flow: Fraction) -> Counts:
        """How many of each module carry `flow` at the least cost.

        Any answer is a mix of other modules, filled up with the best one. Only mixes that waste
        less than one best module's price matter, so the work does not grow with the flow.
        """
        need = math.ceil(flow * self._scale)
        size, price = self._sizes[self.best], self._prices[self.best]
        found: tuple[float, int, Counts] = (math.inf, 0, ())
        least_waste: dict[int, int] = {}

        def worth_extending(capacity: int, cost: int, counts: Counts) -> bool:
            nonlocal found
            filling = max(0, -((capacity - need) // size))
            filled = _plus(counts, self.best, filling)
            found = min(found, (cost + filling * price, sum(filled), filled))
            waste = cost * size - capacity * price
            if waste >= least_waste.get(capacity % size, math.inf):
                return False  # an earlier mix and some best modules give the same capacity
            least_waste[capacity % size] = waste
            return capacity < need and waste + need * price < found[0] * size

        others = [kind for kind in range(len(self._sizes)) if kind != self.best]
        for _ in self._mixes(others, worth_extending):
            pass
        return found[2]

    def steps(self, limit: float) -> Iterator[tuple[float, Counts]]:
        """The cost's staircase below `limit`: each step's first flow, and its modules."""
        start, end = 0, exact(limit) * self._scale
        for capacity, counts in self._mixes(range(len(self._sizes)), lambda *_: True):
            if capacity:
                yield start / self._scale, counts
            if (start := capacity) >= end:
                return

    def _mixes(
        self, kinds: Sequence[int], worth_extending: Callable[[int, int, Counts], bool]
    ) -> Iterator[tuple[int, Counts]]:
        """Mixes of `kinds` by rising cost, each holding more than all the cheaper ones."""
        waiting, largest = [(0, 0, 0, (0,) * len(self._sizes))], -1
        for _ in range(MOST_MIXES * len(self._sizes)):
            if not waiting:
                return
            cost, negated, pieces, counts = heapq.heappop(waiting)
            if -negated > largest:
                largest = -negated
                yield largest, counts
                for kind in kinds if worth_extending(largest, cost, counts) else ():
                    larger = (cost + self._prices[kind], negated - self._sizes[kind], pieces + 1)
                    heapq.heappush(waiting, (*larger, _plus(counts, kind, 1)))
        capacities = ", ".join(f"{size / self._scale:g}" for size in self._sizes)
        raise InputError(
            f"Modules of capacity {capacities} mix in over {MOST_MIXES:,} useful ways. "
            "Round the capacities, or leave out the smallest module."
        )


def _plus(counts: Counts, kind: int, more: int) -> Counts:
    return (*counts[:kind], counts[kind] + more, *counts[kind + 1 :])


def price_of(counts: Counts, prices: Sequence[float]) -> float:
    """What so many of each module cost."""
    return math.fsum(count * price for count, price in zip(counts, prices, strict=True))


packing = lru_cache(maxsize=1024)(Packing)


@lru_cache(maxsize=1024)
def outer_steps(
    capacities: tuple[float, ...], prices: tuple[float, ...], limit: float
) -> list[tuple[float, Counts]]:
    """The steps below `limit` that the least concave function above the staircase touches."""
    steps = dict(packing(capacities, prices).steps(limit))
    corners: list[Point] = [(flow, price_of(counts, prices)) for flow, counts in steps.items()]
    return [(flow, steps[flow]) for flow, _ in upper_hull(corners)]
