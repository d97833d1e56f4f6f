"""The unit in which an unlikely number may have been typed."""

import math
from typing import TypeAlias

from femfat.us_units import INCH, KIP, KSI, PSI

Usual: TypeAlias = tuple[float, float]
"""The least and the greatest magnitude that a key has in practice, apart from zero."""

# The size of other units in ours, the most common slip first.
_OTHER_UNITS = {
    "mm": {"metres": 1e3, "inches": INCH, "centimetres": 10.0, "micrometres": 1e-3},
    "MPa": {
        "GPa": 1e3,
        "ksi": KSI,
        "kN/cm²": 10.0,
        "Pa": 1e-6,
        "psi": PSI,
        "kPa": 1e-3,
        "kgf/cm²": 0.0980665,
    },
    "N/mm": {"N/m": 1e-3},
    "N": {"kN": 1e3, "kips": KIP},
    "N/mm^1.5": {"MPa√m": math.sqrt(1000), "ksi√in": KSI * math.sqrt(INCH)},
    "degrees": {"radians": math.degrees(1)},
}


def is_usual(value: float, usual: Usual) -> bool:
    """Whether a number is zero, or of a magnitude that occurs in practice."""
    return value == 0 or usual[0] <= abs(value) <= usual[1]


def unit_hint(numbers: list[tuple[float, Usual]], unit: str) -> str:
    """A question that names the units in which all the numbers would be usual; or nothing."""
    first = numbers[0][0]
    guesses = [
        f"{name} ({first:g} would be {first * size:.6g} {unit})"
        for name, size in _OTHER_UNITS.get(unit, {}).items()
        # Where small numbers are usual too, only a fair size tells of the unit.
        if all((low or high / 1000) <= abs(value) * size <= high for value, (low, high) in numbers)
    ]
    return f"; is the unit {' or '.join(guesses[:2])}?" if guesses else ""
