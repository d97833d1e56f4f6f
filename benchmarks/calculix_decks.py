"""Which of CalculiX's own test decks femfat opens, and why it refuses the others.

    python benchmarks/calculix_decks.py [WORK_FOLDER] [--list]

It needs Debian's calculix-ccx and calculix-ccx-test. Each deck that has a usable step is solved
with U and S as its output; WORK_FOLDER keeps the results for another run. A deck opens if its
largest body is read in its first usable step. CalculiX's stresses are then compared with femfat's.
Exits 1 on any failure other than a refusal.
"""

import gzip
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import femfat as ff
from femfat.formats.deck_reader import read_deck
from femfat.solution.imported.bodies import Assembly, Body
from femfat.solution.imported.loading import load
from femfat.solution.imported.own_stresses import stress_mismatch
from femfat.solution.imported.reading import read_model
from femfat.solution.imported.shells.reading import shells_of
from femfat.solution.imported.steps import with_materials
from femfat.solution.imported.units import STRESS_UNITS
from femfat.us_units import PSI

DECKS = Path("/usr/share/doc/calculix-ccx-test/examples/test")
OUTPUT = "*NODE FILE\nU\n*EL FILE\nS\n"
REQUESTS = r"^\*(NODE ?FILE|EL ?FILE|NODE ?OUTPUT|ELEMENT ?OUTPUT).*\n(([^*\n].*|\*\*.*)?\n)*"
NOT_LINEAR = (
    "NLGEOM|PLASTIC|HYPER|CREEP|USERMATERIAL|CONTACTPAIR|\\*GAP|MODELCHANGE|NONLINEAR|\\*MPC"
)
SITES = [{"name": "none", "point": [0, 0]}]


def unpack(folder):
    """Some decks include or restart from others."""
    for path in DECKS.iterdir():
        name = path.name.removesuffix(".gz")
        if not name.endswith(".ref") and not (folder / name).exists():
            data = path.read_bytes()
            (folder / name).write_bytes(gzip.decompress(data) if path.suffix == ".gz" else data)
    return sorted(folder / it.name.removesuffix(".gz") for it in DECKS.glob("*.inp*"))


def is_linear_static(text):
    """Of solids or shells; judged from the keywords, without femfat's reader."""
    lines = re.findall(r"^\*[^*].*", text.upper().replace(" ", ""), re.M)
    keywords = "\n".join(lines)
    has_elements = re.search(r"^\*ELEMENT,.*TYPE=(C3D|S\d)", keywords, re.M)
    is_static = re.search(r"^\*STATIC", keywords, re.M)
    return bool(has_elements and is_static and not re.search(NOT_LINEAR, keywords))


def first_usable_step(deck):
    refusals = []
    for number, step in enumerate(deck.steps, 1):
        try:
            return number, with_materials(deck, step)
        except ff.InputError as refusal:
            refusals.append((step.procedure != "STATIC", number, refusal))
    raise min(refusals)[2]


def solved(path, number):
    """The deck up to a step, with femfat's output requests and its results; or None."""
    own = path.with_name(f"solved_{path.name}")
    if not own.exists():
        text = re.sub(REQUESTS, "", path.read_text(errors="replace"), flags=re.I | re.M)
        steps = re.split(r"^\*END ?STEP.*\n?", text, flags=re.I | re.M)[:number]
        text = "".join(f"{step}{OUTPUT}*END STEP\n" for step in steps)
        # A submodel reads the results of another deck.
        own.write_text(re.sub(r"INPUT=(\w+\.frd)", r"INPUT=solved_\1", text))
        try:
            command = ["ccx", own.stem]
            subprocess.run(command, cwd=own.parent, capture_output=True, timeout=60, check=False)
        except subprocess.TimeoutExpired:
            own.with_suffix(".frd").unlink(missing_ok=True)
    results = own.with_suffix(".frd")
    return own if results.exists() and b"DISP" in results.read_bytes() else None


def opened(path):
    """The warnings of a deck that opens, or None if CalculiX gives no results."""
    number, deck = first_usable_step(read_deck(path))
    own = solved(path, number)
    if own is None:
        return None
    # The units and the material that a user would declare.
    modulus = deck.elastic[0]
    unit = "m" if modulus > 1e8 else "in" if modulus > 2e6 else "mm"
    keys = {"unit": unit, "load_step": number, "sites": SITES}
    joint = ff.Imported(file=own, results=own.with_suffix(".frd"), **keys)
    model, field = read_model(joint)
    assembly = Assembly(model, joint.length_unit)
    model = assembly.body(np.bincount(assembly.labels[assembly.labels >= 0]).argmax())
    modulus = model.elastic[0] * {"m": 1e-6, "in": PSI, "mm": 1}[unit]
    material = ff.Material(youngs_modulus=modulus) if 100 <= modulus <= 2e6 else ff.Material()
    turning = joint.length_unit * model.nodes[model.numbers == model.blocks[0].nodes[0, 0]]
    body = Body(model, field, joint.sites, joint.sites, turning if model.step.nlgeom else None)
    if not body.is_shell:
        return list(load(joint, material, body).warnings)
    shells = shells_of(body, joint.length_unit, unit, material)
    shells.check()
    patch = shells.patch(np.arange(sum(len(block.nodes) for block in model.blocks)))
    units = STRESS_UNITS[unit]
    problems = [
        stress_mismatch(mesh, patch.rounding, field.stresses, patch.numbers, units)
        for mesh in patch.meshes
    ]
    return [*model.warnings, *problems[: all(problems)]]


def outcome(path):
    try:
        warnings = opened(path)
    except ff.InputError as refusal:
        return "refused", refusal.problem
    if warnings is None:
        return "not solved", "CalculiX writes no displacements within 60 s"
    return ("opens, and warns", warnings[0]) if warnings else ("opens", "")


def main():
    folders = [word for word in sys.argv[1:] if word != "--list"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(folders[0] if folders else scratch)
        folder.mkdir(exist_ok=True)
        counts = {"linear static decks of solids or shells": Counter(), "other decks": Counter()}
        for path in unpack(folder):
            group = list(counts)[not is_linear_static(path.read_text(errors="replace"))]
            kind, cause = outcome(path)
            counts[group][kind, re.sub(r"(?<![A-Z\d])\d[\d.,e+]*", "#", cause)[:70]] += 1
            if "--list" in sys.argv:
                print(f"{group[:6]} {path.stem}: {kind}: {cause}", flush=True)
    for group, own in counts.items():
        print(f"\n{own.total()} {group}")
        for (kind, cause), count in sorted(own.items()):
            print(f"{count:5}  {kind}{': ' * bool(cause)}{cause}")


if __name__ == "__main__":
    main()
