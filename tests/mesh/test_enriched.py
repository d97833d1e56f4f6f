"""The enriched mesh, and the error bars that it gives."""

import math

import numpy as np
import pytest
from support.random_joints import KINDS, every_kind

import femfat as ff
from femfat.analysis.case import Case
from femfat.analysis.driver import rows_of
from femfat.analysis.tolerance import converged
from femfat.mesh.enriched import enriched
from femfat.mesh.settings import MeshTooLarge
from femfat.mesh.triangles import meshed
from femfat.methods import Reading
from femfat.methods.service import Life
from femfat.solution.plane.reference import triangle
from femfat.solution.plane.space import Space
from femfat.solution.protocol import ErrorCheck
from femfat.workspace import Workspace


def exact_area(outline):
    segments = (it.radius**2 * (it.sweep - math.sin(it.sweep)) for it in outline if it.sweep)
    return (sum((it.start.conjugate() * it.end).imag for it in outline) + sum(segments)) / 2


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_the_enriched_elements_fill_the_outline(seed):
    joint, load = every_kind(seed)
    section, method = joint.section(load), ff.NotchStress()
    plan = method.plan(section, method.profile(section))
    plain = meshed(plan, ff.Meshing())
    space = Space(enriched(plain, plan.marks, ff.Meshing()))
    elements, reference = np.arange(len(space.elements)), space.reference
    jacobians = space.derivatives(space.nodes, elements, reference.points)[2]
    assert reference.order == 6
    assert len(elements) > len(plain.triangles)
    assert (jacobians @ reference.weights).sum() == pytest.approx(exact_area(plan.outline), 1e-9)


@pytest.mark.parametrize("order", [5, 6])
def test_high_orders_reproduce_a_polynomial_of_their_degree(order):
    reference = triangle(order)
    at_nodes = (reference.nodes + 0.3) ** order
    points, positions = reference.points, np.array([0, 0.37, 1])
    slope = order * (points + 0.3) ** (order - 1)
    assert reference.values(points) @ at_nodes == pytest.approx((points + 0.3) ** order, abs=1e-13)
    assert reference.gradients(points) @ at_nodes == pytest.approx(np.outer([1, 1j], slope), 1e-10)
    on_side = reference.side_slopes(positions) @ at_nodes[reference.side_nodes[0]]
    assert on_side == pytest.approx(order * (positions + 0.3) ** (order - 1), 1e-10)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_bar_is_near_the_true_error_of_a_crack_in_a_wide_plate(order):
    """K = σ √(π a), to 3e-7 in a plate of 2,000 a."""
    size = 2000
    joint = ff.Custom(
        outline=[[-size, -size], [size, -size], [size, size], [-size, size]],
        slits=[{"start": [-1, 0], "end": [1, 0]}],
        sites=[{"name": "tip", "point": [1, 0]}],
        supports=[
            {"start": [-size, -size], "end": [size, -size], "hold": "y"},
            {"start": [-size, -size], "hold": "x"},
        ],
    )
    load = ff.Tractions(faces=[{"start": [-size, size], "end": [size, size], "traction": [0, 1]}])
    mesh = {"tolerance": 0.01, "order": order}
    (row,) = ff.assess(joint, load, ff.NotchIntensity(), mesh=mesh).rows
    true = abs(row["value"] / math.sqrt(math.pi) - 1)
    assert true < row["error"] < 3 * true


def fourth_order(errors, most=math.inf):
    """Reads values of 100 with these errors, which fall as those of quartic elements do."""

    def read(finer):
        if finer > most:
            raise MeshTooLarge("the mesh would pass max_unknowns")
        return {
            (0, site): (Reading(100 + 100 * it / finer**4), None) for site, it in errors.items()
        }

    return read


def bar_of(site, plain, enriched, tolerance, **keys):
    """The models stand for their own readings."""
    check = ErrorCheck(enriched, rate=4, **keys)
    mesh = ff.Meshing(tolerance=tolerance)
    return converged(lambda model, finer: model(finer), plain, check, mesh)[0, site]


@pytest.mark.parametrize(("may_cancel", "difference"), [(True, 1e-3), (False, 5e-3)])
def test_errors_of_two_kinds_cancel_only_where_the_source_is_sure_of_them(may_cancel, difference):
    plain, *enriched = (fourth_order({"a": error}) for error in (0, 3e-3, -2e-3))
    _, error = bar_of("a", plain, enriched, 0.1, may_cancel=may_cancel, guard=0, noise=0)
    assert error == pytest.approx(2 * difference)


@pytest.mark.parametrize(("better", "warnings"), [(1.001, 0), (0.9, 1)])
def test_a_damage_has_its_own_bar_and_warns_if_that_is_wide(better, warnings):
    def model(damage):
        reading = Reading(100.0, life=Life({"damage_per_year": damage}))
        return lambda finer: {(0, "a"): (reading, None)}

    reading, error = bar_of("a", model(1.0), [model(better)], 0.01, guard=0, noise=0)
    assert error == 0
    assert reading.extras["damage_error"] == pytest.approx(2 * abs(better - 1))
    assert len(reading.warnings) == warnings


def test_a_chance_agreement_takes_its_bar_from_the_other_sites():
    read = fourth_order({"a": 1e-3, "b": 1e-3, "c": 1e-4})
    check = fourth_order({"a": 0, "b": 0, "c": 1e-4})
    _, error = bar_of("c", read, [check], 0.01)
    assert 1e-4 < error < 1e-3


def test_a_step_past_the_size_limit_is_shortened():
    read, check = fourth_order({"a": 0.02}), fourth_order({"a": 0}, most=1.7)
    reading, error = bar_of("a", read, [check], 1e-4)
    assert reading.value - 100 < 100 * error < 1
    assert "max_unknowns" in reading.warnings[0]


def test_other_loads_reuse_the_enriched_stiffness():
    workspace = Workspace()
    for membrane in (50, 80):
        keys = {"method": [ff.SED()], "mesh": {"tolerance": 0.01}}
        rows_of(Case(joint=ff.TJoint(), load=ff.Nominal(membrane=membrane), **keys), workspace)
    assert workspace.kept["factorisations"].computed == 2


def test_a_tolerance_is_reached_from_the_coarsest_refinement():
    case = ff.RibToDeck(), ff.RibBending(), ff.NotchStress()
    rows = ff.assess(*case, mesh={"refinement": 0.25, "tolerance": 0.01}).rows
    finer = ff.assess(*case, mesh={"refinement": 2}).rows
    for row, reference in zip(rows, finer, strict=True):
        assert abs(reference["value"] / row["value"] - 1) < row["error"] < 0.01


def test_a_value_is_kept_with_a_warning_if_round_off_swamps_only_the_enriched_mesh():
    strip = ff.Custom(
        outline=[[0, 0], [7500, 0], [7500, 3], [0, 3]],
        sites=[{"name": "top", "point": [2, 3]}],
        supports=[{"start": [0, 0], "end": [0, 3]}],
    )
    load = ff.Tractions(faces=[{"start": [7500, 0], "end": [7500, 3], "traction": [0, -0.1]}])
    (row,) = ff.assess(strip, load, ff.StructuralStress(), mesh={"tolerance": 0.01}).rows
    assert row["value"] == pytest.approx(6 * 0.3 * 7498 / 3**2, rel=0.002)
    assert row["error"] is None
    assert "is not met: on the enriched mesh" in row["warnings"][0]
