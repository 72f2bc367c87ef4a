"""A concave curve given by its breakpoints."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from planner.model.errors import InputError
from planner.model.tariff import Offer, Tariff
from planner.model.tariffs import text as form
from planner.model.tariffs.hull import Point, hull_lines, upper_hull

_EXAMPLE = "curve: 10 -> 100 | 50 -> 300"
_ROUNDING = 1e-12


@dataclass(frozen=True, init=False)
class Curve(Tariff):
    """Straight lines between (flow, total cost) points: `curve: 10 -> 100 | 50 -> 300`.

    It starts at (0, 0) unless a point at flow 0 gives a fixed charge. Its last slope goes on.
    """

    points: tuple[Point, ...]

    def __init__(self, points: Iterable[Point]):
        checked = sorted(
            (
                form.amount(flow, f"the flow of point {number}"),
                form.amount(cost, f"the cost of point {number}"),
            )
            for number, (flow, cost) in enumerate(points, 1)
        )
        form.require_count([flow for flow, _ in checked if flow], "points above flow 0", _EXAMPLE)
        if checked[0][0] > 0:
            checked.insert(0, (0.0, 0.0))
        _require_rising(checked)
        _require_concave(checked)
        object.__setattr__(self, "points", tuple(checked))

    @classmethod
    def parse(cls, parts: list[str]) -> "Curve":
        """Read parts like `10 -> 100`."""
        points = []
        for number, part in enumerate(parts, 1):
            sides = re.split(r"->|→|=|:", part)
            if len(sides) != 2:
                raise InputError(f"Point {number} is {part!r}. Write flow -> cost: {_EXAMPLE!r}.")
            flow = form.read_number(sides[0], f"the flow of point {number}")
            points.append((flow, form.read_number(sides[1], f"the cost of point {number}")))
        return cls(points)

    def text(self) -> str:
        return form.join_parts("curve", (_shown(point) for point in self.points if any(point)))

    def offers(self, smallest_flow: float, largest_flow: float) -> list[Offer]:
        hull = upper_hull(self.points)
        flows = [form.write_number(flow) for flow, _ in hull[:-1]]
        labels = [f"flow {low} to {high}" for low, high in pairwise(flows)]
        labels.append(f"flow above {flows[-1]}")
        return [Offer(*line, label) for line, label in zip(hull_lines(hull), labels, strict=True)]

    def cost(self, flow: float) -> float:
        right = min(max(1, bisect_left(self.points, (flow, 0.0))), len(self.points) - 1)
        return _on_line(self.points[right - 1], self.points[right], flow)

    def scaled(self, buy: float, rent: float | None = None) -> "Curve":
        rent, fixed = buy if rent is None else rent, self.points[0][1]
        if rent == buy:
            return Curve((flow, form.times(cost, buy)) for flow, cost in self.points)
        return Curve((flow, fixed * buy + (cost - fixed) * rent) for flow, cost in self.points)

    def when_existing(self) -> "Curve":
        """The charge at flow 0 is sunk."""
        fixed = self.points[0][1]
        # Rounding that was slight beside the fixed charge must not count as a dent without it.
        return Curve(upper_hull((flow, cost - fixed) for flow, cost in self.points))


def _shown(point: Point) -> str:
    return " -> ".join(map(form.write_number, point))


def _on_line(left: Point, right: Point, flow: float) -> float:
    return left[1] + _slope(left, right) * (flow - left[0])


def _slope(left: Point, right: Point) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])


def _require_rising(points: list[Point]) -> None:
    for left, right in pairwise(points):
        both = f"the point {_shown(left)} to the point {_shown(right)}"
        if left[0] == right[0]:
            raise InputError(f"The flow stays the same from {both}. Give each flow once.")
        if right[1] < left[1]:
            raise InputError(f"The curve falls from {both}. Give total costs, not unit prices.")
        form.amount(_slope(left, right), f"the unit price from {both}")


def _require_concave(points: list[Point]) -> None:
    for left, middle, right in zip(points, points[1:], points[2:], strict=False):
        if middle[1] < _on_line(left, right, middle[0]) * (1 - _ROUNDING):
            raise InputError(
                f"The curve is not concave at the point {_shown(middle)}: a further unit costs "
                f"{_slope(left, middle):.10g} before it and {_slope(middle, right):.10g} from "
                f"there to the point {_shown(right)}. The price of a further unit must never rise: "
                "correct one of these points, or describe steps of capacity as 'modules'."
            )
