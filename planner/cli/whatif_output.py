"""What `compare` and `sweep` print, as text and as JSON."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from planner.cli.output import say
from planner.cli.rows import Rows, print_table
from planner.model.difference import compare_plans
from planner.model.errors import listing
from planner.model.plan import ChosenLink, Plan
from planner.report.figures import amount, counted, percent_above, percent_change, signed
from planner.whatif.keepers import Keeper, TagKeeper
from planner.whatif.sweep import Outcome, Sweep

ROWS_SHOWN = 20
BAR_WIDTH = 24
_FIGURES = ("cost", "buy_cost", "rent_cost", "true_cost", "lower_bound", "gap")
_PLANNING_COSTS = "Costs, bounds and gaps are planning costs; the true cost has whole modules."


def comparison_data(before: Plan, after: Plan) -> dict[str, Any]:
    """The whole difference as plain data."""
    difference = compare_plans(before, after)
    return {
        "before": _figures(before),
        "after": _figures(after),
        "cost_change": difference.cost_change,
        "buy_change": difference.buy_change,
        "rent_change": difference.rent_change,
        "added": [asdict(link) for link in difference.added],
        "dropped": [asdict(link) for link in difference.dropped],
        "changed": [
            {"id": new.id, "before": asdict(old), "after": asdict(new)}
            for old, new in difference.changed
        ],
        "rerouted": [
            {"demand": new.demand, "volume": new.volume, "before": old.links, "after": new.links}
            for old, new in difference.rerouted
        ],
        "demands_added": [route.demand for route in difference.demands_added],
        "demands_dropped": [route.demand for route in difference.demands_dropped],
    }


def print_comparison(before: Plan, after: Plan, names: tuple[str, str]) -> None:
    """The change in cost, then links added and dropped, flows moved and demands rerouted."""
    difference = compare_plans(before, after)
    say(f"From {names[0]} to {names[1]}")
    for label, name in (
        ("Cost", "cost"),
        ("  buy", "buy_cost"),
        ("  rent", "rent_cost"),
        ("True cost", "true_cost"),
    ):
        old, new = getattr(before, name), getattr(after, name)
        if old is not None or new is not None:
            old, new = before.cost if old is None else old, after.cost if new is None else new
            change = signed(new - old) + (f", {percent_change(old, new)}" if old else "")
            print(f"{label:<10} {amount(old)} -> {amount(new)} ({change})")
    if before.true_cost is not None or after.true_cost is not None:
        print(_PLANNING_COSTS)
    cheaper, dearer = sorted((before, after), key=lambda plan: plan.cost)
    if dearer.lower_bound < cheaper.cost < dearer.cost:
        print("The change is within the dearer plan's gap: a longer search might reverse it.")
    if difference.demands_added or difference.demands_dropped:
        new_ones, gone = len(difference.demands_added), len(difference.demands_dropped)
        print(f"The plans carry different demands: {new_ones:,} added, {gone:,} dropped.")
    _section("Links added", [_link_row(link) for link in difference.added])
    _section("Links dropped", [_link_row(link) for link in difference.dropped])
    moved = [
        {
            **_named(new),
            "Flow before": old.flow,
            "Flow after": new.flow,
            "Offer": _either(old.offer, new.offer),
            "Equipment": _either(old.equipment, new.equipment),
        }
        for old, new in difference.changed
    ]
    _section("Flows moved", moved)
    rerouted = [
        {
            "Demand": new.demand,
            "Volume": new.volume,
            "Links before": _path(old.links),
            "Links after": _path(new.links),
        }
        for old, new in difference.rerouted
    ]
    _section("Demands rerouted", rerouted)


def sweep_data(sweep: Sweep, keepers: Sequence[Keeper]) -> dict[str, Any]:
    """Each scenario's figures and places, and the links that all build."""

    def entry(outcome: Outcome) -> dict[str, Any]:
        name, plan = outcome.scenario.name, outcome.plan
        data = {"name": name, "changes": str(outcome.scenario), "error": outcome.error}
        if plan is None:
            return data
        places = {_place_word(keeper): keeper.place(name) for keeper in keepers}
        links = [link.id for link in plan.links]
        kept = {} if outcome.error else places
        return {**data, **kept, "reused": outcome.reused, **_figures(plan), "links": links}

    return {
        "scenarios": [entry(outcome) for outcome in sweep.outcomes],
        "common_links": [link.id for link in sweep.common_links],
        "interrupted": sweep.interrupted,
    }


def print_sweep(sweep: Sweep) -> None:
    """The table with a bar for each cost, the links that all build, and what failed."""
    if plans := sweep.plans:
        first, dearest = next(iter(plans.values())), max(plan.cost for plan in plans.values())
        rows: Rows = [
            {
                "Scenario": name,
                "Cost": plan.cost,
                "Change": "" if plan is first else percent_change(first.cost, plan.cost),
                "True cost": plan.true_cost,
                "Above best": f"<= {percent_above(plan.cost, plan.lower_bound) or '?'}",
                "Links": len(plan.links),
                "Cost chart": "#" * round(BAR_WIDTH * plan.cost / (dearest or 1)),
            }
            for name, plan in plans.items()
        ]
        print_table(list(rows[0]), rows)
        if any(plan.true_cost is not None for plan in plans.values()):
            print(_PLANNING_COSTS)
        which = "every scenario" + ("" if len(plans) == len(sweep.outcomes) else " with a plan")
        common = sorted(sweep.common_links, key=lambda link: -link.flow)
        _section(f"Links that {which} builds", [_named(link) for link in common])
    if failed := [outcome for outcome in sweep.outcomes if outcome.error]:
        print(f"\nNot finished: {counted(len(failed), 'scenario')}")
        names_by_cause = defaultdict(list)
        for outcome in failed:
            names_by_cause[outcome.error].append(outcome.scenario.name)
        say(*(f"{listing(names)}: {cause}" for cause, names in names_by_cause.items()))


def _place_word(keeper: Keeper) -> str:
    return "tag" if isinstance(keeper, TagKeeper) else "file"


def _figures(plan: Plan) -> dict[str, float | None]:
    return {name: getattr(plan, name) for name in _FIGURES}


def _named(link: ChosenLink) -> dict[str, Any]:
    return {"Link": link.id, "Between": f"{link.source} - {link.target}"}


def _link_row(link: ChosenLink) -> dict[str, Any]:
    figures = {"Flow": link.flow, "Cost": link.buy_cost + link.rent_cost}
    return {**_named(link), **figures, "Offer": link.offer, "Equipment": link.equipment}


def _either(old: str | None, new: str | None) -> str | None:
    return new if old == new else f"{old or 'none'} -> {new or 'none'}"


def _path(links: list[str]) -> list[str]:
    return links if len(links) <= 4 else [links[0], f"({len(links) - 2} more)", links[-1]]


def _section(title: str, rows: Rows) -> None:
    print(f"\n{title}: {f'{len(rows):,}' if rows else 'none'}")
    if rows:
        print_table(list(rows[0]), rows[:ROWS_SHOWN])
    if len(rows) > ROWS_SHOWN:
        print(f"and {len(rows) - ROWS_SHOWN:,} more; --json lists all")
