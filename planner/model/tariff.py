"""What a link costs when one buy and one rent figure cannot say it."""

from abc import ABC, abstractmethod
from typing import NamedTuple


class Offer(NamedTuple):
    """One straight line of a price: `buy` once, plus `rent` for each unit of flow."""

    buy: float
    rent: float
    label: str

    def cost(self, flow: float) -> float:
        """What carrying `flow` on this offer costs."""
        return self.buy + self.rent * flow


class Equipment(NamedTuple):
    """What carrying a flow really costs, where the offers only approximate it."""

    cost: float
    description: str


class Tariff(ABC):
    """A concave price, planned as the cheapest of several offers (paper §6)."""

    @abstractmethod
    def offers(self, smallest_flow: float, largest_flow: float) -> list[Offer]:
        """The lines whose minimum is the planning cost of any flow in the given range."""

    @abstractmethod
    def text(self) -> str:
        """The one-line form that files and Neo4j hold. `parse_tariff` reads it back exactly."""

    @abstractmethod
    def cost(self, flow: float) -> float:
        """The true cost of having the link and carrying `flow`, which may be 0."""

    @abstractmethod
    def scaled(self, buy: float, rent: float | None = None) -> "Tariff":
        """This tariff with one-off prices times `buy` and the rest times `rent` (or `buy`)."""

    @abstractmethod
    def when_existing(self) -> "Tariff":
        """What is left to pay on a link that is already there."""

    def when_required(self) -> "Tariff":
        """What a link that must be built is priced by."""
        return self

    def equipment(self, flow: float) -> Equipment | None:
        """The true cost of `flow`, or None if the offers are exact."""
        return None

    def __str__(self) -> str:
        return self.text()
