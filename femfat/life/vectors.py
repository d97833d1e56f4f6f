"""Checks on the arrays that callers pass."""

import numpy as np
from numpy.typing import ArrayLike

from femfat.arrays import Floats
from femfat.errors import InputError


def vector(
    values: ArrayLike, name: str, *, above: float = -np.inf, least: float = -np.inf
) -> Floats:
    """One row of finite numbers, each over `above` and at `least`. Messages count from 1."""
    array = real_array(values, name, "a list of numbers")
    if hasattr(values, "filled"):  # Only a masked array needs the import of numpy.ma.
        array = np.where(np.ma.getmask(values), np.nan, array)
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
    return array


def real_array(
    values: ArrayLike, name: str, expected: str = "a number or an array of numbers"
) -> Floats:
    """Floats in any shape. numpy alone would drop imaginary parts with no more than a warning."""
    try:
        array = np.asarray(values)
        if not np.iscomplexobj(array):
            return array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise InputError(f"expected {expected}", name) from None
    raise InputError("has complex numbers; expected real ones, such as their real parts", name)


def same_length(**arrays: ArrayLike) -> None:
    """Refuse arrays that do not pair up, naming each by its keyword."""
    sizes = {name: np.size(array) for name, array in arrays.items()}
    if len(set(sizes.values())) > 1:
        listing = ", ".join(f"{name} has {size:,}" for name, size in sizes.items())
        raise InputError(f"expected as many values in each, but {listing}")
