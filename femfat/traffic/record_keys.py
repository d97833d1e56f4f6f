"""The keys of `[traffic]` that describe a file of weigh-in-motion records."""

from dataclasses import dataclass, fields

from femfat.errors import InputError
from femfat.input_files import input_file
from femfat.spec import Spec, choice, integer, key, listed, number, text
from femfat.us_units import INCH, KIP

GRAVITY = 9.81
FORCE_UNITS = {
    "N": 1.0,
    "kN": 1e3,
    "kg": GRAVITY,
    "100kg": 100 * GRAVITY,
    "t": 1000 * GRAVITY,
    "lb": KIP / 1000,
    "kip": KIP,
}
LENGTH_UNITS = {"mm": 1.0, "cm": 10.0, "dm": 100.0, "m": 1000.0, "in": INCH, "ft": 12 * INCH}
READER_KEYS = ("sheet", "decimal", "delimiter", "encoding", "header_row")
_TABLE_KEYS = ("force_columns", "spacing_columns", "offset_column", "force_unit", "length_unit")


@dataclass(frozen=True, kw_only=True)
class RecordKeys(Spec):
    """Where the records are, and how to read them."""

    file: str | None = key(None, input_file, "weigh-in-motion records, one vehicle a row")
    file_format: str = key(
        "table",
        choice("table", "CASTOR", "BeDIT", "DITIS", "MON"),
        "a CSV, TSV or xlsx table, or a fixed-width format of BTLS",
    )
    force_columns: str = key("W{}", text, "the columns of axle weights; {} is the axle's number")
    spacing_columns: str = key("S{}", text, "the columns of spacings; the first is axle 1 to 2")
    offset_column: str | None = key(None, text, "the column of x of each vehicle's centre")
    force_unit: str | None = key(None, choice(*FORCE_UNITS), "of weights whose column has none")
    length_unit: str | None = key(None, choice(*LENGTH_UNITS), "of lengths whose column has none")
    lane_centre: float | None = key(
        None,
        number(least=-1e5, most=1e5, unit="mm"),
        "the recorded offset that drives at `position`: 0 in a table, 1800 in the BTLS formats",
    )
    record_wheels: tuple[str, ...] = key(
        ("AB", "ABB", "ABBB", "ABCCC"),
        listed(text, least=1, most=40),
        "the wheels by number of axles, a letter an axle; further axles repeat the last letter",
    )
    where: tuple[str, ...] = key((), listed(text), "only records such as 'lane=1' are read")
    skip_rows: tuple[int, ...] = key(
        (), listed(integer(least=1, most=10**9), most=100_000), "rows left out, from 1"
    )
    sheet: str | None = key(None, text, "of a workbook")
    decimal: str | None = key(None, choice(".", ","), "the decimal mark, where it is ambiguous")
    delimiter: str | None = key(None, text, "between the cells, where it is ambiguous")
    encoding: str | None = key(None, text, "of the file, where it is ambiguous")
    header_row: int | None = key(None, integer(least=1, most=1500), "of the names, from 1")

    def validate(self) -> None:
        for entry in fields(RecordKeys):
            if getattr(self, entry.name) == entry.default:
                continue
            if self.file is None:
                raise InputError("has no meaning without a file", entry.name)
            if self.file_format != "table" and entry.name in (*_TABLE_KEYS, *READER_KEYS):
                raise InputError(f"has no meaning in the format {self.file_format}", entry.name)
        for name in ("force_columns", "spacing_columns"):
            if "{}" not in getattr(self, name):
                raise InputError("expected {} for the axle's number, as in 'axle {}'", name)
        if self.lane_centre is not None and self.file_format == "table" and not self.offset_column:
            raise InputError("has no meaning without offset_column", "lane_centre")
        lengths = [len(letters) for letters in self.record_wheels]
        if 0 in lengths or len(set(lengths)) < len(lengths):
            problem = "expected one item for each number of axles, as in ['AB', 'ABB', 'ABCC']"
            raise InputError(problem, "record_wheels")
        for condition in self.where:
            if not all(part.strip() for part in condition.partition("=")):
                raise InputError(f"got '{condition}'; expected such as 'lane=1'", "where")
        if len(self.conditions) < len(self.where):
            raise InputError("names a column twice; all conditions must hold at once", "where")

    @property
    def conditions(self) -> dict[str, str]:
        """`where`, as the text that each column must have."""
        parts = [condition.partition("=") for condition in self.where]
        return {name.strip(): label.strip() for name, _, label in parts}
