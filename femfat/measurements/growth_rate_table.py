"""A table's column of crack growth rates, da/dN."""

import re
from collections.abc import Mapping

from femfat.arrays import Floats
from femfat.errors import InputError
from femfat.measurements.columns import require
from femfat.spec import checked, choice
from femfat.tables.numerals import normalized
from femfat.tables.reader import Table
from femfat.us_units import INCH

RATE_UNITS = {"mm": 1.0, "m": 1e3, "in": INCH, "um": 1e-3, "nm": 1e-6}
_PER_CYCLE = re.compile(
    r"(?<![^\W\d_])(?P<length>mm|m|cm|inch|in|[uμ]m|nm)\.?[ _]*(?:/|per|(?=cyc))[ _]*"
    r"(?:cycles?|cyc\.?|cy|c|n|lw|ls|zyklus)(?![^\W\d_])"
)
_OTHER_LENGTHS = {"inch": INCH, "μm": 1e-3, "cm": 10.0}
_FASTEST = 100.0


def read_rates(
    table: Table, column: str, rate_unit: str | None, units: Mapping[str, str]
) -> tuple[Floats, list[str]]:
    """The rates in mm per cycle, and warnings. `units` are those that the caller gave.

    The heading's own unit holds. `rate_unit` supplies a missing one, and may not name another.
    """
    name = table.name(column)
    place = f"column '{name}'"
    stated = [text for key, text in units.items() if table.name(key) == name]
    heading = normalized(stated[0] if stated else f"{name} {table.units_row[name]}").casefold()
    if re.search(r"(?<![a-z])(?:log|lg|ln)", heading):
        raise InputError("holds logarithms; expected the rates themselves", place, table.file)
    size = RATE_UNITS[checked("rate_unit", rate_unit, choice(*RATE_UNITS))] if rate_unit else None
    if found := _PER_CYCLE.search(heading):
        own = (RATE_UNITS | _OTHER_LENGTHS)[found["length"]]
        if size not in (None, own):
            problem = f"'{rate_unit}' disagrees with the table's '{found[0]}'"
            raise InputError(problem, "--rate-unit", table.file)
        size = own
    if size is None:
        problem = f"is missing; expected the length per cycle: {', '.join(RATE_UNITS)}"
        raise InputError(problem, "--rate-unit", table.file)
    # "da/dN x 10^6" may mean that the numbers are a million times too large, or too small.
    if re.search(r"(?<![\w.])(?:[x×] ?)?(?:10 ?\^? ?[-−]?\d|1?e[-+−]?\d)|[x×] ?10", heading):
        problem = "has a power of ten in its heading; write the rates out, or state their unit"
        raise InputError(f"{problem}, as in --unit '{name}=nm/cycle'", place, table.file)
    values = table.numbers(column, "as written")
    require(table, column, values, abs(values) * size <= _FASTEST, "at most 100 mm per cycle")
    warnings = [] if size == 1 else [f"{place} was multiplied by {size:g} to mm per cycle"]
    return size * values, warnings
