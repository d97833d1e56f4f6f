"""Compiling a loop with numba. Importing this module imports numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **options: Any) -> F:
    """Compile a function at its first call, and keep the code on disk where that is possible.

    The code releases the interpreter's lock. `options` are those of `numba.njit`.
    """
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # There is no folder to keep the cache in.
        return cast(F, numba.njit(nogil=True, **options)(function))
