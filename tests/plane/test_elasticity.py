"""The finite elements against closed forms, statics and scikit-fem's own assembly."""

import math

import numpy as np
import pytest
import skfem
from hypothesis import given
from hypothesis import strategies as st
from skfem.models.elasticity import linear_elasticity

import femfat as ff
from femfat.geometry.edges import Edge
from femfat.geometry.notches import rounded
from femfat.geometry.outline import polygon
from femfat.geometry.section import Support
from femfat.mesh.settings import MeshPlan
from femfat.mesh.triangles import meshed
from femfat.solution.plane.disc import disc_mean, disc_rule
from femfat.solution.plane.elements import ElementMatrices
from femfat.solution.plane.sampling import split
from femfat.solution.plane.solution import PlaneSolution
from femfat.solution.plane.solver import Solver
from femfat.solution.plane.space import Space
from femfat.solution.plane.stiffness import Stiffness, field_forces
from femfat.solution.stress import Stress
from femfat.solution.williams import Mode

STEEL = ff.Material()


def under_field(outline, supports, field, material=STEEL, **mesh):
    space = Space(meshed(MeshPlan(outline), ff.Meshing(**mesh)))
    stiffness = Stiffness(space, material, supports)
    return PlaneSolution(
        stiffness, stiffness.displacements(field_forces(space, field)), None, None, None
    )


@pytest.mark.parametrize("plane", ["strain", "stress"])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_patch(order, plane):
    """Uniform stress is exact on the curved mesh of a real joint, and obeys Hooke's law."""
    outline = rounded(ff.RibToDeck(penetration=0.5).section(ff.RibBending()), 1).outline
    xx, yy, xy, nu, modulus = 70, -30, 20, 0.3, 210000

    def uniform(points):
        return Stress(np.full(points.shape, (xx + yy) / 2), (xx - yy) / 2 + 1j * xy + 0 * points)

    supports = Support(-175, -175), Support(175, 175, "y")
    solution = under_field(outline, supports, uniform, ff.Material(plane=plane), order=order)
    stress = solution.nodal_stress()
    assert stress.centre == pytest.approx(20, abs=1e-5)
    assert stress.arm == pytest.approx(50 + 20j, abs=1e-5)
    zz = nu * (xx + yy) * (plane == "strain")
    stretch = solution.displacements[solution.space.vertex(175)].real
    assert stretch == pytest.approx(350 * (xx - nu * (yy + zz)) / modulus, rel=1e-7)
    squares, products = xx**2 + yy**2 + zz**2, xx * yy + yy * zz + zz * xx
    energy = (squares - 2 * nu * products + 2 * (1 + nu) * xy**2) / (2 * modulus)
    assert solution.mean_energy(-3 - 3j, 2.5) == pytest.approx(energy, rel=1e-7)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_stress_converges_at_the_order_of_the_elements(order):
    """Lamé's thick cylinder, as a quarter ring."""
    ring = Edge(1, 3), Edge(3, 3j, math.pi / 2), Edge(3j, 1j), Edge(1j, 1, -math.pi / 2)

    def lame(points):
        return Stress(np.zeros(points.shape), -1 / points.conj() ** 2)

    errors, sizes = [], []
    for refinement in np.array([1.5, 2, 3, 4, 6]) * order / 4:
        supports = Support(1, 3, "y"), Support(1j, 3j, "x")
        solution = under_field(ring, supports, lame, order=order, refinement=refinement)
        space, reference = solution.space, solution.space.reference
        everything = np.arange(len(space.elements))
        exact = lame(space.nodes[space.elements] @ reference.values(reference.points).T)
        ours = solution.stress(everything, reference.points)
        jacobian = space.derivatives(space.nodes, everything, reference.points)[2]
        squared = Stress(ours.centre, ours.arm - exact.arm).energy(STEEL) * jacobian
        errors.append(math.sqrt((squared @ reference.weights).sum()))
        sizes.append(len(everything) ** -0.5)
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == pytest.approx(order, abs=0.5)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_element_matrices_equal_scikit_fems(order):
    mesh = meshed(MeshPlan(polygon([0, 5, 4 + 3j, 2 + 1j, 2j])), ff.Meshing(order=order))
    space = Space(mesh)
    points = np.array([mesh.vertices.real, mesh.vertices.imag])
    element = skfem.ElementVector(getattr(skfem, f"ElementTriP{order}")())
    basis = skfem.Basis(skfem.MeshTri(points, np.ascontiguousarray(mesh.triangles.T)), element)
    stock = linear_elasticity(STEEL.lame, STEEL.shear_modulus).elemental(basis).tolocal()
    assert ElementMatrices(space, STEEL, slice(None)).block() == pytest.approx(stock, abs=1e-3)


@given(st.complex_numbers(max_magnitude=2), st.floats(0.05, 4))
def test_the_disc_rule_gives_a_circles_area(centre, radius):
    grid = skfem.MeshTri.init_tensor(np.linspace(-7, 7, 9), np.linspace(-7, 7, 12))
    corners = (grid.p[0] + 1j * grid.p[1])[grid.t.T]
    doubled = np.abs(
        ((corners[:, 1] - corners[:, 0]).conj() * (corners[:, 2] - corners[:, 0])).imag
    )
    inside, cut, _, weights = disc_rule(corners, centre, radius, 4)
    found = doubled[inside].sum() / 2 + doubled[cut] @ weights.sum(axis=1)
    assert found == pytest.approx(math.pi * radius**2, rel=5e-4)


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("depth", [0.28, 1.0])
def test_a_crescent_on_curved_elements_has_its_mean_depth(order, depth):
    hole, apart = 15, 7.5
    reach = hole - apart + depth
    rim = Edge(hole, -hole, -math.pi, 0), Edge(-hole, hole, -math.pi, 0)
    outline = *polygon([-40 - 40j, 40 - 40j, 40 + 40j, -40 + 40j]), *rim
    plan = MeshPlan(outline, notch_step=math.radians(12.5))
    space = Space(meshed(plan, ff.Meshing(order=order)))

    def below_surface(elements, at):
        points = space.reference.values(at) * space.nodes[space.elements[elements]][:, None]
        return abs(points.sum(axis=-1)) - hole, space.derivatives(space.nodes, elements, at)[2]

    # Along rays from the hole's centre, the crescent ends at the control circle.
    angles = np.linspace(-1, 1, 20001)
    squares = np.maximum(reach**2 - (apart * np.sin(angles)) ** 2, 0)
    ends = np.maximum(apart * np.cos(angles) + np.sqrt(squares), hole)
    mean_radius = (ends**3 - hole**3).sum() / 3 / ((ends**2 - hole**2).sum() / 2)
    found = disc_mean(space, 1j * apart, reach, below_surface)
    assert found == pytest.approx(mean_radius - hole, rel=0.02)


@pytest.mark.parametrize(("order", "degree"), [(2, 2), (4, 2), (3, 1), (4, 1)])
def test_split_elements_cover_the_section_anticlockwise(order, degree):
    space = Space(meshed(MeshPlan(polygon([0, 4, 4 + 3j, 3j])), ff.Meshing(order=order)))
    a, b, c, *middles = space.nodes[split(space, degree).T]
    assert ((b - a).conj() * (c - a)).imag.sum() == pytest.approx(24)
    if middles:
        assert np.array(middles) == pytest.approx(np.array([a + b, b + c, c + a]) / 2)


@pytest.mark.parametrize(
    ("degrees", "exponents", "energies"),
    [
        (0, (0.5, 0.5), (0.13449, 0.34139)),
        (60, (0.51222, 0.73090), (0.15037, 0.21530)),
        (90, (0.54448, 0.90853), (0.14623, 0.16793)),
        (110, (0.58628, 1.06021), (0.13651, 0.14127)),
        (135, (0.67358, 1.30209), (0.11722, 0.11250)),
        (160, (0.81870, 1.63053), (0.09300, 0.08773)),
    ],
)
def test_williams_constants(degrees, exponents, energies):
    """Against values computed by a separate program, for ν = 0.3 in plane strain."""
    modes = [Mode(number, math.radians(degrees), STEEL) for number in (1, 2)]
    assert [mode.exponent for mode in modes] == pytest.approx(exponents, abs=1e-5)
    assert [mode.energy_factor for mode in modes] == pytest.approx(energies, abs=1e-5)


@given(st.floats(0, 0.45))
def test_crack_energy_factors_for_any_poisson_ratio(nu):
    modes = [Mode(number, 0, ff.Material(poisson_ratio=nu)) for number in (1, 2)]
    exact = np.array([5 - 8 * nu, 9 - 8 * nu]) * (1 + nu) / (8 * math.pi)
    assert [mode.energy_factor for mode in modes] == pytest.approx(exact)


def test_any_cut_of_a_loaded_deck_gives_its_nominal_stresses():
    section = ff.RibToDeck().section(ff.Nominal(membrane=30, bending=70))
    cuts = [(x + 0j, x + 20j) for x in (-100.3, -12.9, 55.5)]
    marks = tuple(point for cut in cuts for point in cut)
    solution = Solver(section).solve(MeshPlan(section.outline, marks=marks))
    for cut in cuts:
        found = solution.cut_stress(*cut)
        assert (found.membrane, found.bending, found.shear) == pytest.approx((30, 70, 0), abs=1e-5)
