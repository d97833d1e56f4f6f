"""An order in which to eliminate the nodes of a mesh, so that the factor stays sparse."""

import numpy as np
import qdldl
from scipy.sparse import csc_matrix

from femfat.arrays import Ints


def minimum_degree(edges: Ints, count: int) -> tuple[Ints, csc_matrix]:
    """The nodes in the order of their elimination, and where the factor has entries.

    `edges` holds each pair of joined nodes once, the lower first. The factor's rows and columns
    are in the new order, and its diagonal is left out.
    """
    keys = np.concatenate([edges[:, 1] * count + edges[:, 0], np.arange(count) * (count + 1)])
    columns, rows = np.divmod(np.sort(keys), count)
    # As a network of springs it is positive definite, and no entry of its factor vanishes.
    degrees = np.bincount(edges.ravel(), minlength=count)
    entries = np.where(rows == columns, degrees[rows] + 1e-6, -1.0)
    starts = columns.searchsorted(np.arange(count + 1))
    # With 32-bit indices, scipy need not search them for the largest.
    springs = csc_matrix((entries, rows.astype(np.int32), starts.astype(np.int32)), (count, count))
    lower, _, order = qdldl.Solver(springs, upper=True).factors()
    return order, lower
