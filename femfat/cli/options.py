"""Arguments and output that several commands share."""

import argparse
import sys
import tomllib
from typing import TYPE_CHECKING, Any

from femfat.errors import InputError

if TYPE_CHECKING:
    from femfat.result import Result


def add_case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a TOML file, or a name from `femfat models`")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override a key, as in joint.penetration=0.6 or sweep.joint.gap=[0,1,2]",
    )


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    """The `--set` values: TOML, or else plain text."""
    values = {}
    for setting in arguments.set:
        dotted, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"got '{setting}'; expected KEY=VALUE", "--set")
        try:
            values[dotted.strip()] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            values[dotted.strip()] = _bare(text.strip())
    return values


def _bare(text: str) -> float | str:
    """TOML has no `.5`, but people type it."""
    try:
        return float(text)
    except ValueError:
        return text


def add_output(parser: argparse.ArgumentParser) -> None:
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print the rows as JSON")
    form.add_argument("--csv", action="store_true", help="print the rows as CSV")
    form.add_argument(
        "--full", action="store_true", help="list every site of a study, not only the governing"
    )
    parser.add_argument(
        "--units",
        choices=("si", "us"),
        type=str.lower,
        default="si",
        help="'us' shows the tables and the report in inches, kips and ksi",
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--fits", action="store_true", help="print the S-N fits of [tests] in place of the rows"
    )
    instead.add_argument(
        "--sensitivities",
        nargs="?",
        const="value",
        metavar="QUANTITY",
        help="print a sample's Sobol indices in place of its rows; default quantity: value",
    )


def check_units(arguments: argparse.Namespace) -> None:
    """Refuse US units where nothing would be shown in them."""
    if arguments.units != "si" and (arguments.json or arguments.csv) and not arguments.report:
        raise InputError("has no effect on --json and --csv, which are in N and mm", "--units")


def print_result(result: "Result", arguments: argparse.Namespace) -> int:
    """Print as the options of `add_output` ask, and give the exit status."""
    from femfat.printing import rows as tables
    from femfat.printing.sensitivities import as_json, as_text

    try:
        if arguments.sensitivities:
            records = result.sensitivities(arguments.sensitivities)
            form = as_json if arguments.json else tables.as_csv if arguments.csv else as_text
            print(form(records), end="")
        elif arguments.fits:
            _print_fits(result, arguments)
        elif arguments.json or arguments.csv:
            print(result.to_json() if arguments.json else result.to_csv(), end="")
            if arguments.csv and result.study.reliability and not result.study.stands_alone:
                print("note: CSV leaves out the reliability; --json has it", file=sys.stderr)
        else:
            table = (
                "" if result.study.stands_alone else result.to_text(arguments.full, arguments.units)
            )
            print(*filter(None, [tables.shown(result.study.title), table]), sep="\n\n")
            if result.study.reliability:
                _print_reliability(result)
    finally:
        sys.stdout.flush()
        report_messages(result)
    return 1 if result.failures else 0


def _print_fits(result: "Result", arguments: argparse.Namespace) -> None:
    from femfat.display_units import shown_in
    from femfat.printing.local_fits import local_fits_table
    from femfat.printing.rows import as_csv, as_json

    fits = result.fits()
    if arguments.json or arguments.csv:
        print(as_json(fits, result.failures) if arguments.json else as_csv(fits), end="")
    else:
        with shown_in(arguments.units):
            print(local_fits_table(fits))


def _print_reliability(result: "Result") -> None:
    from femfat.printing.reliability import as_text

    found = result.reliability()
    print(f"\n{as_text(found)}", flush=True)
    for warning in found.warnings:
        if warning not in found.detail.warnings:
            print(f"warning: {warning}", file=sys.stderr)


def report_messages(result: "Result") -> None:
    for message in result.messages:
        print(message, file=sys.stderr)
