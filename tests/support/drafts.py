"""Small drafts, completed."""

import pytest

from planner.model.errors import InputError
from planner.model.records import draft_from_records
from planner.prepare import Completion, complete


def completed(links, demands=(), sites=None, **options):
    """The network, and all that was said while completing it."""
    draft = complete(draft_from_records(links, demands, sites), Completion(**options))
    return draft.build(), "\n".join(draft.notes + draft.warnings)


def refusal(links, demands=(), sites=None, **options):
    """The one problem that stops the build."""
    with pytest.raises(InputError) as caught:
        completed(links, demands, sites, **options)
    (problem,) = caught.value.problems
    return problem
