"""A deck on its cross-beams: its displacements under one wheel, and its influence surfaces.

The cross-beams are unknown forces on the patches of their seats. They stand at equal distances,
so each sine pattern of forces over the cross-beams is a problem of its own.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from femfat.arrays import Floats
from femfat.geometry.deck import DeckLayout, Footprint
from femfat.progress import Progress
from femfat.solution.deck.cross_section import CrossSection
from femfat.solution.deck.half_rib import HalfRib
from femfat.solution.deck.influence import InfluenceSurfaces, strip_shares
from femfat.solution.deck.series import Series


class DeckSolver:
    """One deck, factorised once for any number of wheels."""

    def __init__(
        self,
        half_rib: HalfRib,
        layout: DeckLayout,
        web_flexibility: Floats | None,
        progress: Progress,
    ) -> None:
        self.half_rib = half_rib
        self.layout = layout
        self.series = Series(layout)
        wave_numbers = progress.each(self.series.samples.tolist(), "waves along the deck")
        self.sections = [CrossSection(half_rib, layout.ribs, k) for k in wave_numbers]
        self._halves = 2 * layout.ribs
        self._strips = half_rib.strip_count
        self._seat = slice(self._strips, None)
        self._patterns = self._crossbeam_patterns()

        seat_count = self._halves * 2 * half_rib.patch_count
        flexibilities = np.zeros((len(self._patterns), seat_count, seat_count))
        if web_flexibility is not None:
            flexibilities += web_flexibility
        if layout.spans > 1:
            unit_forces = self._on_ports(np.eye(seat_count), self._seat)
            weights = self.series.on_samples(self._patterns**2)
            for section, of_sample in zip(self.sections, weights.T, strict=True):
                at_seat = self._at_seat(section.port_displacements(unit_forces))
                for flexibility, weight in zip(flexibilities, of_sample, strict=True):
                    flexibility += weight * at_seat
        self._seat_factors = [lu_factor(flexibility) for flexibility in flexibilities]

    @property
    def nbytes(self) -> int:
        """The memory that it takes, roughly."""
        return len(self.sections) * self.half_rib.response_bytes

    def waves(self, wheels: Sequence[Footprint], half: int) -> tuple[Floats, Floats]:
        """One half rib's amplitudes under wheels, weighted for the station by sin kz and by cos kz.

        The axes of both are sample, direction, and node of the steel. Their sum over the samples
        is the series' value.
        """
        series = self.series
        layout = self.layout
        spread = layout.spread
        across = []
        along = []
        for wheel in wheels:
            shares = strip_shares(layout, self._strips, wheel.x, wheel.width + 2 * spread)
            across.append(wheel.force * shares)
            half_length = wheel.length / 2 + spread
            patch = series.patch(wheel.z - half_length, wheel.z + half_length)
            along.append(patch / (2 * half_length))
        on_top = self._on_ports(self._in_own_order(np.array(across).T), slice(self._strips))
        at_station = series.wave_numbers * layout.station
        phases = np.array([np.sin(at_station), np.cos(at_station)])

        # Indices: s sample, h half rib, q port, p phase, w wheel, i unknown of the seat.
        forces = np.einsum("pws,hqw->shqp", series.on_samples(phases[:, None] * along), on_top)
        gaps = np.array([self._at_seat(each.port_displacements(on_top)) for each in self.sections])
        for pattern, factor in zip(self._patterns, self._seat_factors, strict=True):
            gap = np.einsum("ws,siw->i", series.on_samples(pattern * np.array(along)), gaps)
            reactions = self._on_ports(-lu_solve(factor, gap[:, None]), self._seat)[..., 0]
            forces += np.einsum("ps,hq->shqp", series.on_samples(phases * pattern), reactions)
        waves = [
            each.response.fields @ np.vstack([each.face_motions(own)[half], own[half]])
            for each, own in zip(self.sections, forces, strict=True)
        ]
        by_sine, by_cosine = np.moveaxis(np.array(waves), -1, 0).reshape(2, len(waves), 3, -1)
        return by_sine, by_cosine

    def influence(self, half: int, stresses: Floats) -> InfluenceSurfaces:
        """Of stresses at the station, each given by its factors (`factors.py`)."""
        used = np.flatnonzero(stresses.any(axis=(0, 1)))
        factors = stresses.reshape(len(stresses), 3, -1)[..., used]
        outputs = [
            np.polynomial.polynomial.polyval(k, factors.swapaxes(0, 1)) @ each.response.fields[used]
            for k, each in zip(self.series.samples, self.sections, strict=True)
        ]
        series = self.series
        at_station = np.sin(series.wave_numbers * self.layout.station)
        direct = np.array(
            [each.influence(half, own.T) for each, own in zip(self.sections, outputs, strict=True)]
        )
        across = [self._from_left(ports) for ports in direct]
        places, integrals = series.running_integrals(at_station)
        along = [integrals]
        for pattern, factor in zip(self._patterns, self._seat_factors, strict=True):
            by_reaction = np.tensordot(series.on_samples(at_station * pattern), direct, 1)
            by_gap = self._on_ports(-lu_solve(factor, self._at_seat(by_reaction)), self._seat)
            across += [self._from_left(each.port_displacements(by_gap)) for each in self.sections]
            along.append(series.running_integrals(pattern)[1])
        return InfluenceSurfaces(self.layout, np.array(across), places, np.hstack(along))

    def _crossbeam_patterns(self) -> Floats:
        """Each harmonic's share of each sine pattern of forces on the inner cross-beams."""
        layout = self.layout
        inner = np.arange(1, layout.spans)
        patterns = np.sqrt(2 / layout.spans) * np.sin(np.pi * np.outer(inner, inner) / layout.spans)
        k = self.series.wave_numbers
        over_web = np.sinc(k * layout.web_thickness / (2 * np.pi))
        return np.asarray(patterns @ np.sin(np.outer(inner * layout.span, k)) * over_web)

    def _on_ports(self, forces: Floats, ports: slice) -> Floats:
        """Forces on all ports, from those on the strips or on the seat."""
        port_count = self._strips + 2 * self.half_rib.patch_count
        on_all = np.zeros((self._halves, port_count, forces.shape[-1]))
        on_all[:, ports] = forces.reshape(self._halves, -1, forces.shape[-1])
        return on_all

    def _at_seat(self, at_ports: Floats) -> Floats:
        return at_ports[:, self._seat].reshape(-1, at_ports.shape[-1])

    def _from_left(self, at_ports: Floats) -> Floats:
        """The values at the strips, from the deck's left edge to its right."""
        return self._in_own_order(at_ports[:, : self._strips])

    def _in_own_order(self, at_strips: Floats) -> Floats:
        """Between the strips from left to right and each half rib's own order, either way."""
        ribs = at_strips.reshape(self.layout.ribs, 2, self._strips, -1)
        turned = np.stack([ribs[:, 0], ribs[:, 1, ::-1]], axis=1)
        return turned.reshape(self._halves * self._strips, -1)
