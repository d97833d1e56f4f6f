"""The named S-N curves of the codes and papers, for steel, from data/curves.toml."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from femfat.errors import InputError
from femfat.life.curves.sn_curve import SNCurve
from femfat.spec import checked, number, text
from femfat.us_units import KSI

FAT_CLASSES = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)
_PARENT_METALS = {"IIW": "iiw:160", "DNV": "dnv:b1", "DNV-cathodic": "dnv-cathodic:b1"}
# A table may change these keys of a named curve, and its constants are still the confirmed ones.
_DESCRIPTIVE_KEYS = {"name", "source", "notes", "sites"}


def named_curve(name: str) -> SNCurve:
    """An S-N curve of a code or a paper, which its `source` names.

    Parameters
    ----------
    name
        FAMILY:CLASS, such as "EN1993:71", "IIW:90", "AASHTO:C" or "DNV:D", in any letter case.
        `list_curves` gives them all.

    Examples
    --------
    >>> from femfat.life import named_curve
    >>> round(float(named_curve("EN1993:71").cycles(142)))
    250000
    """
    curves = _entries()
    wanted = _spelled(name)
    if wanted in curves:
        return _built(wanted)
    family, _, grade = wanted.rpartition(":")
    relatives = [known for known in curves if known.startswith(f"{family}:")]
    # "FAT225" and "71" name a grade without its family.
    same_grade = [known for known in curves if known.endswith(":" + grade.removeprefix("fat"))]
    nearest = get_close_matches(wanted, relatives or same_grade or curves, n=1, cutoff=0.2)
    graded = [known for known in relatives if known.rpartition(":")[2].isdecimal()]
    if graded and grade.isdecimal() and len(grade) < 9:
        nearest = [min(graded, key=lambda known: abs(int(known.rpartition(":")[2]) - int(grade)))]
    guess = f"did you mean '{_built(nearest[0]).name}'? " if nearest else ""
    if relatives:
        known = "Known: " + ", ".join(_built(relative).name for relative in relatives)
    else:
        families = dict.fromkeys(known.partition(":")[0] for known in curve_names())
        known = f"Names are FAMILY:CLASS, with the families {', '.join(families)}"
    raise InputError(f"{name[:60]!r} is not a known curve; {guess}{known}")


def curve_names() -> list[str]:
    """Every name that `named_curve` knows."""
    return [keys["name"] for keys in _entries().values()]


def list_curves(*names: str) -> list[SNCurve]:
    """The named curves, as `femfat curves` lists them.

    Parameters
    ----------
    *names
        Families such as "BS7608", or curves such as "IIW:90". Without any, all curves.

    Examples
    --------
    >>> from femfat.life import list_curves
    >>> [(it.name, it.edition, it.confirmed) for it in list_curves("EN1993-shear")]
    [('EN1993-shear:100', '2005', True), ('EN1993-shear:80', '2005', True)]
    """
    curves = _entries()
    if not names:
        return list(map(_built, curves))
    chosen = []
    for name in names:
        family = _spelled(name).rstrip(":") + ":"
        members = [_built(known) for known in curves if known.startswith(family)]
        chosen += members or [named_curve(name)]
    return list(dict.fromkeys(chosen))


def _spelled(name: str) -> str:
    """A name as the catalogue's index spells it."""
    plain = "".join(text(name).split()).lower().replace("′", "'").replace("’", "'")
    return plain.replace("en1993-2005", "en1993")


def as_curve(value: Any) -> SNCurve:
    """The S-N curve that a `curve` key stands for.

    Parameters
    ----------
    value
        A name, a curve, or a mapping of the keys of `SNCurve`. With `base = NAME`, the keys
        override those of that curve. `log_a`, of the first line log N = log a − m log range in
        MPa, may stand for the reference point.

    Examples
    --------
    >>> from femfat.life import as_curve
    >>> as_curve({"base": "EN1993:36", "sites": ["root"]}).name
    'EN1993:36'
    """
    if isinstance(value, SNCurve):
        return value
    if isinstance(value, str):
        return named_curve(value)
    if not isinstance(value, Mapping):
        raise InputError(f'got {value!r}; expected a name such as "IIW:90", or a table of keys')
    changes = dict(value)
    inherited = {}
    if "base" in changes:
        inherited = _inherited(named_curve(changes.pop("base")), set(changes))
    if "log_a" not in changes:
        return SNCurve.from_table(inherited | changes)
    if {"reference_range", "reference_cycles"} & set(changes):
        raise InputError("stands for reference_range and reference_cycles; give either", "log_a")
    return _by_intercept(inherited | changes)


def _inherited(base: SNCurve, changed: set[str]) -> dict[str, Any]:
    """The keys that a table takes from its `base`."""
    # A curve that is only given to some sites is still the code's own.
    if changed <= {"sites", "name"}:
        return base.to_table()
    # These keys speak of DNV's two lines as they are printed, without the cap.
    if base.code == "DNV-RP-C203" and {"slopes", "knees", "log_a"} & changed:
        base = replace(base, slopes=base.slopes[-2:], knees=base.knees[-1:])
    if changed - _DESCRIPTIVE_KEYS:
        base = replace(base, confirmed=False, evidence=None)
    source = f"{base.source}; modified by the user"
    return base.to_table() | {"name": f"{base.name} (modified)", "source": source}


def _by_intercept(keys: Mapping[str, Any]) -> SNCurve:
    """The curve whose first line is log N = log_a − m log range."""
    log_a = checked("log_a", keys["log_a"], number(least=-30, most=100))
    others = {name: value for name, value in keys.items() if name != "log_a"}
    shape = SNCurve.from_table(others | {"reference_range": 1, "reference_cycles": 1})
    # The reference point has to lie on the first line.
    cycles = min(2e6, *shape.knees, shape.limit_cycles or 2e6, shape.cutoff_cycles or 2e6)
    stress_range = (10**log_a / cycles) ** (1 / shape.slopes[0])
    return replace(shape, reference_range=stress_range, reference_cycles=cycles)


@cache
def _entries() -> dict[str, dict[str, Any]]:
    """The keys of each curve, by its name in lower case."""
    path = Path(__file__).parents[2] / "data" / "curves.toml"
    entries = {}
    for family, shared in tomllib.loads(path.read_text(encoding="utf-8")).items():
        for grade, own in shared.pop("classes").items():
            entries[f"{family}:{grade}".lower()] = {"name": f"{family}:{grade}"} | shared | own
    return entries


@cache
def _built(known: str) -> SNCurve:
    """Each curve is built only when it is asked for, since all together would slow every start."""
    keys = _entries()[known]
    family, _, grade = keys["name"].rpartition(":")
    if "constant" in keys:
        curve = _aashto(**keys)
    elif "log_a" in keys:
        curve = _by_intercept(keys)
    else:
        curve = SNCurve.from_table({"reference_range": float(grade.rstrip("*"))} | keys)
    parent_metal = _PARENT_METALS.get(family, known)
    if parent_metal == known or grade == "T":
        return curve
    return _capped(curve, _built(parent_metal))


def _aashto(constant: float, threshold: float, **keys: Any) -> SNCurve:
    limit = constant / threshold**3
    cycles = min(2e6, limit)
    strength = KSI * (constant / cycles) ** (1 / 3)
    return SNCurve(reference_range=strength, reference_cycles=cycles, limit_cycles=limit, **keys)


def _capped(curve: SNCurve, parent_metal: SNCurve) -> SNCurve:
    """No weld outlasts the parent metal, whose flatter line governs up to where the two meet."""
    slope = curve.slopes[0]
    parent_slope = parent_metal.slopes[0]
    if slope == parent_slope:
        return curve
    ratio = curve.reference_range / float(parent_metal.strength(curve.reference_cycles))
    meeting = curve.reference_cycles * ratio ** (slope * parent_slope / (parent_slope - slope))
    if meeting < 1:  # as for the lowest classes of DNV
        return curve
    return replace(curve, slopes=(parent_slope, *curve.slopes), knees=(meeting, *curve.knees))
