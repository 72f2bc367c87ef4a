"""Errors whose text is written for users: the place, the cause and the mend."""

from collections.abc import Iterable, Sequence

OFFENDERS_SHOWN = 12


class PlannerError(Exception):
    """Base of every error that the command line prints without a traceback."""


class InputError(PlannerError):
    """The input cannot be planned. `problems` holds one entry for each broken rule."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        lines = "".join(f"\n- {problem}" for problem in self.problems)
        return f"{len(self.problems)} problems in the input:{lines}"


class PlanCheckError(PlannerError):
    """A plan does not hold up against its network."""


def listing(offenders: Sequence[str], total: int | None = None) -> str:
    """Join the first few offenders and count the rest of `total`."""
    shown = offenders[:OFFENDERS_SHOWN]
    hidden = (len(offenders) if total is None else total) - len(shown)
    return ", ".join(shown) + (f" and {hidden:,} more" if hidden > 0 else "")
