"""Setting error bars beside true errors."""

import time
from dataclasses import dataclass
from functools import partial

import numpy as np

import femfat as ff
from femfat.analysis.case import Case
from femfat.analysis.driver import read_mesh, rows_of
from femfat.analysis.jobs import jobs_of

NEGLIGIBLE = 1e-3
"""A relative error means nothing at a site that carries this share of its method's largest."""
EXACT = 1e-6
"""An error below this share of the method's largest value counts as exact: it is round-off."""


@dataclass(frozen=True)
class Value:
    kind: str
    method: str
    true_error: float
    bar: float | None
    is_exact: bool


def assessed(keys, mesh):
    """A case's rows by method and site, and the CPU time that they take."""
    began = time.process_time()
    rows = rows_of(Case(**keys, mesh=mesh))
    return {(row["label"], row["site"]): row for row in rows}, time.process_time() - began


def fine_readings(keys, finer, **enriched):
    """The readings of one large model by method and site. `enriched` goes to the source."""
    case = Case(**keys, mesh=ff.Meshing(tolerance=0.01, max_unknowns=5_000_000))
    source = case.source()
    solve = partial(source.solve, **enriched)
    return {
        (case.labels[position], site): reading
        for job in jobs_of(case.method, source)
        for (position, site), (reading, _) in read_mesh(
            case, source, case.service, job, solve, finer
        ).items()
    }


def compared(kind, rows, truths):
    """Both the rows and the true values are by method and site."""
    for (method, site), truth in truths.items():
        largest = max(abs(it or 0) for (label, _), it in truths.items() if label == method)
        if abs(truth or 0) > NEGLIGIBLE * largest:
            value, bar = rows[method, site]["value"], rows[method, site]["error"]
            is_exact = abs(value - truth) < EXACT * largest
            yield Value(kind, method, abs(value / truth - 1), bar, is_exact)


def cover_and_median(values):
    ratios = np.array([(it.bar or 0) / max(it.true_error, 1e-16) for it in values])
    return np.mean(ratios >= 1), np.median(ratios)


def judged(title, values, with_exact=True):
    """Print one line, and tell whether its bars meet both targets."""
    inexact = [it for it in values if not it.is_exact]
    figures = [cover_and_median(inexact), cover_and_median(values)]
    is_met = all(cover >= 0.95 and median < 3 for cover, median in figures[: 1 + with_exact])
    columns = [
        f"{len(group):5} {100 * cover:5.1f} % {median:5.1f}"
        for group, (cover, median) in zip((inexact, values), figures, strict=True)
    ]
    worst = 100 * max(it.true_error for it in values)
    print(f"{title:30}{'   '.join(columns)} {worst:9.4f} %{'' if is_met else '  MISS'}", flush=True)
    return is_met


def print_heading(title):
    print(f"\n{title:30}{'without exact values':22}{'with them':22}worst error")
    print(f"{'':30}{'count   cover median  ' * 2}")


def judged_run(title, values, tolerance):
    """As `judged`; and a value that is said to meet the tolerance must do so."""
    is_met = judged(title, values)
    within = [it for it in values if it.bar is not None and it.bar <= tolerance]
    if beyond := sum(it.true_error > tolerance for it in within):
        print(f"  MISS: {beyond} values are off by more than the tolerance")
    if unmet := len(values) - len(within):
        print(f"  {unmet} rows warn that the tolerance is not met")
    return is_met and not beyond


def judged_groups(values):
    """Each method and each kind of joint on its own."""
    groups = {}
    for name in ("method", "kind"):
        for value in values:
            groups.setdefault(getattr(value, name), []).append(value)
    # Most cuts are statically determinate. Their exact values would say nothing of a method's bars.
    results = [judged(title, group, with_exact=False) for title, group in groups.items()]
    return all(results)
