"""The compiled loops over 3 × 3 blocks, against dense linear algebra."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import femfat as ff
from femfat.solution.solid.blocks import hold, projected, rows_of
from femfat.solution.solid.cholesky import factorised
from femfat.solution.solid.cycle import v_cycle
from femfat.solution.solid.kernels import substitute
from femfat.solution.solid.levels import Level, product
from femfat.threads import ALONE, Team


def random_matrix(random, nodes):
    """Symmetric and positive definite, with some nodes uncoupled."""
    links = np.triu(random.random((nodes, nodes)) < 0.25) | np.eye(nodes, dtype=bool)
    upper = np.kron(links, np.ones((3, 3))) * random.normal(size=(3 * nodes,) * 2)
    dense = upper + upper.T
    return dense + np.diag(1 + np.abs(dense).sum(axis=1))


def lower(dense):
    """The blocks on and below the diagonal."""
    nodes = len(dense) // 3
    return sparse.bsr_array(dense * np.kron(np.tri(nodes), np.ones((3, 3))), blocksize=(3, 3))


def random_level(random, free):
    cuts = np.flatnonzero(random.random(len(free) - 1) < 0.4) + 1
    return Level(0.0 * free, free, [range(*ends) for ends in pairwise([0, *cuts, len(free)])])


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 15))
def test_the_factor_solves_for_the_free_unknowns(seed, nodes):
    random = np.random.default_rng(seed)
    dense = random_matrix(random, nodes)
    free = random.random((nodes, 3)) < 0.8
    forces = random.normal(size=3 * nodes)
    mask = free.ravel()
    expected = np.zeros_like(forces)
    expected[mask] = np.linalg.solve(dense[mask][:, mask], forces[mask])

    matrix = lower(dense)
    hold(matrix, free)
    found = forces.copy()
    substitute(*factorised(*rows_of(matrix), free, {}), found)
    assert found == pytest.approx(expected, abs=1e-12)
    times = product(matrix, random_level(random, free), ALONE)
    times(forces)  # What one call leaves must not reach the next.
    assert times(expected) == pytest.approx(forces * mask, abs=1e-12)


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(1, 15), st.integers(1, 8))
def test_the_coarse_matrix_is_the_triple_product(seed, nodes, coarse_nodes):
    random = np.random.default_rng(seed)
    dense = random_matrix(random, nodes)
    shape = nodes, coarse_nodes
    up = random.normal(size=shape) * (random.random(shape) < 0.4)
    found = projected(lower(dense), sparse.csr_array(up))
    whole = np.kron(up, np.eye(3))
    assert found.toarray() == pytest.approx(lower(whole.T @ dense @ whole).toarray(), abs=1e-10)


@settings(max_examples=25)
@given(st.integers(0, 2**32), st.integers(4, 20), st.integers(1, 3))
def test_a_cycle_is_gauss_seidel_down_and_up_round_an_exact_coarse_step(seed, nodes, threads):
    random = np.random.default_rng(seed)
    dense = random_matrix(random, nodes)
    fine = random_level(random, np.ones((nodes, 3), dtype=bool))
    coarse = random_level(random, np.ones((3, 3), dtype=bool))
    up = np.vstack([np.eye(3), random.random((nodes - 3, 3))])
    forces = random.normal(size=3 * nodes)

    unit = np.eye(3 * nodes)
    groups = [unit[:, 3 * group.start : 3 * group.stop] for group in fine.groups]
    expected = np.zeros_like(forces)
    for space in [*groups, np.kron(up, np.eye(3)), *reversed(groups)]:
        residual = forces - dense @ expected
        expected += space @ np.linalg.solve(space.T @ dense @ space, space.T @ residual)

    with Team(threads) as team:
        cycle = v_cycle(lower(dense), fine, iter([(coarse, sparse.csr_array(up))]), team)
        cycle(random.normal(size=3 * nodes))
        # The cycle keeps its matrices in single precision.
        assert cycle(forces) == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())


@pytest.mark.parametrize("pivot", [0.0, -1.0, np.nan])
def test_a_matrix_that_is_not_positive_definite_is_refused(pivot):
    matrix = sparse.bsr_array(np.diag([1, pivot, 1]), blocksize=(3, 3))
    with pytest.raises(ff.AnalysisError, match="singular"):
        factorised(*rows_of(matrix), np.ones((1, 3), dtype=bool), {})
