"""How the kernels are compiled: on first use, and cached on disk where that is possible."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so Numba's reference counting would only slow them and their compiling.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """A function that Python calls. It releases the GIL.

    Numba renews the cache only when the kernel's own file changes, so it calls nothing in another.
    """
    try:
        return cast("_Function", njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder for the cache can be written to.
        return cast("_Function", njit(nogil=True, **_OPTIONS)(function))


def subroutine(function: _Function) -> _Function:
    """A function that only kernels call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast("_Function", njit(**options)(function))


def inlined(function: _Function) -> _Function:
    """A subroutine that is copied into its callers, since passing it many arrays is slow."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast("_Function", njit(**options)(function))
