"""Let several commands share one set of flags, which typer cannot do by itself."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each dataclass parameter of `command` into one flag for each of its fields."""
    parameters = list(inspect.signature(command, eval_str=True).parameters.values())
    groups: dict[str, Any] = {
        p.name: p.annotation for p in parameters if dataclasses.is_dataclass(p.annotation)
    }
    flags = {
        name: inspect.signature(group, eval_str=True).parameters for name, group in groups.items()
    }
    spread = [p for p in parameters if p.name not in groups]
    spread += [flag for group in flags.values() for flag in group.values()]

    @functools.wraps(command)
    def gathered(**values: Any) -> None:
        built = {
            name: group(**{flag: values.pop(flag) for flag in flags[name]})
            for name, group in groups.items()
        }
        command(**values, **built)

    keywords = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in spread]
    gathered.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    gathered.__annotations__ = {p.name: p.annotation for p in spread}
    return gathered
