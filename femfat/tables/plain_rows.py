"""The rows of a long text file, cut into cells by pyarrow's compiled reader.

This reader never judges a row and has no messages. It takes only what `data_rows` is certain to
take in the same way, and leaves every other block of rows to that careful reader.
"""

import codecs
import csv
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.csv

from femfat.arrays import Bools, Ints
from femfat.errors import InputError
from femfat.files import reading
from femfat.tables.cells import BLOCK_ROWS, WHOLE, Stretch, TextGrid
from femfat.tables.data_rows import DataRows
from femfat.threads import ahead

Texts: TypeAlias = Any
"""The cells of one column, as a pyarrow array of strings."""

CHUNK_BYTES = 1 << 21
STAMP_FORMS = {"iso": pa.timestamp("ns"), "iso with zone": pa.timestamp("ns", "UTC")}
_LARGEST_CHUNK = 1 << 26
# In these, a byte below 128 is always the ASCII character.
_ENCODINGS = {"ascii", "utf-8", "utf-8-sig", "cp1250", "cp1251", "cp1252", "iso8859-1"}
_NEWLINE, _RETURN, _SPACE, _QUOTE = b'\n\r "'
_STARTS_DATA = np.isin(np.arange(256), list(b"0123456789+-."))


class NotPlain(Exception):
    """Only the careful reader can say what the text means."""


class Cut(NamedTuple):
    """A stretch of the file, with its rows of data and their cells unless it is not plain."""

    stretch: Stretch
    rows: Ints | range = range(0)
    columns: Sequence[Texts] = ()


def plain_blocks(data: DataRows, places: Sequence[int], forms: Mapping[int, str]) -> Iterator[Cut]:
    """Stretches from the top of the file, with the cells at the `places`, as far as that goes.

    The caller may keep the form of a place in `forms`: a decimal mark, or one of `STAMP_FORMS`.
    Its cells then come as floats or time stamps if they can, which is quicker than text.
    Since the file is read ahead, a change of `forms` takes hold only some stretches later.
    """
    with suppress(NotPlain):
        cutter = _Cutter.of(data, places, forms)
        for cuts, goes_on in ahead(cutter.chunk_cuts, _chunks(cutter.grid)):
            yield from cuts
            if not goes_on:
                return


def characters(cells: Texts) -> Ints:
    """The bytes of all cells, with nothing between them."""
    starts = cell_starts(cells)
    return np.frombuffer(cells.buffers()[2] or b"", np.uint8)[starts[0] : starts[-1]]


def cell_starts(cells: Texts) -> Ints:
    """Where each cell starts among the bytes of its column, and where the last one ends."""
    return np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1, 4 * cells.offset)


@dataclass(frozen=True)
class _Cutter:
    grid: TextGrid
    width: int
    """The number of cells that every row must have."""
    places: Sequence[int]
    unnamed: range
    """The places beyond the header, which must be empty."""
    forms: Mapping[int, str]
    left_out: Ints
    """The rows above the data, and those that are skipped."""

    @classmethod
    def of(cls, data: DataRows, places: Sequence[int], forms: Mapping[int, str]) -> "_Cutter":
        layout = data.layout
        grid = layout.grid
        if not isinstance(grid, TextGrid) or grid.delimiter == "  " or data.where:
            raise NotPlain
        widths = {len(row) for row in layout.sample[:20]}
        if len(widths) != 1 or (grid.delimiter == " " and widths != {len(layout.names)}):
            raise NotPlain
        width = widths.pop()
        if max(places) >= width or codecs.lookup(grid.encoding).name not in _ENCODINGS:
            raise NotPlain
        last_name = max(at for at, name in enumerate(layout.names) if name)
        skipped = [row for row in data.skipped if 0 < row < 2**40]
        left_out = np.array([*range(1, max(layout.first_row, 2)), *skipped])
        return cls(grid, width, places, range(last_name + 1, width), forms, left_out)

    def chunk_cuts(self, chunk: tuple[bytes, Stretch]) -> tuple[list[Cut], bool]:
        """A chunk's cuts, and whether they reach its end."""
        found = []
        with suppress(NotPlain):
            for cut in self.cuts(*chunk):
                found.append(cut)
            return found, True
        return found, False

    def cuts(self, text: bytes, stretch: Stretch) -> Iterator[Cut]:
        """The stretch as one, or else its plain parts and the single blocks that are not.

        Raises `NotPlain` at a cell of several lines, after which a line is no longer a row.
        """
        with suppress(NotPlain):
            yield self._cut(text, stretch)
            return
        blocks = stretch.rows // BLOCK_ROWS
        if blocks == 1:
            if _QUOTE in text and self._has_cell_of_lines(stretch):
                raise NotPlain
            yield Cut(stretch)
            return
        starts = [0, *(np.flatnonzero(_line_ends(text))[BLOCK_ROWS - 1 :: BLOCK_ROWS] + 1).tolist()]
        for first, end in pairwise([*range(0, blocks, max(blocks // 8, 1)), blocks]):
            start, stop = starts[first], starts[end]
            row = stretch.first_row + first * BLOCK_ROWS
            part = Stretch(
                row, stretch.first_byte + start, (end - first) * BLOCK_ROWS, stop - start
            )
            yield from self.cuts(text[start:stop], part)

    def _cut(self, text: bytes, stretch: Stretch) -> Cut:
        first, end = stretch.first_row, stretch.first_row + stretch.rows
        # pyarrow would drop a byte order mark.
        if ((first <= self.left_out) & (self.left_out < end)).any() or text[0] >= 128:
            raise NotPlain
        if self.grid.delimiter == " ":
            text = _single_spaces(text)
        if _QUOTE in text:
            _check_quotes(text, self.grid.delimiter)
        places = [0, *self.places, *self.unnamed]
        forms = dict(self.forms)  # The caller's thread may change them.
        leading, *columns = _cells(text, self.grid.delimiter, self.width, places, forms)
        strays = columns[len(self.places) :]
        if not _start_data(leading) or any(len(characters(cells)) for cells in strays):
            raise NotPlain
        rows = range(first, end) if len(leading) == stretch.rows else first + _filled_lines(text)
        if len(rows) != len(leading):
            raise NotPlain
        return Cut(stretch, rows, columns[: len(self.places)])

    def _has_cell_of_lines(self, block: Stretch) -> bool:
        try:
            return any("\n" in cell for row in next(self.grid.blocks(block)) for cell in row)
        except InputError:
            return True


def _chunks(grid: TextGrid) -> Iterator[tuple[bytes, Stretch]]:
    """The careful reader's blocks of lines, several at a time, up to the last one that is full."""
    rest = WHOLE
    size = CHUNK_BYTES
    while size <= _LARGEST_CHUNK:
        with reading(str(grid.path)), grid.path.open("rb") as stream:
            stream.seek(rest.first_byte)
            text = stream.read(size)
        is_end = _line_ends(text)[:-1]  # A last carriage return may be half of a line's end.
        blocks, spare = divmod(int(np.count_nonzero(is_end)), BLOCK_ROWS)
        if _has_long_line(is_end) or (not blocks and len(text) < size):
            return
        if not blocks:
            size *= 2
            continue
        chunk = rest._replace(rows=blocks * BLOCK_ROWS, size=_before_last(is_end, spare))
        yield text[: chunk.size], chunk
        rest = chunk.following()


def _before_last(is_end: Bools, lines: int) -> int:
    """Where the last so many whole lines start. Only the end of the text is searched."""
    reach = 64
    while np.count_nonzero(is_end[-reach:]) <= lines:
        reach *= 4
    ends = np.flatnonzero(is_end[-reach:]) + max(len(is_end) - reach, 0)
    return int(ends[-1 - lines]) + 1


def _line_ends(text: bytes) -> Bools:
    """Which bytes end a line, as when Python reads text."""
    codes = np.frombuffer(text, np.uint8)
    is_end: Bools = codes == _NEWLINE
    if _RETURN in text:
        is_return = codes == _RETURN
        is_return[:-1] &= ~is_end[1:]
        is_end |= is_return
    return is_end


def _has_long_line(is_end: Bools) -> bool:
    """Whether a cell might be too long for the careful reader."""
    half = csv.field_size_limit() // 2
    return not all(is_end[at : at + half].any() for at in range(0, len(is_end) - half + 1, half))


def _filled_lines(text: bytes) -> Ints:
    """The lines that are not empty, counted from 0."""
    starts = np.concatenate([[0], np.flatnonzero(_line_ends(text))[:-1] + 1])
    leading = np.frombuffer(text, np.uint8).take(starts)
    return np.flatnonzero((leading != _NEWLINE) & (leading != _RETURN))


def _single_spaces(text: bytes) -> bytes:
    """Lines with one space between their cells, and none round them."""
    if _RETURN in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    codes = np.frombuffer(text, np.uint8)
    is_unusual = ((codes < _SPACE) & (codes != _NEWLINE)) | (codes > ord("~"))
    if is_unusual.any() or any(mark in text for mark in b'#(["'):
        raise NotPlain
    is_spare = (codes == _SPACE) & np.concatenate([[True], codes[:-1] <= _SPACE])
    return bytes(codes[~is_spare]).replace(b" \n", b"\n")


def _start_data(cells: Texts) -> bool:
    """Whether each cell begins like a number, as no comment, rule or summary does."""
    if cells.type != pa.string():
        return True
    codes = characters(cells)
    bounds = cell_starts(cells) - cell_starts(cells)[0]
    starts, ends = bounds[:-1], bounds[1:]
    while (starts < ends).all():
        leading = codes.take(starts)
        is_data = _STARTS_DATA.take(leading)
        if is_data.all() or not (is_data | (leading == _SPACE)).all():
            return bool(is_data.all())
        starts, ends = starts[~is_data] + 1, ends[~is_data]
    return False


def _check_quotes(text: bytes, delimiter: str) -> None:
    """Readers agree on quotation marks that stand round a whole cell, within one line."""
    codes = np.frombuffer(text, np.uint8)
    marks = np.flatnonzero(codes == _QUOTE)
    # Before the first byte comes the last, which ends a line.
    outside = codes.take(np.concatenate([marks[::2] - 1, marks[1::2] + 1]))
    are_at_bounds = np.isin(outside, [ord(delimiter), _NEWLINE, _RETURN], kind="table").all()
    if not are_at_bounds or (np.searchsorted(marks, np.flatnonzero(_line_ends(text))) % 2).any():
        raise NotPlain


def _cells(
    text: bytes, delimiter: str, width: int, places: list[int], forms: Mapping[int, str]
) -> list[Texts]:
    marks = set(forms.values()) - STAMP_FORMS.keys()
    if len(marks) > 1 or (delimiter != "\t" and b"\t" in text):
        forms = {}
    typed = {at: STAMP_FORMS.get(form, pa.float64()) for at, form in forms.items()}
    kinds = {str(at): typed.get(at, pa.string()) for at in places}
    names = [str(at) for at in range(width)]
    size = len(text) + 1
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=size),
            pyarrow.csv.ParseOptions(delimiter=delimiter, quote_char=_QUOTE in text and '"'),
            pyarrow.csv.ConvertOptions(
                include_columns=list(kinds),
                column_types=kinds,
                decimal_point=min(marks, default="."),
                null_values=[],
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        if forms:  # A cell may be no number, which concerns only its own column.
            return _cells(text, delimiter, width, places, {})
        raise NotPlain from None  # A row has too few or too many cells.
    if not table.num_rows:
        raise NotPlain
    columns = [table[str(at)] for at in places]
    return [it.chunk(0) if it.num_chunks == 1 else it.combine_chunks() for it in columns]
