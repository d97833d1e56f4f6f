"""The columns of a long file: read together in one pass, and kept until they are asked for.

Each column comes in parts. A part that is not plain has no values, so the careful reader reads it.
"""

from collections.abc import Callable, Hashable, Iterator
from copy import copy
from itertools import tee
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from femfat.arrays import Floats, Ints
from femfat.long_arrays import LongArray, Spool
from femfat.tables.cells import WHOLE, Stretch, TextGrid
from femfat.tables.data_rows import DataRows
from femfat.tables.headers import matching
from femfat.tables.sharing import VALUES_IN_MEMORY, once, shared

T = TypeVar("T")

LEAST_BYTES = 500_000
"""A shorter file is read before pyarrow is imported."""
_MOST_SHARED_VALUES = 1_000_000_000
_NOTHING = LongArray.of(np.zeros(0))


class Request(NamedTuple):
    """The column at a position, and how its cells are to be read."""

    at: int
    day_first: bool | None = None
    """For dates and times, whether 01/02 is in February; None for numbers."""


class Part(NamedTuple):
    """A column's values in a stretch of the file, and the number of each one's row."""

    stretch: Stretch
    values: LongArray = _NOTHING
    rows: LongArray = _NOTHING
    marks: frozenset[str] = frozenset()
    """The decimal marks that the values may have been written with."""


class PlainColumns:
    """The columns of one table."""

    def __init__(self, data: DataRows, spool: Spool | None = None) -> None:
        self.expected: set[Request] = set()
        """The columns that are read along with the next one that is asked for."""
        self._known: dict[Hashable, Any] = {}
        grid = data.layout.grid
        self.is_usable = isinstance(grid, TextGrid) and grid.path.stat().st_size >= LEAST_BYTES
        self._data = data
        self._spool = spool or Spool(VALUES_IN_MEMORY if self.is_usable else 0)
        self._passes: dict[Request, Iterator[dict[Request, Part]]] = {}

    @classmethod
    def of(cls, data: DataRows) -> "PlainColumns":
        """Those that an earlier table has read of the same rows within `one_pass`, or new ones."""
        common = shared.get()
        layout = data.layout
        if common is None or data.where or not isinstance(layout.grid, TextGrid):
            return cls(data)
        key = ("columns", layout.grid, layout.header_row, layout.first_row, data.skipped)
        plain = once(key, lambda: cls(data, common.spool))
        if not plain._passes and common.spool.size > _MOST_SHARED_VALUES:
            return cls(data)  # The temporary file is not to fill the disk.
        if not plain._passes:
            for name in common.columns:
                plain.expected.update(map(Request, matching(layout.names, name)))
        return plain

    def parts(self, request: Request | None) -> Iterator[Part]:
        """A column from the top. The file is read only as far as its parts are asked for."""
        if request is None or not self.is_usable:
            yield Part(WHOLE)
            return
        if request not in self._passes:
            requests = sorted((self.expected | {request}) - self._passes.keys(), key=str)
            # Each copy of a tee starts at the top, and what one has read is kept for all.
            (one_pass,) = tee(_read(self._data, requests, self._spool), 1)
            self._passes |= dict.fromkeys(requests, one_pass)
        rest = WHOLE
        for parts in copy(self._passes[request]):
            yield parts[request]
            rest = parts[request].stretch.following()
        yield Part(rest)

    def for_all_channels(self, key: Hashable, find: Callable[[], T]) -> T:
        """What `find` returns, such as the clock. It is called only once for each key."""
        if key not in self._known:
            self._known[key] = find()
        return cast(T, self._known[key])

    def kept(self, stretch: Stretch, values: Floats, rows: Ints) -> Part:
        """What the careful reader has found, stored like the other parts."""
        if not self.is_usable:
            return Part(stretch, LongArray.of(values), LongArray.of(rows.astype(float)))
        return Part(stretch, self._spool.append(values), _row_numbers(rows, self._spool))


def _read(data: DataRows, requests: list[Request], spool: Spool) -> Iterator[dict[Request, Part]]:
    from femfat.tables.plain_cells import likely_form, plain_numbers, plain_seconds
    from femfat.tables.plain_rows import NotPlain, plain_blocks

    places = [request.at for request in requests]
    likely: dict[int, str] = {}
    for at, day_first in requests:
        first_cells = [row[at] for row in data.layout.sample if row[at:]]
        form = likely_form(first_cells, are_stamps=day_first is not None)
        if form and places.count(at) == 1:
            likely[at] = form
    forms = likely.copy()
    for stretch, numbers, columns in plain_blocks(data, places, forms):
        parts = dict.fromkeys(requests, Part(stretch))
        rows = _row_numbers(numbers, spool)
        for request, cells in zip(requests, columns, strict=False):
            try:
                if request.day_first is None:
                    values, marks = plain_numbers(cells, likely.get(request.at))
                else:
                    values, marks = plain_seconds(cells, request.day_first), set()
            except NotPlain:
                forms.pop(request.at, None)  # A dead channel is not to slow down the others.
                continue
            parts[request] = Part(stretch, spool.append(values), rows, frozenset(marks))
            if request.at in likely:
                forms[request.at] = likely[request.at]
        yield parts


def _row_numbers(rows: Ints | range, spool: Spool) -> LongArray:
    """Rows that follow one another take no room."""
    if not len(rows):
        return _NOTHING
    first = float(rows[0])
    if rows[-1] - first >= len(rows):
        return spool.append(np.asarray(rows, float))
    return LongArray(len(rows), lambda start, stop: np.arange(first + start, first + stop))
