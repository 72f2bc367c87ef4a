"""How hot loops are compiled: cached on disk, free of the GIL, and without fast-math."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))


def lean_kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to arrays.

    Counting them takes most of the time of a small function that is handed a tuple of arrays.
    """
    return cast(Function, numba.njit(cache=True, _nrt=False, **_OPTIONS)(function))


def inner_kernel(function: Function) -> Function:
    """A `lean_kernel` that only other kernels may call, which halves the time to compile it."""
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function))
