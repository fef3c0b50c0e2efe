"""Each kernel's disparity: its own where its window fixes one, and else its neighbours'."""

import numpy as np

from pysmoe.methods.gmm.tilt import Tilts
from pysmoe.mixture.model import Mixture
from pysmoe.picture.arrays import Array

NEIGHBOURS = 8
# These four were fitted by training/gmm_depth.py.
COUPLING = 0.012  # between neighbours of one colour, against a kernel's precision
COLOUR_CONTRAST = 8.5  # in grey levels: across this much, the coupling falls to a quarter
# EM leaves a window upright where nothing tilts it, so a disparity of 0 is weak evidence. Such a
# kernel keeps only UPRIGHT_SHARE of its weight, and one of TELLING_DISPARITY keeps about half.
UPRIGHT_SHARE, TELLING_DISPARITY = 0.012, 1.4
MOST_SOLVER_STEPS = 300


def _couplings(places: Array, colours: Array) -> tuple[Array, Array, Array]:
    """Pairs of neighbours, and how strongly each pair is held to one disparity."""
    from scipy.spatial import KDTree

    ranks = [*range(1, min(NEIGHBOURS + 1, len(places)) + 1)]
    others = KDTree(places).query(places, ranks)[1].ravel()
    own = np.repeat(np.arange(len(places)), len(ranks))
    contrast = ((colours[own] - colours[others]) ** 2).sum(axis=1) / COLOUR_CONTRAST**2
    return own, others, COUPLING / (1 + contrast) ** 2


def kernel_disparities(mixture: Mixture, rows_upwards: bool) -> Array:
    """Disparities (K,) that lie, by least squares, near each kernel's own and its neighbours'."""
    from scipy.sparse import coo_matrix, diags
    from scipy.sparse.csgraph import laplacian
    from scipy.sparse.linalg import cg

    tilts = Tilts.of(mixture.windows)
    own, precisions = tilts.disparities(rows_upwards)
    weights = precisions * (UPRIGHT_SHARE + own**2 / (own**2 + TELLING_DISPARITY**2))
    places = tilts.places(mixture.means, mixture.means[:, :2].mean(axis=0))
    first, second, strengths = _couplings(places, mixture.means[:, 4:])
    graph = coo_matrix((strengths, (first, second)), (len(own), len(own)))
    system = (laplacian(graph + graph.T) + diags(weights)).tocsr()
    jacobi = diags(1 / system.diagonal())
    return np.asarray(
        cg(system, weights * own, own, maxiter=MOST_SOLVER_STEPS, M=jacobi, atol=0)[0]
    )
