"""The rooted relaxation of one problem, improved a round at a time."""

import copy
import math
from collections.abc import Callable

import numpy as np

from planner.model.arrays import Floats, Ints
from planner.solver.bound import claims as claiming
from planner.solver.bound.commodities import Commodities
from planner.solver.bound.game import Bushes, move_flows, move_shares
from planner.solver.bound.pricing import Bench, Draft, Priced, carry_entries, make_bench, price
from planner.solver.problem import Graph
from planner.solver.workers import Workers

# Far more than rounding can add to sums of non-negative doubles of any length met here.
SAFETY = 1 - 1e-10
# The game's unit: a good design costs about this much, which keeps singles in range.
GAME_COST = 1e6
DRAFT_ROOM = 100_000


class Relaxation:
    """`bound` never exceeds the cost of a design, counting only the commodities' rent."""

    def __init__(self, graph: Graph, commodities: Commodities, typical_cost: float) -> None:
        self.graph, self.commodities = graph, commodities
        self.unit = GAME_COST / typical_cost
        self.bound = 0.0
        self.paid = 0.0
        self.opened = np.zeros(len(graph.buy), dtype=np.float32)
        self.steps = 0
        self.playing = commodities.joiners
        nothing = np.zeros(len(commodities.start), dtype=np.int32)
        self.bushes = _make_bushes(Priced(np.zeros(0), nothing, nothing, nothing), [])
        self.claims = claiming.no_claims(len(graph.buy))
        self._benches: list[Bench] = []
        payers = np.argsort(commodities.root, kind="stable").astype(np.int32)
        self._all_payers = payers[commodities.root[payers] >= 0]
        self._payers = self._all_payers[self._all_payers & 1 == 1]
        self.fade = 1

    @property
    def entries(self) -> int:
        """The size of the game, to which the time of a step is proportional."""
        return len(self.bushes.arc)

    def admit_demands(self) -> None:
        """Let the demands play, beside the joiners."""
        if self.playing < len(self.commodities.start):
            self.playing = len(self.commodities.start)
            self.steps = min(self.steps, 10)

    def admit_start_trees(self) -> None:
        """Let demands pay through the trees of both their ends: stronger in the end, but slower."""
        self._payers = self._all_payers

    def restricted(self, root: "Relaxation", built: Ints, closed: Ints) -> "Relaxation":
        """A copy for those designs of `root` that hold the links `built` and none of `closed`."""
        other = copy.copy(self)
        buy, rent = root.graph.buy.copy(), root.graph.rent.copy()
        other.paid = root.paid + math.fsum(buy[built].tolist())
        buy[built], rent[closed] = 0.0, np.inf
        other.graph = self.graph._replace(buy=buy, rent=rent)
        other.opened = self.opened.copy()
        other.steps = 40
        other.fade = 1 if self is root else 1
        return other

    def play(self, steps: int, workers: Workers, should_stop: Callable[[], bool]) -> None:
        """Improve the shares on the present bushes."""
        bushes, claims, buy = self.bushes, self.claims, self._game_buy()
        width = max(len(self.graph.first), 2 * int(np.diff(claims.first).max(initial=0)))
        by_commodity, by_link = (
            [(*span, np.empty((4, width), dtype=np.float32)) for span in workers.slices(first)]
            for first in (bushes.first, claims.first)
        )
        for _ in range(steps):
            if should_stop():
                return
            self.steps += 1
            q = 8
            blend = np.float32((q + 1) / (self.steps + q))
            kf = np.float32(max(0.5, 1 - 8 / self.steps**1))
            ks = np.float32(max(0.5, 1 - 0 / self.steps))
            workers.map(lambda job: move_flows(bushes, *job, kf, blend), by_commodity)
            workers.map(
                lambda job: move_shares(bushes, claims, buy, self.opened, *job, ks, blend), by_link
            )

    def prove(self, workers: Workers, should_stop: Callable[[], bool]) -> float:
        """Return what the mean shares prove, and grow the bushes where they leak."""
        count, shares = len(self.commodities.start), self._settled_shares(workers)
        c = self.commodities
        rent_alone = c.volume * c.rent_to_goal[c.row, c.start]
        priced = Priced(rent_alone, *(np.zeros(count, dtype=np.int32) for _ in range(3)))

        def price_span(span: tuple[int, int]) -> list[Draft] | None:
            (low, high), drafts = span, []
            try:
                bench = self._benches.pop()
            except IndexError:
                bench = make_bench(self.graph)
            while low < high and not should_stop():
                draft = Draft(*np.empty((4, len(bench.share) + DRAFT_ROOM), dtype=np.int32))
                state = (self.graph, self.commodities, self.bushes, shares, bench, priced)
                low, written = price(*state, draft, low, high)
                drafts.append(Draft(*(column[:written].copy() for column in draft)))
            self._benches.append(bench)
            return drafts if low == high else None

        batch = max(8, min(1_000_000 // len(self.graph.first), count // 16 + 1000))
        spans = [(low, min(low + batch, self.playing)) for low in range(0, self.playing, batch)]
        drafts = workers.map(price_span, spans)
        if None in drafts:
            return 0.0
        proved = (self.paid + math.fsum(priced.cost.tolist())) * SAFETY
        self.bound = max(self.bound, proved)
        if self.bound < math.inf:
            self._adopt(priced, [draft for some in drafts for draft in some or []], workers)
        if self.fade != 1:
            self.claims.regret[:] *= self.fade
            self.claims.tree_regret[:] *= self.fade
            self.fade = 1
        return proved

    def _game_buy(self) -> np.ndarray:
        return np.minimum(self.graph.buy * self.unit, 1e12).astype(np.float32)

    def _settled_shares(self, workers: Workers) -> Floats:
        claims, shares = self.claims, np.zeros(2 * self.entries)
        lanes = 2 * int(claims.trees.max(initial=0))
        workers.map(
            lambda span: claiming.settle(claims, self.graph.buy, *span, np.empty(lanes), shares),
            workers.slices(claims.first),
        )
        return shares

    def _adopt(self, priced: Priced, drafts: list[Draft], workers: Workers) -> None:
        bushes = _make_bushes(priced, drafts)
        was = np.concatenate([draft.was for draft in drafts])
        moved = np.full(self.entries, -1, dtype=np.int32)
        buy, rent, volume = self._game_buy(), self.graph.rent * self.unit, self.commodities.volume
        workers.map(
            lambda span: carry_entries(self.bushes, bushes, was, moved, volume, buy, rent, *span),
            workers.slices(bushes.first),
        )
        count = np.zeros(len(rent), dtype=np.int32)
        claiming.count_claims(bushes, self._payers, buy, count)
        claims = claiming.no_claims(len(rent), int(count.sum()))
        np.cumsum(count, out=claims.first[1:])
        claiming.deal_claims(bushes, self._payers, buy, claims, claims.first.copy())
        workers.map(
            lambda span: claiming.carry_claims(self.claims, claims, self.commodities, moved, *span),
            workers.slices(claims.first),
        )
        self.bushes, self.claims = bushes, claims


def _make_bushes(priced: Priced, drafts: list[Draft]) -> Bushes:
    first = np.concatenate([[0], np.cumsum(priced.entries)]).astype(np.int32)
    nothing = np.empty(0, dtype=np.int32)
    return Bushes(
        first,
        first[:-1] + priced.usable,
        priced.top,
        *(np.concatenate([nothing, *(draft[column] for draft in drafts)]) for column in range(3)),
        *(np.zeros(first[-1], dtype=np.float32) for _ in range(5)),
        np.zeros(2 * first[-1], dtype=np.float32),
    )
