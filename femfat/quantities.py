"""Numbers that are typed with a unit, such as "0.75 in", and the one table of units."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Self, TypeAlias

from femfat import us_units
from femfat.errors import InputError

Powers: TypeAlias = tuple[float, ...]
"""A dimension, as the powers of force, length, angle, time and cycles."""

# Each kind of quantity: its dimension, and units to suggest.
_KINDS: dict[str, tuple[Powers, str]] = {
    "length": ((0, 1, 0, 0, 0), "mm, cm, m, in or ft"),
    "stress": ((1, -2, 0, 0, 0), "MPa, GPa, ksi or psi"),
    "force": ((1, 0, 0, 0, 0), "N, kN, kip or lbf"),
    "force per length": ((1, -1, 0, 0, 0), "N/mm, kN/m, kip/in or kip/ft"),
    "moment": ((1, 1, 0, 0, 0), "N mm, kN m or kip in"),
    "stress intensity": ((1, -1.5, 0, 0, 0), "N/mm^1.5, MPa sqrt(m) or ksi sqrt(in)"),
    "area": ((0, 2, 0, 0, 0), "mm2 or in2"),
    "angle": ((0, 0, 1, 0, 0), "deg or rad"),
    "time": ((0, 0, 0, 1, 0), "s, min, h or years"),
    "cycles": ((0, 0, 0, 0, 1), "cycles or Mcycles"),
    "growth rate": ((0, 1, 0, 0, -1), "mm/cycle, m/cycle or in/cycle"),
    "strain": ((0, 0, 0, 0, 0), "mm/mm, % or microstrain"),
}
_LONGEST = 80
# A fraction comes first, since inches are written 3/4, 1 1/2 and 1-1/2.
_TYPED = re.compile(
    r"(?P<sign>[-+]?)(?:(?:(?P<whole>\d+)[ -])?(?P<over>\d+)/(?P<under>[1-9]\d*)"
    r"|(?P<decimal>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)) ?(?P<unit>[^\d ,./+-].*)",
    re.ASCII,
)
_FACTOR = re.compile(
    r"[ *·⋅×.-]*(?P<root>√)?(?P<name>[^\W\d]+|[\"'′°%‰]+)(?:\^?(?P<power>-?\d(?:\.\d+)?))?\.?"
)
_RESPELLINGS = {
    r"\*\*": "^",
    r" per ": "/",
    r"(?:sqrt|√) ?(?:\((\w+)\)|([a-z]+))": r"√\1\2",
    r"\^\(?1/2\)?": "^0.5",
    r"\^\(?3/2\)?": "^1.5",
    r"\^\((-?[\d.]+)\)": r"^\1",
}


@dataclass(frozen=True)
class Unit:
    """A unit as it was typed, its dimension, and its size in N, mm, degrees and seconds."""

    text: str
    powers: Powers
    size: float

    @property
    def kind(self) -> str:
        """Such as "length"; empty for a dimension that has no name."""
        return next((kind for kind, (powers, _) in _KINDS.items() if powers == self.powers), "")


class Quantity(float):
    """A number in N, mm and degrees that remembers its unit, until a key's own unit is known."""

    unit: Unit

    @classmethod
    def of(cls, amount: float, unit: Unit) -> Self:
        """`amount` is in N, mm and degrees already."""
        quantity = cls(_rounded(amount))
        quantity.unit = unit
        return quantity


@cache
def spellings(after_a_number: bool = False) -> dict[str, tuple[str, float]]:
    """What each spelling of a unit measures, and its size. Spellings are in lower case."""
    import tomllib

    path = Path(__file__).parent / "data" / "units.toml"
    anywhere = tomllib.loads(path.read_text(encoding="utf-8"))
    further = anywhere.pop("after_a_number")
    return {
        spelling: (kind, getattr(us_units, size) if isinstance(size, str) else size)
        for table in ([anywhere, further] if after_a_number else [anywhere])
        for kind, units in table.items()
        for size, names in units
        for spelling in names.split()
    }


@lru_cache(maxsize=256)
def unit_named(text: str) -> Unit | None:
    """A unit of the table, or a product or quotient of them. None if it is not known."""
    word = _plain(text)
    # The table has no capitals, and would take these for mega and milli.
    if re.search(r"\b(mN|Mm)(?![a-zA-Z])", word):
        return None
    word = word.casefold()
    for pattern, replacement in _RESPELLINGS.items():
        word = re.sub(pattern, replacement, word)
    factors = [(word.replace("^", ""), 1.0)]
    known = spellings(after_a_number=True)
    if factors[0][0] not in known:
        factors = _factors(word)
    if not factors or any(name not in known for name, _ in factors):
        return None
    powers = [0.0] * 5
    size = 1.0
    for name, power in factors:
        kind, own_size = known[name]
        powers = [sum_ + power * own for sum_, own in zip(powers, _KINDS[kind][0], strict=True)]
        size *= own_size**power
    return Unit(text, tuple(powers), size)


def _factors(word: str) -> list[tuple[str, float]]:
    """The names in a unit such as "kip/in^2", with their powers. Empty if it has another form."""
    factors = []
    for position, part in enumerate(word.split("/")):
        part = part.strip()
        if not part or _FACTOR.sub("", part):
            return []
        for found in _FACTOR.finditer(part):
            power = float(found["power"] or 1) * (0.5 if found["root"] else 1)
            factors.append((found["name"], -power if position else power))
    return factors if len(factors) <= 4 else []


def has_unit(value: Any) -> bool:
    """Whether a value is a Quantity, or text that is a number followed by something else."""
    return isinstance(value, Quantity) or (isinstance(value, str) and bool(_typed(value)))


def as_quantity(value: str | Quantity, advice: str = "") -> Quantity:
    """Text such as "0.75 in" in N, mm and degrees. `advice` ends the refusal of an unknown unit."""
    if isinstance(value, Quantity):
        return value
    found = _typed(value)
    if not found:
        raise InputError(f"got {value!r}; expected a number and its unit")
    unit = unit_named(found["unit"])
    if unit is None:
        raise InputError(f"got {value!r}, but the unit '{found['unit']}' is not known{advice}")
    if found["decimal"]:
        amount = float(found["decimal"])
    else:
        amount = int(found["whole"] or 0) + int(found["over"]) / int(found["under"])
    return Quantity.of((-amount if found["sign"] == "-" else amount) * unit.size, unit)


def in_unit(value: str | Quantity, unit: str) -> float:
    """A number with a unit, as a plain number in `unit`. Another dimension is refused.

    >>> in_unit("3/4 in", "mm")
    19.05
    """
    got = f"got {value!r}" if isinstance(value, str) else f"got a value in {value.unit.text}"
    wanted = unit_named(unit) if unit else None
    if wanted is None:
        own = f" ({unit})" if unit else ", since this key has no unit"
        raise InputError(f"{got}; expected a plain number{own}")
    examples = _KINDS[wanted.kind][1] if wanted.kind else unit
    advice = f"; expected a unit of {wanted.kind or 'that dimension'}, such as {examples}"
    quantity = as_quantity(value, advice)
    if quantity.unit.powers != wanted.powers:
        kind = quantity.unit.kind or "another dimension"
        raise InputError(f"{got}, but {quantity.unit.text} is a unit of {kind}{advice}")
    return _rounded(quantity / wanted.size)


def _typed(text: str) -> re.Match[str] | None:
    found = _TYPED.fullmatch(_plain(text)) if len(text) <= _LONGEST else None
    # In "1e3", the exponent is no unit.
    return None if found and re.fullmatch(r"[eE][-+]?\d+", found["unit"]) else found


def _plain(text: str) -> str:
    """With single spaces, and with ordinary signs, exponents and fractions."""
    text = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text)  # Otherwise 1½ would become 11/2.
    text = re.sub("(?<=[0-9])(?=[⁻⁰¹²³⁴-⁹])", "^", text)  # And 10³ would become 103.
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−⁄", "-/"))
    return " ".join(text.split())


def _rounded(amount: float) -> float:
    """So that 0.75 in is the 19.05 mm that one types, and not 19.049999999999997."""
    return float(f"{amount:.15g}") if math.isfinite(amount) else float(amount)
