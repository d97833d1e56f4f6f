"""Whether a design passes: one answer from the rows of all its cases, methods and sites."""

from dataclasses import dataclass

from femfat.analysis.rows import Row
from femfat.errors import LifeTooLong
from femfat.geometry.section import Site

NEEDS_DESIGN_CYCLES = "needs design cycles: a count in [cycle], a [history] or [traffic]"
CHECK_KEYS = {"utilisation": None, "passes": None, "check_note": ""}
"""In each row of a design check, whether or not its site could be assessed."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of a design check. It is true only if the design passes.

    Parameters
    ----------
    governing
        The row with the highest utilisation; None if no site was assessed.
    unassessed
        The sites that no method assessed, in at least one case.
    failed_cases
        How many cases could not be computed.
    warnings
        How many different warnings the assessed rows have.

    Examples
    --------
    >>> import femfat as ff
    >>> joint, load = ff.TJoint(penetration=1), ff.Nominal(membrane=80)
    >>> method = ff.NominalStress(curve="EN1993:71")
    >>> verdict = ff.assess(joint, load, method, cycle={"count": 2e6}).verdict
    >>> verdict.status, round(verdict.utilisation, 2), verdict.governing["site"]
    ('fails', 1.13, 'toe')
    >>> verdict
    <fails: utilisation 1.127 at toe>
    """

    governing: Row | None
    unassessed: tuple[str, ...] = ()
    failed_cases: int = 0
    warnings: int = 0

    def __bool__(self) -> bool:
        return self.passes

    def __repr__(self) -> str:
        words = self.status + (", with warnings" if self.warnings else "")
        if self.governing:
            words += f": utilisation {self.utilisation:.4g} at {self.governing['site']}"
        return f"<{words}>"

    @property
    def utilisation(self) -> float | None:
        """The highest of any case, method and site."""
        return self.governing["utilisation"] if self.governing else None

    @property
    def status(self) -> str:
        """The word "fails" if any row does; else "incomplete" if a site or case is missing."""
        if self.governing and not self.governing["passes"]:
            return "fails"
        is_complete = self.governing and not self.unassessed and not self.failed_cases
        return "passes" if is_complete else "incomplete"

    @property
    def passes(self) -> bool:
        """Whether every site of every case was assessed, and passes by each method."""
        return self.status == "passes"


def verdict_of(rows: list[Row], failed_cases: int = 0) -> Verdict:
    assessed = [row for row in rows if is_checked(row)]
    # A case of a study may have no design cycles at all.
    unassessed = [site for row in rows for site in row.get("unassessed", [row["site"]])]
    return Verdict(
        governing=max(assessed, key=lambda row: row["utilisation"], default=None),
        unassessed=tuple(dict.fromkeys(unassessed)),
        failed_cases=failed_cases,
        warnings=len({warning for row in assessed for warning in row["warnings"]}),
    )


def is_checked(row: Row) -> bool:
    """Whether the row has a utilisation."""
    return row.get("passes") is not None


def withhold_false_pass(row: Row) -> None:
    """A life that is too long says nothing by being long enough."""
    if row["passes"] and LifeTooLong.is_among(row["warnings"]):
        row |= CHECK_KEYS | {"check_note": "a warning shows that its life is too long to rely on"}


def mark_unassessed(rows: list[Row], sites: tuple[Site, ...]) -> None:
    """Say in each of one case's rows why it has no verdict, and which sites have none at all."""
    assessed = {row["site"] for row in rows if is_checked(row)}
    for row in rows:
        row["unassessed"] = [site.name for site in sites if site.name not in assessed]
        if not is_checked(row):
            row["check_note"] = row["check_note"] or row["life_note"] or "it has no life"
