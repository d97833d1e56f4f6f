"""The speed benchmark's plain script shares no code with femfat, so it is also a check on it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import femfat as ff

SCRIPT = """
import json
from contenders import plain, table5
sizes = {"size": 0.07, "toe": 0.6, "growth": 0.3, "far": 12}
print(json.dumps([plain.analyse(0.4, method, **sizes)[0] for method in table5.METHODS]))
"""


def test_the_plain_script_agrees_at_a_penetration_outside_the_table():
    folder = Path(__file__).parents[1] / "benchmarks"
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=folder)
    methods = ff.NotchStress(radius=1), ff.NotchStress(radius=0.05), ff.SED()
    for method, theirs in zip(methods, json.loads(printed), strict=True):
        rows = ff.assess(ff.RibToDeck(penetration=0.4), ff.RibBending(), method).rows
        assert {row["site"]: row["value"] for row in rows} == pytest.approx(theirs, rel=0.005)


def test_every_benchmark_still_finds_what_it_imports():
    folder = Path(__file__).parents[1] / "benchmarks"
    names = ", ".join(script.stem for script in sorted(folder.glob("*.py")))
    subprocess.run([sys.executable, "-c", f"import {names}"], cwd=folder, check=True)
