"""Weld lines on shells and tubes against statics: the figures of docs/shells.md.

    python benchmarks/shells.py [--ccx PROGRAM] [--seed FIRST] [PART ...]

Each figure is the greatest error at any station of any mesh, in per cent of the greatest stress.
It exits with 1, and names each miss, if a row misses statics by more than 2 % or lacks a value.
A warning in the row is no excuse.
"""

import argparse
import re
import sys
import tempfile
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.shells import (
    beam_theory,
    hard_spot,
    one_joint,
    peaked_joint,
    rows_of,
    solid_tube,
    t_joint,
    tube,
)

LIMIT = 2.0
JUNCTION = {"node_set": "WELD", "along": [80, 50, 0]}
TOE = {"point": [12, 0, 5], "end": [12, 100, 5], "along": [80, 50, 5]}
LOADS = ("tension", "bending", "torsion")
misses = []


@dataclass
class Tally:
    """The rows of one kind of mesh."""

    name: str
    errors: list = field(default_factory=list)
    scatters: list = field(default_factory=list)
    refused: int = 0

    def add(self, row, expected, key="values"):
        if row["value"] is None:
            self.refused += 1
            misses.append(f"{self.name}: {row['note']}")
            return
        values = np.array(row[key], dtype=float)
        error = 100 * np.nanmax(np.abs(values - expected)) / np.abs(expected).max()
        stated = re.search(r"scatter by up to ([\d.]+)%", " ".join(row["warnings"]))
        scatter = float(stated[1]) if stated else 0
        self.errors.append(error)
        self.scatters.append(scatter)
        has_gaps = np.isnan(values).any()
        if has_gaps or error > LIMIT:
            warning = f"with a warning of {scatter:g} %" if stated else "with no warning of scatter"
            gaps = ", and stations without a value" * bool(has_gaps)
            misses.append(f"{self.name}, {row['method']}: {error:.1f} %, {warning}{gaps}")

    def show(self):
        errors = np.array(self.errors)
        print(
            f"  {self.name:42}{errors.max(initial=0):5.1f} %; {(errors <= LIMIT).sum()} rows within"
            f" {LIMIT:g} %, {(errors > LIMIT).sum()} beyond, {self.refused} without a value;"
            f" greatest stated scatter {max(self.scatters, default=0):g} %",
            flush=True,
        )


def t_joints(ccx, folder, first):
    print("T joint: structural and hot-spot stress, at the junction and at the toe")
    meshes = {
        "regular": [{}],
        "irregular": [{"seed": first + at} for at in range(3)],
        "free": [{"seed": first + at, "free": True} for at in range(2)],
    }
    sources = [(each, "CalculiX") for each in ("S8R", "S8", "S6", "S4", "S4R", "S3")]
    sources += [(each, "rotations") for each in ("S8R", "S6", "S4", "S3")]
    for (element_type, source), (kind, choices) in product(sources, meshes.items()):
        tally = Tally(f"{element_type}, {kind}, {source}")
        for size, choice in product((50, 25, 14), choices):
            model = t_joint(element_type, size, **choice)
            if source == "CalculiX":
                keys = model.solved(ccx, folder)
            else:
                keys = model.with_table(folder, beam_theory(model))
            for site, expected in ((JUNCTION, 110), (TOE, 106.4)):
                for row in rows_of(keys, **site):
                    tally.add(row, expected)
        tally.show()


def add_tube(tally, rows, load, radius, at_face):
    """`at_face` is the stress of bending or torsion on the outer face."""
    for row in rows:
        if load == "torsion":
            tally.add(row, at_face, "shears_along")
        else:
            x = np.array(row.get("points", [[0]]))[:, 0] / radius
            tally.add(row, at_face * x if load == "bending" else 100)


def tubes(ccx, folder, first):
    print("Tube: structural and hot-spot stress in tension, bending and torsion")
    regular = [("S8R", 16), ("S8", 16), ("S6", 16), ("S4", 24)]
    irregular = [("S8R", 16), ("S8R", 32), ("S6", 16), ("S4", 24), ("S4", 48)]
    for meshes, seeds in ((regular, [None]), (irregular, [first, first + 1])):
        for element_type, around in meshes:
            kind = "regular" if meshes is regular else "irregular"
            tally = Tally(f"{element_type}, {around} round, {kind}")
            for seed, load in product(seeds, LOADS):
                model = tube(
                    element_type, around, seed=seed, load=load, rows=12 + around // 32 * 12
                )
                rows = rows_of(model.solved(ccx, folder), node_set="WELD", along=[100, 0, 400])
                add_tube(tally, rows, load, 100, 102.5)
            tally.show()
    for element_type, around in product(("S8R", "S6"), (16, 32)):
        tally = Tally(f"{element_type}, {around} round, free")
        for growth, load in product((0, 0.15), LOADS):
            keys = tube(element_type, around, load=load, growth=growth).solved(ccx, folder)
            add_tube(tally, rows_of(keys, node_set="WELD", along=[100, 0, 400]), load, 100, 102.5)
        tally.show()
    for element_type, around, layers in (("C3D20R", 12, 1), ("C3D10", 16, 1), ("C3D8I", 32, 2)):
        tally = Tally(f"{element_type}, {around} round")
        for load in LOADS:
            keys = solid_tube(ccx, folder, element_type, around, load, layers=layers)
            add_tube(tally, rows_of(keys, node_set="WELD", along=[60, 0, 100]), load, 60, 100)
        tally.show()


def peaks(ccx, folder, first):
    """Irregular meshes must lose no more of a peak than 2 %."""
    print("Peaks along the weld: structural stress against S8R of 6.25 mm, at the peak")

    def along_weld(model):
        """Away from the free edges, whose boundary layer needs a much finer mesh."""
        row = rows_of(model.solved(ccx, folder), node_set="WELD", along=[15, 60, 0])[0]
        inner = np.abs(np.array(row["points"])[:, 1] - 150) <= 100
        return row | {"values": np.array(row["top_values"], dtype=float)[inner]}

    for cause in ("load", "wave", "stiffener", "hole"):
        fine = along_weld(peaked_joint("S8R", 6.25, cause))["values"]
        print(f" A {cause}: from {fine.min():.1f} to {fine.max():.1f} MPa")
        for element_type, size in (("S8R", 25), ("S8R", 12.5), ("S6", 12.5), ("S4", 12.5)):
            tally = Tally(f"{cause}, {element_type} of {size} mm, irregular")
            for seed in (first, first + 1):
                row = along_weld(peaked_joint(element_type, size, cause, seed=seed))
                tally.add(row | {"values": [row["values"].max()]}, fine.max())
            tally.show()


def narrow_peaks(ccx, folder, first):
    """A row that loses more than 2 % of a peak must say that the peak is narrow."""
    print("A plate across a web: the greatest structural stress against S8R of 5 mm")

    def row_of(element_type, size):
        keys = hard_spot(element_type, size).solved(ccx, folder)
        return rows_of(keys, point=[5, -100, 16], end=[5, 100, 16], along=[5, 50, 50])[0]

    fine = row_of("S8R", 5)["value"]
    for element_type, size in product(("S8R", "S6", "S4"), (10, 12.5, 25, 50)):
        row = row_of(element_type, size)
        error = 100 * (row["value"] / fine - 1)
        warns = any("within one element of its peak" in each for each in row["warnings"])
        print(f"  {element_type} of {size} mm: {error:+.1f} %" + ", with a warning" * warns)
        if error < -LIMIT and not warns:
            misses.append(f"a narrow peak on {element_type} of {size} mm: {error:+.1f} %")


def three_models(ccx, folder, first):
    print("One T joint: the least and the greatest structural stress along the toe, MPa")
    for plane_strain in (True, False):
        greatest = []
        for name, row in one_joint(ccx, folder, plane_strain=plane_strain).items():
            values = row.get("values", [row["value"]])
            greatest.append(max(values))
            sides = "held" if plane_strain else "free"
            print(f"  {name}, sides {sides}: {min(values):.1f} to {max(values):.1f}")
        # A plane section has no free sides.
        if plane_strain and max(greatest) > 1.05 * min(greatest):
            misses.append("the three models differ by more than 5 %")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (three_models, t_joints, tubes, peaks, narrow_peaks)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}")
    parser.add_argument("--ccx", default="ccx", help="CalculiX's program")
    parser.add_argument("--seed", type=int, default=1, help="the first seed of the random meshes")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.parts or parts:
            parts[name](arguments.ccx, Path(scratch), arguments.seed)
    for miss in dict.fromkeys(misses):
        print("MISSED", miss)
    sys.exit(bool(misses))
