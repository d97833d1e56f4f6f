"""One Paris law for several specimens, and the scatter between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femfat.errors import InputError
from femfat.fracture.laws import ParisLaw, convert_paris_c
from femfat.fracture.paris_fit import ParisFit
from femfat.spec import checked, number

_SURVIVAL = 0.95
_FEWEST_FOR_A_BOUND = 3  # EN 1990's Table D1 starts here


@dataclass(frozen=True, eq=False)
class PooledParis:
    """Parallel lines through the specimens' Paris regions, for mm per cycle and N/mm^1.5."""

    m: float
    c: float
    """The geometric mean of the specimens' C."""
    specimen_c: dict[str, float] = field(repr=False)
    """Each specimen's C at the common m."""
    std: float | None
    """The standard deviation of log10 C between specimens; None for a single one."""
    upper_c: float | None
    """The C that one more specimen stays below with 95 %; None for fewer than three."""
    warnings: list[str]

    @property
    def law(self) -> ParisLaw:
        """The mean line as a growth law."""
        return ParisLaw(c=self.c, m=self.m, is_mean=True)

    def to_dict(self) -> dict[str, Any]:
        """The figures, as plain data for JSON."""

        def in_metres(c: float | None) -> float | None:
            return c and convert_paris_c(c, self.m, source="mm", target="m")

        converted = {"c_metres": in_metres(self.c), "upper_c_metres": in_metres(self.upper_c)}
        return vars(self) | converted


def pool_paris(fits: Mapping[str, ParisFit], slope: float | None = None) -> PooledParis:
    """One m for all specimens, and a C for each, by least squares on log axes.

    m comes from the rise of the rates within each specimen, so that a fast specimen that was
    tested at high ΔK does not tilt the line. Each specimen counts once in C, however many rates
    it has. The upper C is the prediction bound of EN 1990, annex D, applied to log C.

    Parameters
    ----------
    fits
        Results of `fit_paris` or `fit_rates`, by the specimen's name.
    slope
        A fixed m, such as 3.

    Examples
    --------
    >>> from femfat.fracture import fit_rates, pool_paris
    >>> import numpy as np
    >>> k = np.geomspace(200, 1000, 6)
    >>> fits = {"A": fit_rates(k, 1e-13 * k**3), "B": fit_rates(k, 4e-13 * k**3)}
    >>> print(f"{pool_paris(fits).c:.3g}")
    2e-13
    """
    from scipy.special import stdtrit

    if not fits:
        raise InputError("expected at least one specimen", "fits")
    log_ks = [np.log10(fit.k_ranges[fit.used]) for fit in fits.values()]
    log_rates = [np.log10(fit.rates[fit.used]) for fit in fits.values()]
    if slope is None:
        offsets = np.concatenate([x - x.mean() for x in log_ks])
        m = float(offsets @ np.concatenate(log_rates) / (offsets @ offsets))
    else:
        m = checked("slope", slope, number(least=0.5, most=20))
    log_cs = np.array([np.mean(y - m * x) for x, y in zip(log_ks, log_rates, strict=True)])
    mean = float(log_cs.mean())
    std = float(log_cs.std(ddof=1)) if len(fits) > 1 else None
    upper = None
    if std is not None and len(fits) >= _FEWEST_FOR_A_BOUND:
        k = float(stdtrit(len(fits) - 1, _SURVIVAL)) * (1 + 1 / len(fits)) ** 0.5
        upper = 10 ** (mean + k * std)
    warnings = [
        f"{name} has m = {fit.m:.2f}, over 20 % from the common {m:.2f}, so its C at that m holds "
        "only near its own ΔK"
        for name, fit in fits.items()
        if abs(fit.m / m - 1) > 0.2
    ]
    specimen_c = dict(zip(fits, (10**log_cs).tolist(), strict=True))
    return PooledParis(m, 10**mean, specimen_c, std, upper, warnings)
