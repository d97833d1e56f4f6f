"""The errors that femfat raises on purpose, and the warning that rules out a pass."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module


class FemfatError(Exception):
    """A failure whose message is written for the user.

    It is the base of InputError, AnalysisError and SetupError.

    Examples
    --------
    >>> import femfat as ff
    >>> try:
    ...     ff.TJoint(leg=-1)
    ... except ff.FemfatError as error:
    ...     print(error)
    leg: got -1; expected a number ...
    """


class LifeTooLong(str):
    """A warning that a life may well err on the unsafe side. It can fail a site, not pass it."""

    __slots__ = ()

    @classmethod
    def is_among(cls, warnings: Iterable[str]) -> bool:
        """Whether one of these warnings withholds a pass."""
        return any(isinstance(warning, cls) for warning in warnings)


class InputError(FemfatError, ValueError):
    """Input that femfat refuses. The message names the file, the key and what is accepted.

    Parameters
    ----------
    problem
        What is wrong, and what is accepted.
    key
        The dotted key that holds the value, if any.
    file
        The file that holds it, if any.

    Examples
    --------
    >>> import femfat as ff
    >>> try:
    ...     ff.TJoint(leg=-1)
    ... except ff.InputError as error:
    ...     print(error.key)
    leg
    """

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem = problem
        self.key = key
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)


class MisfitError(InputError):
    """Values that are each acceptable, but not together. In a sweep it fails one case only."""


class SetupError(FemfatError):
    """A package or system library is missing. The message gives the install line.

    It ends a whole study, whereas another error fails only its own case.

    Examples
    --------
    >>> import femfat as ff
    >>> issubclass(ff.SetupError, ff.FemfatError)
    True
    """


class AnalysisError(FemfatError):
    """Valid input for which no trustworthy result could be computed.

    Examples
    --------
    >>> import femfat as ff
    >>> find = {"key": "load.membrane", "between": [10, 20], "target": 500}
    >>> try:
    ...     ff.assess(ff.TJoint(), ff.Nominal(membrane=10), ff.HotSpot(), find=find)
    ... except ff.AnalysisError as error:
    ...     print(error)
    no answer for load.membrane from 10 to 20; ...
    """


@contextmanager
def located(key: str = "", file: str = "") -> Iterator[None]:
    """Put any InputError of the block under `key`, and in `file` unless it names one already."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        separator = "." if key and error.key and not error.key.startswith("[") else ""
        raise type(error)(error.problem, key + separator + error.key, file) from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, and the whole list."""
    from difflib import get_close_matches

    names = list(known)
    nearest = get_close_matches(word.lower(), names, n=1, cutoff=0.5)
    guess = f"did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}Known: {', '.join(names) or 'none'}"


def require_extra(feature: str, package: str, extra: str) -> None:
    """Refuse a feature whose optional package is not installed."""
    try:
        import_module(package)
    except ImportError:
        raise missing_extra(feature, package, extra) from None


def missing_extra(feature: str, package: str, extra: str) -> SetupError:
    """The error for a feature whose optional package is not installed."""
    return SetupError(
        f"{feature} needs {package}. Install it with: pip install {package}"
        f"  (or, in femfat's folder: pip install '.[{extra}]')"
    )
