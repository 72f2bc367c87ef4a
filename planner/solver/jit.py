"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function`, cached on disk and free of the GIL. No fast-math: bounds must hold."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
