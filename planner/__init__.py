"""Buy-at-bulk network planning on Neo4j. Names load on first use, so commands start quickly."""

import importlib
from typing import TYPE_CHECKING, Any

_HOMES = {
    "planner.formats.export": ["export"],
    "planner.formats.plan_file": ["load_plan", "save_plan"],
    "planner.formats.read": ["ReadOptions", "read_network"],
    "planner.model.check": ["check_plan"],
    "planner.model.errors": ["InputError", "PlannerError"],
    "planner.model.network": ["Network", "Status"],
    "planner.model.plan": ["Plan"],
    "planner.model.records": ["Demand", "Link", "Site"],
    "planner.model.tariffs": ["parse_tariff"],
    "planner.connecting": ["connect"],
    "planner.report.page": ["write_report"],
    "planner.solver.options": ["SolveOptions"],
    "planner.solver.solve": ["solve"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_HOME_OF)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'planner' has no attribute {name!r}")
        return getattr(importlib.import_module(_HOME_OF[name]), name)
