"""Checks on the arrays that callers pass."""

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Floats
from femfat.errors import InputError


def vector(
    values: ArrayLike, name: str, *, above: float = -np.inf, least: float = -np.inf
) -> Floats:
    """One row of finite numbers, each over `above` and at `least`. Messages count from 1."""
    refuse_complex(values, name)
    try:
        if type(values) is not np.ndarray:  # which has no mask, so numpy.ma need not be imported
            values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("expected a list of numbers", name) from None
    if array.ndim != 1:
        raise InputError(f"has the shape {array.shape}; expected one list of numbers", name)
    good = np.isfinite(array)
    if max(above, least) > -np.inf:
        good &= (array > above) & (array >= least)
    if not good.all():
        first = int(good.argmin())
        bound = f" above {above:g}" if above > -np.inf else ""
        bound += f" of at least {least:g}" if least > -np.inf else ""
        raise InputError(
            f"value {first + 1:,} is {array[first]:g}; expected a finite number{bound}", name
        )
    return np.asarray(array)


def refuse_complex(values: ArrayLike, name: str) -> None:
    """numpy would drop the imaginary parts with no more than a warning."""
    try:
        is_complex = np.iscomplexobj(values)
    except (TypeError, ValueError):  # No array at all, which the caller's conversion tells.
        return
    if is_complex:
        problem = "has complex numbers; expected real ones, such as their real parts"
        raise InputError(problem, name)


def same_length(**arrays: ArrayLike) -> None:
    """Refuse arrays that do not pair up, naming each by its keyword."""
    sizes = {name: np.size(array) for name, array in arrays.items()}
    if len(set(sizes.values())) > 1:
        listing = ", ".join(f"{name} has {size:,}" for name, size in sizes.items())
        raise InputError(f"expected as many values in each, but {listing}")
