"""`femfat damage` against pandas' reading, its counting against pyLife's, and its memory.

Usage: python benchmarks/damage.py [commands] [counting] [memory] [--rounds N] [--longest ROWS].
Needs pandas and pyLife, Linux or macOS, and 10 GB of temporary disk space. The exit status is 1 if
the command takes over 1.5 times pandas' CPU or wall time, if counting is slower than pyLife's, or
if the longest record takes 1 GB.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from scipy.signal import lfilter

# Otherwise a package that was installed without its bytecode is compiled at every start.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

READING_LIMIT = 1.5
MEMORY_LIMIT = 1e9
MILLION = 1_000_000
DAY_AT_100_HZ = 8_640_000
# Rows, the clock and the gauges. The signal is white noise, which has a cycle in three samples.
FILES = [
    (MILLION, "ISO", 1),
    (MILLION, "day first", 1),
    (MILLION, "ISO", 8),
    (10 * MILLION, "none", 1),
    (10 * MILLION, "seconds", 1),
    (10 * MILLION, "broken", 1),
    (DAY_AT_100_HZ, "ISO", 1),
]
# What pandas has to be told. Day-first dates come with semicolons and decimal commas.
PANDAS_OPTIONS = {
    "ISO": "parse_dates=['time']",
    "day first": "parse_dates=['time'], date_format='%d.%m.%Y %H:%M:%S,%f', sep=';', decimal=','",
}
# Each is made from white noise, and from 1, -1, 1, -1 and so on.
SIGNALS = {
    "white noise": lambda noise, zigzag: noise,
    "narrow band": lambda noise, zigzag: lfilter([1], [1, -1.9, 0.98], noise),
    "peaks only": lambda noise, zigzag: np.abs(noise) * zigzag,
    "random walk": lambda noise, zigzag: noise.cumsum(),
    "quantised": lambda noise, zigzag: noise.round(),
    "plateaus": lambda noise, zigzag: noise[::20].repeat(20),
    "constant range": lambda noise, zigzag: zigzag,
    "diverging": lambda noise, zigzag: zigzag * np.arange(len(noise)),
    "converging": lambda noise, zigzag: zigzag * np.arange(len(noise), 0, -1),
    "slow sine": lambda noise, zigzag: np.sin(np.arange(len(noise)) / 50),
}
# The import and the call of each counter. pyLife's four-point counter is the quicker of its two.
COUNTERS = [
    ("from femfat.life import count_cycles", "count_cycles(history)"),
    (
        "from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder",
        "FourPointDetector(recorder=LoopValueRecorder()).process(history)",
    ),
]
FIRST_CALL = """
import sys, time, numpy
{}
history = numpy.load(sys.argv[1])
start = time.process_time()
{}
print(time.process_time() - start)
"""
# Linux starts a child's peak memory at its parent's, so a small process stands between the two.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], capture_output=True, text=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, time.perf_counter() - start, used.ru_maxrss)
sys.exit(done.stderr if done.returncode else 0)
"""


def columns_of(ticks, clock, gauges, random):
    """A clock at 100 Hz, and stresses to four decimals."""
    stresses = [pa.array(random.normal(0, 20, len(ticks)).round(4)) for _ in range(gauges)]
    if clock == "none":
        return stresses
    if clock == "seconds":
        return [ticks / 100, *stresses]
    if clock == "broken":  # Stamped up to 2 ms early or late, and with samples lost now and then.
        times = (ticks + 5 * (ticks // 777_777)) / 100 + random.uniform(-2e-3, 2e-3, len(ticks))
        return [times.round(5), *stresses]
    stamps = pa.array(np.datetime64("2024-03-01", "ms") + 10 * ticks)
    if clock == "ISO":
        return [stamps, *stresses]
    stamps, *stresses = (
        pc.replace_substring(it.cast("string"), ".", ",") for it in (stamps, *stresses)
    )
    return [pc.replace_substring_regex(stamps, "^(....)-(..)-(..)", r"\3.\2.\1"), *stresses]


def write_record(path, rows, clock, gauges):
    random = np.random.default_rng(1)
    names = ["time"] * (clock != "none") + [f"G{number + 1}" for number in range(gauges)]
    delimiter = ";" if clock == "day first" else ","
    options = pyarrow.csv.WriteOptions(
        include_header=False, delimiter=delimiter, quoting_style="none"
    )
    with path.open("wb") as stream:
        stream.write(delimiter.join(names).encode() + b"\n")
        for start in range(0, rows, MILLION):
            columns = columns_of(
                np.arange(start, min(start + MILLION, rows)), clock, gauges, random
            )
            pyarrow.csv.write_csv(pa.table(columns, names), stream, options)


def printed_by(script, *arguments):
    """The numbers that a fresh Python process prints."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    return [float(word) for word in output.split()]


def cost(*arguments):
    """The CPU seconds, the wall seconds and the peak bytes of a whole Python process."""
    seconds, wall, peak = printed_by(LAUNCHER, sys.executable, *arguments)
    return seconds, wall, peak * (1 if sys.platform == "darwin" else 1024)


def femfat_cost(path, gauges, *options):
    columns = ["--column", "G1"] if gauges == 1 else ["--channel", "G*"]
    options = "--curve", "EN1993:71", "--allow-gaps", *options
    return cost("-m", "femfat", "damage", path, *columns, *options)


def pandas_cost(path, clock):
    options = PANDAS_OPTIONS.get(clock, "")
    return cost("-c", f"import pandas; pandas.read_csv({str(path)!r}, {options})")


def report(line, passed):
    print(line + ("" if passed else "  FAILS"), flush=True)
    return passed


def compare_commands(folder, arguments):
    print("      rows  clock      gauges  femfat s  pandas s  ratio  in wall time    MB")
    path = folder / "record.csv"
    for rows, clock, gauges in FILES:
        write_record(path, rows, clock, gauges)
        rounds = range(arguments.rounds)
        pairs = [(femfat_cost(path, gauges), pandas_cost(path, clock)) for _ in rounds]
        ours, theirs = np.median(pairs, axis=0)
        ratio, wall_ratio, _ = ours / theirs
        line = f"{rows:>10,}  {clock:<11}{gauges:>6}{ours[0]:>10.2f}{theirs[0]:>10.2f}{ratio:>7.2f}"
        is_met = max(ratio, wall_ratio) <= READING_LIMIT
        yield report(f"{line}{wall_ratio:>14.2f}{ours[2] / 1e6:>6.0f}", is_met)


def compare_counting(folder, arguments):
    """Each time is that of the first call in a fresh process, so femfat's includes compiling."""
    print("10 million samples  femfat s  pyLife s  ratio")
    path = folder / "history.npy"
    noise = np.random.default_rng(1).normal(size=10 * MILLION)
    zigzag = np.tile([1.0, -1.0], len(noise) // 2)
    scripts = [FIRST_CALL.format(*counter) for counter in COUNTERS]
    for name, signal in SIGNALS.items():
        np.save(path, signal(noise, zigzag))
        times = [[printed_by(it, path)[0] for it in scripts] for _ in range(arguments.rounds)]
        ours, theirs = np.median(times, axis=0)
        yield report(f"{name:<18}{ours:>10.2f}{theirs:>10.2f}{ours / theirs:>7.2f}", ours <= theirs)


def measure_memory(folder, arguments):
    """With a broken clock, a comment, and the options that need memory."""
    path = folder / "record.csv"
    rows = int(arguments.longest)
    write_record(path, rows, "broken", 1)
    with path.open("a") as stream:
        stream.write("# logger stopped\n")
    options = ["--gate", 5, "--duration", "clock", "--unit", "time=s", "--years", 100]
    options += ["--save-matrix", folder / "matrix.csv", "--plot", folder / "cycles.png"]
    seconds, _, peak = femfat_cost(path, 1, *options)
    yield report(f"{rows:,} rows: {seconds:.1f} s, {peak / 1e6:.0f} MB", peak < MEMORY_LIMIT)


PARTS = {"commands": compare_commands, "counting": compare_counting, "memory": measure_memory}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--longest", type=float, default=1e8, help="the rows of the memory test")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part '{min(unknown)}'")
    with tempfile.TemporaryDirectory() as folder:
        parts = [PARTS[name] for name in arguments.parts or PARTS]
        passed = [verdict for part in parts for verdict in part(Path(folder), arguments)]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
