"""The tests of steps 2(f)iii and 2(j). The guarantee rests on these, not on who found the tree."""

from typing import NamedTuple

from planner.solver.approx.kmst import repeats
from planner.solver.approx.sub_kmst import SLACK, buy_factor, radius_factor
from planner.solver.options import ApproxForm


class Limits(NamedTuple):
    """What one call of KMST or sub-KMST asks for, and what its tree must meet."""

    k: float
    diameter: float  # D
    budget_per_weight: float  # a call for k' terminals has B = k' times this
    least_weight: float
    most_buy_density: float
    most_radius: float

    def met_by(self, weight: float, buy_cost: float, radius: float) -> bool:
        """The size, density and radius tests."""
        return (
            weight >= self.least_weight
            and buy_cost <= self.most_buy_density * weight
            and radius <= self.most_radius
        )


def limits(form: ApproxForm, k: float, diameter: float, opt_b: float, alpha: float) -> Limits:
    """The limits that the proved routine meets whenever Lemma 5.3 or 5.4 promises a tree.

    The promised tree has buy density 16·opt_B/α', and some k' is within half of its weight.
    """
    budget_per_weight = 32 * opt_b / alpha
    if form == "kmst":  # §4
        least_weight, loss = k, repeats(alpha)
    else:  # §5.1
        least_weight, loss = k / 8, 8
    margin = 1 + 2 * SLACK
    return Limits(
        k,
        diameter,
        budget_per_weight,
        least_weight / margin,
        margin * loss * buy_factor(alpha, alpha) * budget_per_weight,
        margin * radius_factor(alpha) * diameter,
    )
