"""Price lists whose cheapest entry applies."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from planner.model.errors import InputError
from planner.model.tariff import Offer, Tariff
from planner.model.tariffs import text as form

_PLUS = re.compile(r"(?<![0-9.][eE])\+")
_PER_UNIT = re.compile(r"(/ ?unit|per[ -]unit|\* ?flow|x)$", re.IGNORECASE)


class Tier(NamedTuple):
    """`fixed` once, plus `per_unit` for each unit of the link's whole flow."""

    fixed: float
    per_unit: float
    name: str = ""


@dataclass(frozen=True, init=False)
class Tiers(Tariff):
    """The cheapest of several tiers: `tiers: Lease = 8/unit | Own fibre = 500 + 2/unit`."""

    tiers: tuple[Tier, ...]

    def __init__(self, tiers: Iterable[Tier | tuple[float, float] | tuple[float, float, str]]):
        checked = tuple(
            Tier(
                form.amount(fixed, f"the fixed price of tier {number}"),
                form.amount(per_unit, f"the unit price of tier {number}"),
                str(name),
            )
            for number, (fixed, per_unit, name) in enumerate((Tier(*tier) for tier in tiers), 1)
        )
        form.require_count(checked, "tiers", "tiers: 8/unit | 500 + 2/unit")
        object.__setattr__(self, "tiers", checked)

    @classmethod
    def parse(cls, parts: list[str]) -> "Tiers":
        """Read parts like `Name = 500 + 2/unit`. The name and either price may be left out."""
        return cls(_read_tier(part, number) for number, part in enumerate(parts, 1))

    def text(self) -> str:
        return form.join_parts(
            "tiers",
            (
                (f"{form.write_name(name)} = " if name else "")
                + f"{form.write_number(fixed)} + {form.write_number(per_unit)}/unit"
                for fixed, per_unit, name in self.tiers
            ),
        )

    def offers(self, smallest_flow: float, largest_flow: float) -> list[Offer]:
        return [
            Offer(fixed, per_unit, name or f"tier {number}")
            for number, (fixed, per_unit, name) in enumerate(self.tiers, 1)
        ]

    def cost(self, flow: float) -> float:
        return min(tier.fixed + tier.per_unit * flow for tier in self.tiers)

    def scaled(self, buy: float, rent: float | None = None) -> "Tiers":
        rent = buy if rent is None else rent
        return Tiers(
            (form.times(fixed, buy), form.times(per_unit, rent), name)
            for fixed, per_unit, name in self.tiers
        )

    def when_existing(self) -> "Tiers":
        """The lowest fixed price is sunk; a higher tier costs the difference."""
        sunk = self.cost(0)
        return Tiers(tier._replace(fixed=tier.fixed - sunk) for tier in self.tiers)


def _read_tier(part: str, number: int) -> Tier:
    name, _, price = part.rpartition("=")
    prices: dict[str, float] = {}
    for term in _PLUS.split(price):
        digits, per_unit = _PER_UNIT.subn("", term.strip())
        kind = "unit" if per_unit else "fixed"
        if kind in prices:
            raise InputError(f"Tier {number} has two {kind} prices. Write it as '500 + 2/unit'.")
        prices[kind] = form.read_number(digits, f"the {kind} price of tier {number}")
    return Tier(prices.get("fixed", 0.0), prices.get("unit", 0.0), form.read_name(name))


@dataclass(frozen=True)
class RentOrBuy(Tariff):
    """Pay `rent` for each unit, or `buy` once and nothing more: `rent-or-buy: rent 3 | buy 100`."""

    buy: float
    rent: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "buy", form.amount(self.buy, "the price to buy"))
        object.__setattr__(self, "rent", form.amount(self.rent, "the rent"))

    @classmethod
    def parse(cls, parts: list[str]) -> "RentOrBuy":
        """Read the parts `rent 3` and `buy 100`."""
        prices, others = form.read_settings(parts, ("rent", "buy"))
        if others or len(prices) < 2:
            raise InputError("Give both prices and no more: 'rent-or-buy: rent 3 | buy 100'.")
        return cls(
            form.read_number(prices["buy"], "the price to buy"),
            form.read_number(_PER_UNIT.sub("", prices["rent"]), "the rent"),
        )

    def text(self) -> str:
        rent, buy = form.write_number(self.rent), form.write_number(self.buy)
        return form.join_parts("rent-or-buy", [f"rent {rent}", f"buy {buy}"])

    def offers(self, smallest_flow: float, largest_flow: float) -> list[Offer]:
        return [Offer(0.0, self.rent, "rented"), Offer(self.buy, 0.0, "bought")]

    def cost(self, flow: float) -> float:
        return min(self.buy, self.rent * flow)

    def scaled(self, buy: float, rent: float | None = None) -> "RentOrBuy":
        rent = buy if rent is None else rent
        return RentOrBuy(form.times(self.buy, buy), form.times(self.rent, rent))

    def when_existing(self) -> Tiers:
        """It has been bought."""
        return Tiers([(0.0, 0.0, "owned")])

    def when_required(self) -> Tiers:
        """To build it is to buy it."""
        return Tiers([(self.buy, 0.0, "bought")])
