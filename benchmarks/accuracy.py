"""Discretisation errors and their error bars on seeded random joints, against far better solutions.

The factors of the error bar were fixed on the seeds below 100. It exits 1 if a value misses its
tolerance, if fewer than 95 % of the bars cover the true error, or if their median is 3 times too
large or more.
"""

import argparse
import sys

from error_bars import decks, plane, solids

PARTS = {"plane": plane.run, "solids": solids.run, "cracks": solids.run_cracks, "decks": decks.run}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rounds", nargs="?", type=int, help="joints of each kind")
    parser.add_argument("first_seed", nargs="?", type=int, default=9000)
    parser.add_argument("--part", action="append", choices=PARTS, help="by default, all of them")
    options = parser.parse_args()
    rounds = [] if options.rounds is None else [max(options.rounds, 1)]
    results = [PARTS[part](options.first_seed, *rounds) for part in options.part or PARTS]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
