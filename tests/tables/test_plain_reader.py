"""The compiled reader gives what the careful one gives, or leaves the file to it."""

import itertools
import os
import random
import tempfile
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest

from femfat import long_arrays, threads
from femfat.errors import InputError
from femfat.life import rainflow_matrix
from femfat.long_arrays import LongArray, Spool
from femfat.measurements import sum_channels, sum_damage
from femfat.tables import cells, gaps, plain_columns, plain_rows, records, sharing, stamps
from femfat.tables.column_numbers import NumberColumn
from femfat.tables.moments import as_seconds
from femfat.tables.numerals import StoredNumber, parse_number
from femfat.tables.plain_cells import likely_form, plain_numbers, plain_seconds
from femfat.tables.plain_rows import NotPlain
from femfat.tables.reader import read_table

ROUNDS = int(os.environ.get("FEMFAT_READER_ROUNDS", 40))
STAMPS = [
    "%Y-%m-%d %H:%M:%S.%f",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%dT%H:%M:%S.%f+01:00",
    "%d.%m.%Y %H:%M:%S.%f",
    "%m/%d/%Y %H:%M:%S.%f",
    "%m/%d/%Y %I:%M:%S.%f %p",
    "%Y/%m/%d %H:%M:%S",
    "%H:%M:%S.%f",
    "%M:%S.%f",
]
ODD_CELLS = ["", " ", "NaN", "inf", "1e999", "1,234", "1.234", "1 234", "5-", "−3", "1d2", "+4"]
ODD_CELLS += ['"7"', '"7', '7"', ' "7"', '"1\n2"', '""', "\t3", "9e37", "x", "# 1", "é", "1;2", "."]
ODD_LINES = ["", "", " ", "# pause", "Total,1,2", "mean;1;2", ",,", "1", "1,2,3,4,5", "=====", "\r"]


def random_record(choose):
    """The bytes of a logger's file with up to two flaws, and options to read it with."""
    delimiter = choose.choice([",", ",", ";", "\t", " ", "|", ", "])
    mark = choose.choice(".,") if delimiter in ";\t" else "."
    clock = choose.choice([None] * 6 + STAMPS) if delimiter != " " else None
    start = choose.choice([datetime(2024, 1, 2, 23, 59, 55), datetime(2024, 3, 12, 23, 59, 50)])
    step = choose.choice([0.25, 0.5, 1, 0.0125])
    digits = choose.choice([".0f", ".2f", ".3f", ".3f", ".17g", ".3e", "9.4f"])
    level = choose.choice([0, 500])
    quote = choose.choice(["", "", '"'])
    rows = []
    for at in range(choose.randint(25, 60)):
        moment = start + timedelta(seconds=at * step)
        time = moment.strftime(clock) if clock else f"{at * step:.2f}".replace(".", mark)
        gauges = [format(choose.gauss(level, 60), digits).replace(".", mark) for _ in "ab"]
        rows.append([quote + time + quote, *gauges, f"{moment:%d.%m.%Y}"])
    names = ["time (s)" if delimiter != " " else "time", "a", "b", "date"]
    width = choose.choice([3, 3, 4])
    end = choose.choice(["", "", "", delimiter])
    options = {"delimiter": delimiter[0]}
    lines = [row[:width] for row in rows]
    for _ in range(choose.choice([0, 0, 1, 1, 2])):
        at = choose.choice([choose.randrange(len(lines)), len(lines) - 1])
        flaw = choose.choice(["cell", "cell", "line", "lost", "skip"])
        if flaw == "cell":
            lines[at][choose.randrange(len(lines[at]))] = choose.choice(ODD_CELLS)
        elif flaw == "line":
            lines.insert(at + 1, [choose.choice(ODD_LINES)])
        elif flaw == "lost":
            del lines[at]
        if flaw == "skip" or choose.random() < 0.2:
            options["skip_rows"] = [at + 2]
    head = choose.choice([[], [], ["Bridge 7", ""]])
    text = "\n".join(head + [delimiter.join(line) + end for line in [names[:width], *lines]])
    text += choose.choice(["", "\n", "\n", "\n\n", "\n\x1a"])
    text = text.replace("\n", choose.choice(["\n"] * 4 + ["\r\n"] * 3 + ["\r\r\n", "\r"]))
    options |= choose.choice([{}, {}, {"decimal": choose.choice(".,")}, {"allow_gaps": True}])
    options |= choose.choice([{}, {}, {"time": "time"}, {"duration": "clock"}, {"factor": -2}])
    encoding = choose.choice(["utf-8"] * 4 + ["utf-8-sig", "cp1252", "utf-16"])
    return text.encode(encoding, "replace"), options


def outcome(path, options):
    try:
        found = sum_channels(path, ["a", "b"], curve="EN1993:71", **options)
    except InputError as error:
        return str(error)
    return found.to_dict(), [(*it.ranges, *it.means) for it in found.channels.values()]


@pytest.fixture
def careful_reads(monkeypatch):
    """Makes every file long, in many chunks and blocks. Lists the rows that are read carefully."""
    monkeypatch.setattr(threads, "allowed_threads", lambda: 3)
    monkeypatch.setattr(plain_columns, "LEAST_BYTES", 0)
    monkeypatch.setattr(plain_rows, "CHUNK_BYTES", 900)
    monkeypatch.setattr(sharing, "VALUES_IN_MEMORY", 100)
    for module in (cells, plain_rows):
        monkeypatch.setattr(module, "BLOCK_ROWS", 8)
    for module in (long_arrays, stamps, gaps, records):
        monkeypatch.setattr(module, "BLOCK", 16)
    found = set()
    parse = NumberColumn._parse
    monkeypatch.setattr(NumberColumn, "_parse", lambda *it: found.update(it[1]) or parse(*it))
    return found


def test_both_readers_give_the_same_sums_and_messages(tmp_path, monkeypatch, careful_reads):
    path = tmp_path / "record.csv"
    mostly_compiled = 0
    for seed in range(ROUNDS):
        content, options = random_record(random.Random(seed))
        path.write_bytes(content)
        careful_reads.clear()
        found = outcome(path, options)
        mostly_compiled += len(careful_reads) < 16 and not isinstance(found, str)
        with monkeypatch.context() as patch:
            patch.setattr(plain_columns, "LEAST_BYTES", np.inf)
            assert found == outcome(path, options), seed
    assert mostly_compiled > ROUNDS / 5


def test_every_short_text_that_is_read_as_a_number_is_that_number():
    accepted = 0
    texts = ("".join(it) for n in range(5) for it in itertools.product("1.,+-e ", repeat=n))
    for text in [*texts, "0x1", "1_0", "nan", "-inf", "1e400", "1f", "0.1" + "0" * 30 + "1"]:
        try:
            values, marks = plain_numbers(pa.array([text]))
        except NotPlain:
            continue
        accepted += 1
        assert values[0] == parse_number(text, "," if "," in marks else "."), text
    assert accepted > 50


@pytest.mark.parametrize("form", [*STAMPS, "%Y-%m-%d %H:%M:%S.%f123", "%Y-%m-%d", "%d %b %Y %H:%M"])
def test_a_stamp_with_any_slip_is_read_alike_or_not_at_all(form):
    choose = random.Random(form)
    accepted = 0
    for _ in range(5 * ROUNDS):
        moment = datetime(1960, 1, 1) + timedelta(seconds=choose.uniform(0, 3e9))
        text = moment.strftime(form)
        at = choose.randrange(len(text))
        slipped = text[:at] + choose.choice(["", *"0269 :.,-+TZ"]) + text[at + 1 :]
        text = choose.choice([text, text[:at], text[:at] + text[-6:], slipped, slipped])
        day_first = choose.random() < 0.5
        likely = likely_form([moment.strftime(form)], are_stamps=True)
        forms = {0: likely} if likely else {}
        try:
            (column,) = plain_rows._cells(text.encode() + b"\n", ";", 1, [0], forms)
            seconds = plain_seconds(column, day_first)[0]
        except NotPlain:
            continue
        accepted += 1
        expected = as_seconds(text, day_first)
        assert isinstance(expected, StoredNumber) and seconds == float(expected), text
    assert accepted > ROUNDS / 5


def test_all_channels_and_the_clock_take_one_pass(tmp_path, monkeypatch, careful_reads):
    path = tmp_path / "record.csv"
    path.write_text("time,G1,G2,G3\n" + "".join(f"{at},{at % 2},{at % 3},0\n" for at in range(99)))
    passes = []
    blocks = plain_rows.plain_blocks
    monkeypatch.setattr(plain_rows, "plain_blocks", lambda *it: passes.append(1) or blocks(*it))
    found = sum_channels(path, "G*", curve="EN1993:71")
    assert [it.max_range for it in found.channels.values()] == [1, 2, 0]
    assert (len(passes), careful_reads) == (1, {*range(2, 9), *range(97, 101)})


def test_rows_keep_their_numbers_past_empty_and_skipped_ones(tmp_path, careful_reads):
    path = tmp_path / "record.csv"
    path.write_text("s\n" + "0\n" * 7 + "1\n2\n\n\n3\n4\n\n\n" + "9\n5\n" + "\n" * 9)
    values, rows = read_table(path, ["s"], skip_rows=[2, 17]).numbers_and_rows("s")
    assert (values[6:].tolist(), rows[6:].tolist()) == ([1, 2, 3, 4, 5], [9, 10, 13, 14, 18])
    assert careful_reads == {3, 4, 5, 6, 7, 8, 18}


def test_a_late_gap_in_a_long_file_is_named_by_its_row(tmp_path):
    path = tmp_path / "record.csv"
    times = np.delete(np.arange(140_000), 131_072)
    path.write_text("time,s\n" + "".join(f"{at / 100},{at % 2}\n" for at in times.tolist()))
    with pytest.raises(InputError, match=r"row 131074.*jumps by 0.02 where its step is 0.01"):
        sum_damage(path, "s", curve="EN1993:71")


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('# gauge "G1" was cleaned', "row 51 is a comment"),
        ("49,n.a.\n49,", "row 51, column 's' (cell B51): got 'n.a.'"),
        ("Total,7", "row 51: 'Total' looks like a summary"),
    ],
)
def test_only_the_rows_near_a_flaw_are_read_carefully(tmp_path, careful_reads, line, said):
    lines = [f"{at},{500.125 + at % 3}" for at in range(99)]  # Each might be 500125.
    path = tmp_path / "record.csv"
    path.write_text("\n".join(["time,s", *lines[:49], line, *lines[49:], "Total,9"]))
    try:
        messages = sum_damage(path, "s", curve="EN1993:71").warnings
        assert "the last row, 102, is a total, and was passed over" in messages
    except InputError as error:
        messages = [str(error)]
    assert said in messages[0]
    assert len(careful_reads) <= 24


@pytest.mark.parametrize("seed", range(12))
def test_gaps_do_not_depend_on_the_blocks_of_a_long_clock(monkeypatch, seed):
    noise = np.random.default_rng(seed)
    ticks = np.delete(np.arange(3000.0), noise.integers(0, 3000, seed))
    late = ticks + 0.7 * (noise.random(len(ticks)) < 0.03)
    clocks = [(ticks / 800).round(3), late, ticks + noise.normal(0, 0.1, len(ticks)), ticks // 3]
    steps = LongArray.of(clocks[seed % 4]).steps
    step, broken = gaps.find_gaps(steps)
    for module in (long_arrays, gaps):
        monkeypatch.setattr(module, "BLOCK", 50)
    monkeypatch.setattr(gaps, "_SAMPLED", [1, 100][seed % 3 == 0])
    in_blocks = gaps.find_gaps(steps)
    assert in_blocks[0] == pytest.approx(step, rel=1e-14)
    assert in_blocks[1].tolist() == broken.tolist()


@pytest.mark.parametrize("join", [False, True])
def test_sums_do_not_depend_on_whether_the_cycles_fit_in_memory(tmp_path, monkeypatch, join):
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for seed, path in enumerate(paths):
        np.savetxt(path, np.random.default_rng(seed).normal(0, 40, 400), header="s", comments="")

    def figures():
        found = sum_damage(paths, "s", curve="EN1993:71", gate=30, repeats=9, join=join)
        files = [entry[name] for entry in found.files for name in ("damage", "max_range")]
        sums = found.damage, found.gated_damage, found.gated_cycles, found.equivalent_range
        return [*sums, *files, *found.means, *rainflow_matrix(found).damages.flat]

    expected = figures()
    monkeypatch.setattr(long_arrays, "BLOCK", 16)
    monkeypatch.setattr(long_arrays, "_GATHERED_IN_MEMORY", 20)
    assert figures() == pytest.approx(expected, rel=1e-13, abs=0)


def test_a_spool_gives_back_what_it_was_given_in_memory_and_beyond():
    spool = Spool(room=10)
    values = np.arange(30.0)
    joined = LongArray.joined([spool.append(part) for part in np.split(values, [4, 4, 9, 20])])
    assert spool.array().tolist() == values.tolist()
    for start, stop in itertools.combinations(range(32), 2):
        assert joined[start:stop].tolist() == values[start:stop].tolist()


def test_a_temporary_folder_that_fails_is_named_as_the_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(InputError, match="set TMPDIR"):
        Spool(room=1).append(np.zeros(2))
