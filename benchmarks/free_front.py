"""Which K at the surface makes an ellipse grow like a front that is free to take any shape?

    python benchmarks/free_front.py [--refinement R] [--load membrane|bending]

A crack at the toe of a T joint doubles its depth under Paris' law with m = 3. First each of 17
points of its front grows by its own K. Then the crack is kept elliptical, and its length is driven
by each of three definitions. One mesh is stretched to every shape, and K comes from the energy
that the stretch releases, so neither femfat's integrals nor its growth take part.
"""

import argparse
import math
import os
import sys
from dataclasses import replace
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import numpy as np
from skfem import ElementTetP2
from skfem.quadrature import get_quadrature
from support import cracks

import femfat as ff
from femfat.geometry.flat_crack import toe_place
from femfat.solution.solid.cracked.model import cracked_model
from femfat.solution.solid.elements import hooke, shape_gradients
from femfat.solution.solid.model import EDGES
from femfat.solution.solid.multigrid import displacements

DEPTH, HALF_LENGTH, FINAL_DEPTH = 1.0, 2.5, 2.0
EXPONENT = 3
STATIONS = np.linspace(0, math.pi / 2, 17)
ON_ELLIPSE = np.column_stack([HALF_LENGTH * np.cos(STATIONS), DEPTH * np.sin(STATIONS)])
EACH = np.eye(len(STATIONS))
DEEPEST = EACH[-1] + EACH[-2] / 2
WEIGHTS = {
    "the mean over the last 11.25°": (EACH[0] + EACH[1] / 2, DEEPEST),
    "K at 5.6° below the surface": (EACH[1], DEEPEST),
    "Cruse and Besuner's means": (np.cos(STATIONS) ** 2, np.sin(STATIONS) ** 2),
}
"""Of the stations, in the K that drives the length and in the K that drives the depth."""


class StretchedMesh:
    """Half of a T joint, whose crack takes any shape near the ellipse that was meshed."""

    def __init__(self, load, refinement):
        joint, nominal = cracks.t_butt(**{load: 100})
        body = joint.body(nominal)
        crack = toe_place(body, body.section.named_sites[0], None).crack(DEPTH, HALF_LENGTH)
        model = cracked_model(body, crack, ff.Material(), ff.Meshing(refinement=refinement))
        self.solid = model.solid
        self.front = model.front
        self.axes = crack.axes[:2]
        along, down, across = crack.local(self.solid.nodes).T
        # The weld above the plate moves only along itself, so the joint keeps its shape.
        self.plan = np.column_stack([along, np.maximum(down, 0)])
        scaled = self.plan / [HALF_LENGTH, DEPTH]
        radii = np.hypot(*scaled.T)
        angles = np.arctan2(scaled[:, 1], np.abs(scaled[:, 0]))
        self.hats = np.maximum(1 - np.abs(angles[:, None] - STATIONS) / STATIONS[1], 0)
        fading = np.clip((12 - radii) / 10.5, 0, 1) * 1.5 / np.maximum(radii, 1.5)
        self.reach = fading * np.clip(2 - np.abs(across) / 10, 0, 1)
        to_front = np.hypot(radii - 1, np.hypot(across, np.minimum(down, 0)) / DEPTH)
        self.tube = np.clip(1.5 - 3 * to_front, 0, 1)

    def releases(self, factors):
        """For a move of each station away from the centre: K² times the swept area, and that area.

        `factors` stretch each station's two coordinates.
        """
        stretch = self.hats @ (factors - 1) * self.reach[:, None]
        shift = self._linear(self.plan * stretch)
        solid = replace(self.solid, nodes=self.solid.nodes + shift @ self.axes)
        plan = self.plan + shift
        advances = self._linear((self.hats * self.tube[:, None])[..., None] * plan[:, None])
        forces = configurational_forces(solid) @ self.axes.T
        energies = np.einsum("nsk,nk->s", advances, forces)
        chords = plan[self.front[:, 1]] - plan[self.front[:, 0]]
        middles = advances[self.front[:, 2]]
        areas = np.abs(middles[..., 0] * chords[:, 1:] - middles[..., 1] * chords[:, :1]).sum(0)
        return energies * solid.material.plane_modulus, areas

    def _linear(self, field):
        """Linear along each edge, so that a quarter point stays one."""
        nodes = self.solid.nodes
        starts, ends = self.solid.elements[:, np.array(EDGES)].reshape(-1, 2).T
        middles = self.solid.elements[:, 4:].ravel()
        spans = nodes[ends] - nodes[starts]
        shares = ((nodes[middles] - nodes[starts]) * spans).sum(1) / (spans**2).sum(1)
        linear = field.copy()
        linear[middles] = (field[starts].T * (1 - shares) + field[ends].T * shares).T
        return linear


def configurational_forces(solid):
    """The energy that a unit move of each node releases."""
    points, weights = get_quadrature(ElementTetP2(), 2)
    slopes, volumes = shape_gradients(solid.nodes[solid.elements], points)
    gradient = slopes @ displacements(solid)[solid.elements][:, None]
    stress = hooke(gradient, solid.material)
    energy = (stress * gradient).sum(axis=(2, 3), keepdims=True) / 2
    eshelby = gradient @ stress - energy * np.eye(3)
    forces = np.zeros_like(solid.nodes)
    np.add.at(
        forces, solid.elements, np.einsum("eq,eqkj,eqjn->enk", volumes * weights, eshelby, slopes)
    )
    return forces


def grown(rates, steps):
    """The stations and the cycles at the final depth, by equal steps in ln a (Adams–Bashforth)."""
    state = np.zeros(2 * len(STATIONS) + 1)
    step = math.log(FINAL_DEPTH / DEPTH) / steps

    def slope(state):
        growth = rates(np.exp(state[:-1]).reshape(-1, 2))
        return np.append(growth, 1) / growth[-1, 1]

    now = slope(state)
    before = None
    for count in range(steps):
        if before is None:
            state = state + step * slope(state + step * now / 2)
        else:
            state = state + step * (1.5 * now - 0.5 * before)
        if count < steps - 1:
            before, now = now, slope(state)
    return ON_ELLIPSE * np.exp(state[:-1]).reshape(-1, 2), state[-1]


def paris(k_squared):
    return 5.21e-13 * k_squared ** (EXPONENT / 2)


def free_rates(mesh, factors):
    """Each station sweeps the area that its own K gives."""
    energies, areas = mesh.releases(factors)
    chords = np.linalg.norm(np.diff(ON_ELLIPSE * factors, axis=0), axis=1)
    lengths = (np.append(chords, 0) + np.append(0, chords)) / 2
    return np.outer(paris(energies / areas) * lengths / areas, [1, 1])


def ellipse_rates(mesh, weights, factors):
    energies, areas = mesh.releases(factors)
    k_squared = np.array(weights) @ energies / (np.array(weights) @ areas)
    return np.tile(paris(k_squared) / (factors[0] * [HALF_LENGTH, DEPTH]), (len(STATIONS), 1))


def report(name, points, cycles):
    x, y = points.T
    area = (x[:-1] * y[1:] - x[1:] * y[:-1]).sum()
    print(f"{name:<34}{cycles:>10.4g}{x[0]:>10.3f}{area:>10.3f}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--refinement", type=float, default=0.7)
    parser.add_argument("--load", choices=("membrane", "bending"), default="membrane")
    options = parser.parse_args()
    mesh = StretchedMesh(options.load, options.refinement)
    print(f"{'':<34}{'cycles':>10}{'c, mm':>10}{'area, mm²':>10}")
    for name, weights in WEIGHTS.items():
        report(name, *grown(lambda it, weights=weights: ellipse_rates(mesh, weights, it), 4))
    # Short steps, or the front would ripple.
    points, cycles = grown(lambda it: free_rates(mesh, it), 30)
    report("the free front", points, cycles)
    print("its points:", points.round(3).tolist())


if __name__ == "__main__":
    main()
