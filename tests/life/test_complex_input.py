"""A history from an inverse Fourier transform is complex, and must not lose a part unseen."""

import numpy as np
import pytest

from femfat.errors import InputError
from femfat.fracture import ParisLaw
from femfat.life import count_cycles, fit_sn, history_damage, named_curve, spectrum_damage
from femfat.solution.line_forces import line_loads

VALUES = np.array([10, 100 + 50j, 40, 60j + 60, 20])
CURVE = named_curve("EN1993:71")


@pytest.mark.parametrize("form", [np.asarray, np.ma.asarray, list, np.ndarray.tolist])
@pytest.mark.parametrize(
    "function",
    [
        count_cycles,
        lambda values: history_damage(values, CURVE),
        lambda values: spectrum_damage(values, [1] * 5, CURVE),
        lambda values: fit_sn(values, [1e6] * 5),
        lambda values: line_loads(range(5), values),
        CURVE.cycles,
        CURVE.strength,
        ParisLaw().rate,
    ],
)
def test_complex_numbers_are_refused(function, form):
    with pytest.raises(InputError, match="has complex numbers; expected real ones"):
        function(form(VALUES))
