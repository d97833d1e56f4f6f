"""The sine series along the deck, of which only a few terms are solved.

A deck's response is smooth in the logarithm of the wave number. So it is solved at some twenty
samples, and each of the thousands of harmonics is a weighted sum of those.
"""

import math

import numpy as np
from scipy.fft import dct
from scipy.interpolate import make_interp_spline

from femfat.arrays import Floats
from femfat.geometry.deck import NEAR_CROSSBEAM, DeckLayout

_SAMPLES_PER_DECADE = 6.0
_FEWEST_HARMONICS = 30
_FEWEST_SAMPLES = 7
"""With these two, a quintic spline has the six different samples that it needs."""
_DECAY = 10.0
"""A wave of pressure reaches the underside as exp(−k t), so the series ends at this k t."""
_WEB_WAVES = 25.0
"""Beside a cross-beam the series must resolve the web: it ends at this k times its thickness."""
_BEAM_WAVE_NUMBER = 0.004
"""1/mm. Under longer waves the ribs bend as beams, and stress grows as 1/k²."""


class Series:
    """The harmonics sin kz that vanish at both ends of the deck."""

    def __init__(self, layout: DeckLayout) -> None:
        highest = _DECAY / layout.plate_thickness
        if layout.from_crossbeam < NEAR_CROSSBEAM:
            highest = max(highest, _WEB_WAVES / layout.web_thickness)
        least = max(math.ceil(highest * layout.length / math.pi), _FEWEST_HARMONICS)
        # A finer series fades out. After a sudden end, a cross-beam's forces ripple along the deck.
        whole = math.ceil(layout.fineness * least)
        count = 2 * whole - least
        fading = np.cos(np.linspace(0, math.pi / 2, count - whole + 1)[1:]) ** 2
        self.length = layout.length
        self.wave_numbers: Floats = np.arange(1, count + 1) * math.pi / layout.length
        per_decade = _SAMPLES_PER_DECADE * math.sqrt(layout.refinement)
        sample_count = max(math.ceil(per_decade * math.log10(count)), _FEWEST_SAMPLES)
        # The longest waves matter most, and are samples themselves.
        sampled = np.unique(np.geomspace(1, count, sample_count + 1).round().astype(int)) - 1
        self.samples: Floats = self.wave_numbers[sampled]

        spline = make_interp_spline(np.log(self.samples), np.eye(len(sampled)), k=5)
        growth = 1 + (_BEAM_WAVE_NUMBER / self.wave_numbers) ** 2
        interpolation = spline(np.log(self.wave_numbers)) * growth[:, None] / growth[sampled]
        interpolation[whole:] *= fading[:, None]
        self._weights: Floats = 2 / layout.length * interpolation

    def on_samples(self, terms: Floats) -> Floats:
        """The weight of each sample in a sum over the harmonics, which are the last axis."""
        return np.asarray(terms @ self._weights)

    def patch(self, start: float, end: float) -> Floats:
        """The integral of each harmonic over the part of a stretch that lies on the deck."""
        near, far = np.clip([start, end], 0, self.length)
        k = self.wave_numbers
        return np.asarray((np.cos(k * near) - np.cos(k * far)) / k)

    def running_integrals(self, terms: Floats) -> tuple[Floats, Floats]:
        """Even steps z along the deck, and ∫ Σ terms · sin kz dz from 0 to each, by sample."""
        steps = 2 * len(self.wave_numbers)
        coefficients = np.zeros((steps + 1, len(self.samples)))
        coefficients[1 : len(terms) + 1] = (terms / self.wave_numbers)[:, None] * self._weights
        cosines = dct(coefficients, type=1, axis=0) / 2
        return np.linspace(0, self.length, steps + 1), cosines[0] - cosines
