"""Rows as a readable table, as CSV and as JSON."""

import csv
import io
import json
import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby
from typing import Any, TypeAlias

from femfat.analysis.rows import FORMAT, Row, has_life, ties_with_worst, unit_of
from femfat.analysis.verdict import is_checked
from femfat.display_units import display_unit, displayed
from femfat.methods.base import Method
from femfat.printing.key_names import key_name
from femfat.printing.text import aligned as aligned
from femfat.printing.text import shown as shown
from femfat.spec import kinds_of
from femfat.study.running.runner import Failure

TitledTable: TypeAlias = tuple[str, list[list[str]], int]
"""A title, lines of cells of which two head them, and how many columns hold words."""

_RESISTANCE_LEGEND = (
    "a resistance is the range of the site's own plate stress that a method allows: compare the"
    " methods along a line, not the sites"
)


def as_json(rows: list[Row], failures: list[Failure], **others: list[Row] | Row) -> str:
    """Strict JSON, a row to a line. Any `others` follow, each under its name."""

    def listing(items: Iterable[Any]) -> str:
        lines = ",\n".join(f"  {json.dumps(item, allow_nan=False)}" for item in items)
        return f"[\n{lines}\n]" if lines else "[]"

    failed = listing(map(vars, failures))
    more = ""
    for name, part in others.items():
        text = listing(part) if isinstance(part, list) else json.dumps(part, allow_nan=False)
        more += f', "{name}": {text}'
    return f'{{"format": {FORMAT}, "rows": {listing(rows)}, "failures": {failed}{more}}}\n'


def flat(row: Row) -> Row:
    """A row with its swept keys as columns of their own."""
    return {**row["params"], **{name: value for name, value in row.items() if name != "params"}}


def by_method(rows: list[Row]) -> list[list[Row]]:
    """The rows of each method, in the methods' order."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["label"], []).append(row)
    return list(groups.values())


def by_case(rows: list[Row]) -> list[list[Row]]:
    """The rows of each case, in the study's order."""
    return [list(own) for _, own in groupby(rows, key=lambda row: row["params"])]


def as_csv(rows: list[Row]) -> str:
    """One column for each key. A list fills one cell, separated by ' | '."""
    records = [flat(row) for row in rows]
    columns = list(dict.fromkeys(name for record in records for name in record))
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(csv_cell, columns))
    writer.writerows([csv_cell(record.get(name)) for name in columns] for record in records)
    return stream.getvalue()


def csv_cell(value: Any) -> Any:
    if isinstance(value, list):
        value = " | ".join(map(str, value))
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def significant(value: float, digits: int = 4) -> str:
    """A number to some digits, without an exponent in the range of stresses and energies."""
    if 10 ** (digits - 1) - 0.5 <= abs(value) < 1e6:
        return f"{value:.0f}"
    return f"{value:#.{digits}g}" if value else "0"


def measured(value: float, unit: str, digits: int = 4) -> str:
    """A number with its unit. Every dimensioned number in a sentence or a calculation is one."""
    return f"{significant(displayed(value, unit), digits)} {display_unit(unit)}".rstrip()


def utilisation_text(utilisation: float) -> str:
    """Two decimals; more where those would hide that it exceeds 1."""
    decimals = 2
    while utilisation > 1 and round(utilisation, decimals) == 1:
        decimals += 1
    return f"{utilisation:.{decimals}f}" if utilisation < 1000 else significant(utilisation, 3)


def cycles_text(cycles: float) -> str:
    """A life. A flat line below the fatigue limit gives long ones whose digits mean nothing."""
    return f"{cycles:.2e}".replace("e+0", "e") if cycles < 9.995e9 else ">1e10"


def years_text(years: float) -> str:
    """A life in years, to three digits."""
    return significant(float(f"{years:.3g}"), 3) if years < 9995 else ">10000"


def count_text(count: float) -> str:
    """A number of cycles that was given or counted."""
    return f"{count:,.0f}" if 100 <= count < 1e12 else f"{count:.3g}"


def described(params: dict[str, Any]) -> str:
    return ", ".join(f"{key_name(name)} = {shown(value)}" for name, value in params.items())


def side_by_side(rows: list[Row]) -> tuple[list[list[str]], int]:
    """Two header lines, then a line for each case and site; and how many columns name them."""
    rows = [cell for row in rows for cell in (row, *_in_throat(row), *_of_crack_front(row))]
    return _grid(rows, {row["label"]: display_unit(row["unit"]) for row in rows}, value_cell)


def _in_throat(row: Row) -> list[Row]:
    """A root's life follows from its throat's stress, so that has a column of its own."""
    if "throat_stress" not in row:
        return []
    column = {"label": f"{row['label']}, throat", "value": row["throat_stress"], "error": None}
    return [row | column | {"governing": False}]


def _of_crack_front(row: Row) -> list[Row]:
    """K at the surface; and the life, where no [cycle] gives the lives a table of their own."""
    if "k_surface" not in row:
        return []
    beside = row | {"error": None, "governing": False}
    columns = [beside | {"label": f"{row['label']}, surface", "value": row["k_surface"]}]
    if "stop" in row and "life_note" not in row:
        life = {"label": f"{row['label']}, life", "value": row["cycles"], "unit": "cycles"}
        columns.append(beside | life)
    return columns


def _grid(
    rows: list[Row], units: dict[str, str], cell: Callable[[Row], str]
) -> tuple[list[list[str]], int]:
    swept = list(map(key_name, rows[0]["params"]))
    lines = [[*swept, "site", *map(shown, units)], [""] * (len(swept) + 1) + list(units.values())]
    for params, group in groupby(rows, key=lambda row: row["params"]):
        cells = {(row["site"], row["label"]): cell(row) for row in group}
        for index, site in enumerate(dict.fromkeys(site for site, _ in cells)):
            names = ["" if index else shown(value) for value in params.values()]
            lines.append([*names, shown(site), *(cells.get((site, label), "") for label in units)])
    return lines, len(swept) + 1


def legend(rows: list[Row]) -> list[str]:
    """What the marks in the cells mean."""
    marks = {
        "* governing site": any(row["governing"] for row in rows),
        "m merged with a neighbouring root": any(row.get("merged") for row in rows),
        "! has a warning": any(row["warnings"] for row in rows),
    }
    reasons = dict.fromkeys((r["label"], r["note"]) for r in rows if r["value"] is None)
    used_marks = "   ".join(mark for mark, used in marks.items() if used)
    notes = [f"n/a {shown(label)}: {note}" for label, note in reasons]
    return [used_marks, *notes] if used_marks else notes


def as_text(rows: list[Row]) -> str:
    """The methods side by side, with the governing site marked. Any utilisations come first."""
    if not rows:
        return "no rows"
    parts = [
        f"{title}\n{aligned(lines, left, header=2)}" for title, lines, left in site_tables(rows)
    ]
    return "\n\n".join([*parts, "\n".join(legend(rows) + life_legend(rows))])


def site_tables(rows: list[Row]) -> list[TitledTable]:
    """The utilisations, the values and the lives, as far as the rows have them."""
    when = "at the worst moment of a passage" if "years" in rows[0] else "for the load as given"
    values = (f"Values {when}", *side_by_side(rows))
    return [*utilisation_tables(rows), values, *life_summaries(rows)]


def utilisation_tables(rows: list[Row]) -> list[TitledTable]:
    """One table with each site's verdict by all methods, if any was checked."""
    labels = {row["label"]: "" for row in rows if is_checked(row)}
    if not labels:
        return []
    cells = []
    for case in by_case(rows):
        for own in by_method(case):
            highest = max(row.get("utilisation") or 0 for row in own)
            cells += [
                row | {"governing": ties_with_worst(row.get("utilisation") or 0, highest, "stress")}
                for row in own
            ]
        for site in dict.fromkeys([*(row["site"] for row in case), *case[0].get("unassessed", ())]):
            outcomes = [row["passes"] for row in case if row["site"] == site and is_checked(row)]
            word = "NOT ASSESSED" if not outcomes else "passes" if all(outcomes) else "FAILS"
            cells.append({"params": case[0]["params"], "site": site, "label": "", "word": word})
    lines, left = _grid(
        cells, {"": "", **labels}, lambda row: row.get("word") or life_cell("utilisation", row)
    )
    lines[0][left] = "verdict"
    return [("Utilisation (passes up to 1)", lines, left + 1)]


def life_summaries(rows: list[Row]) -> list[TitledTable]:
    """The methods' lives or damages; without a design check, their strengths too."""
    survivals = {
        own[0]["label"]: survival_heading(own) for own in by_method(rows) if any(map(has_life, own))
    }
    rows = [row for row in rows if row["label"] in survivals]
    return [
        (title, *_grid(rows, survivals, partial(life_cell, quantity)))
        for quantity, title in life_quantities(rows).items()
    ]


def life_quantities(rows: list[Row]) -> dict[str, str]:
    """The row keys that state a life, the most telling first, and their titles."""
    if not any(map(has_life, rows)):
        return {}
    if "years" in rows[0]:
        return {
            "design_years": "Life (years) until the allowed damage",
            "damage": "Damage (Miner's sum) over the design life",
        }
    if "damage" in rows[0]:
        return {"damage": "Damage (Miner's sum)"}
    titles = {"cycles": "Life (cycles)"}
    if _compares_resistances(rows):
        titles["resistance"] = f"Resistance at 2e6 cycles ({display_unit('MPa')})"
    elif "passes" not in rows[0]:
        titles["strength_factor"] = "Factor on the load range for 2e6 cycles"
    return titles


def life_legend(rows: list[Row], *, explained: bool = True) -> list[str]:
    """The curves used, and why a site has no life. `explained` adds what the resistances are."""
    places: dict[tuple[str, str], dict[str, None]] = {}
    compared = explained and _compares_resistances(rows)
    for row in rows:
        label, reference = row["label"], row.get("resistance_of")
        for heading, fact in (
            (f"curve of {label}", row.get("curve")),
            (f"no life by {label}", row["value"] is not None and row.get("life_note")),
            (f"no check by {label}", has_life(row) and row.get("check_note")),
            ("resistance", compared and reference and f"a range of '{reference}'"),
        ):
            if fact:
                places.setdefault((heading, fact), {})[row["site"]] = None
    everywhere = {row["site"] for row in rows}
    lines = [
        shown(f"{heading}{'' if set(sites) == everywhere else ' at ' + ', '.join(sites)}: {fact}")
        for (heading, fact), sites in sorted(places.items(), key=lambda item: item[0][0][0])
    ]
    return [*lines, _RESISTANCE_LEGEND] if compared else lines


def _compares_resistances(rows: list[Row]) -> bool:
    """In terms of its own stress, a method's resistance only repeats its curve."""
    in_plate = {kind for kind, method in kinds_of(Method).items() if method.is_in_plate()}
    # A design check has its utilisations to compare.
    unchecked = [row for row in rows if "passes" not in row]
    return any(row.get("resistance_of") and row["method"] not in in_plate for row in unchecked)


def survival_heading(rows: list[Row]) -> str:
    """The probabilities of survival of one method's curves."""
    shares = sorted({row["survival"] for row in rows if row.get("survival")})
    return f"{', '.join(f'{100 * share:.4g}' for share in shares)} % survival" if shares else ""


def life_cell(quantity: str, row: Row) -> str:
    """A utilisation, life, damage or resistance, with its marks."""
    value = row.get(quantity)
    if value is None:
        is_endless = quantity in ("cycles", "design_years") and quantity in row and has_life(row)
        text = "endless" if is_endless else "n/a"
    elif quantity == "cycles":
        text = cycles_text(value)
    elif quantity == "design_years":
        text = years_text(value)
    elif quantity == "utilisation":
        text = utilisation_text(value)
    else:
        text = significant(displayed(value, unit_of(row, quantity)), 3)
    # Each site's resistance is in its own stress, so the lowest need not govern.
    governs = row["governing"] and text != "n/a" and quantity != "resistance"
    marks = "*" * governs + "!" * bool(row["warnings"])
    return f"{text} {marks:<2}"


def warnings_of(rows: list[Row]) -> list[str]:
    """Each distinct warning once, with where it applies."""
    places: dict[tuple[str, str], list[Row]] = {}
    for of_case in by_case(rows):
        several = len({row["label"] for row in of_case}) > 1
        everywhere = set.intersection(*(set(row["warnings"]) for row in of_case))
        for row in of_case:
            for warning in row["warnings"]:
                label = "every method" if several and warning in everywhere else row["label"]
                places.setdefault((label, warning), []).append(row)
    site_count = len({row["site"] for row in rows})
    lines = []
    for (label, warning), hit in places.items():
        cases = list(dict.fromkeys(described(row["params"]) for row in hit))
        where = f" ({len(cases)} cases)" if len(cases) > 1 else cases[0] and f" ({cases[0]})"
        names = dict.fromkeys(row["site"] for row in hit)
        sites = "every site" if len(names) == site_count > 2 else ", ".join(names)
        lines.append(shown(f"{label} at {sites}{where}: {warning}"))
    return lines


def value_cell(row: Row) -> str:
    """A value with its error and its marks."""
    if row["value"] is None:
        return "n/a   "
    marks = "*" * row["governing"] + "m" * bool(row.get("merged")) + "!" * bool(row["warnings"])
    error = "" if row["error"] is None else f" ±{_percent(row['error'])}%"
    return f"{significant(displayed(row['value'], row['unit']))}{error} {marks:<2}"


def _percent(error: float) -> str:
    """Rounded up to one digit, and to at least 0.001, so that it never claims too much."""
    percent = max(100 * error, 0.001)
    step = 10.0 ** math.floor(math.log10(percent))
    return f"{math.ceil(percent / step - 1e-9) * step:g}"
