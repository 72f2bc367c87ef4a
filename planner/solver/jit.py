"""How hot loops are compiled: cached on disk, free of the GIL, and without fast-math."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba compiles a function anew for each mix of integer types, so callers settle on one.
int32 = cast(Callable[[Any], int], np.int32)
int64 = cast(Callable[[Any], int], np.int64)
# An unsigned index spares numba's test for a negative one.
uint32 = cast(Callable[[Any], int], np.uint32)

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _cached(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so need not count references to arrays.

    Counting them takes most of the time of a small function that is handed a tuple of arrays.
    """
    return _cached(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """A `lean_kernel` that only other kernels may call, which compiles sooner."""
    return cast(Function, numba.njit(_nrt=False, no_cpython_wrapper=True, **_OPTIONS)(function))


def cache_folder() -> Path:
    """Numba notices a change to a kernel's own file only, so each version gets its own folder."""
    base = Path(numba.config.CACHE_DIR or Path(__file__).with_name("__pycache__"))
    return base / f"kernels-{_solver_version()}"


def _cached(function: Function, **options: bool) -> Function:
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _solver_version() -> str:
    """A hash of the files that hold kernels, or the constants and tuples that those use."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    compiled = [text for text in sources if b"kernel" in text or b"NamedTuple" in text]
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:12]
