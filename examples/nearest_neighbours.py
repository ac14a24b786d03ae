"""Cluster points through their nearest-neighbour matrix, then add points and start warm."""

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree

import nx_synclouvain as sl


def neighbour_matrix(points: np.ndarray, k: int = 15) -> sp.csr_array:
    distance, index = KDTree(points).query(points, range(2, k + 2))  # the first is the point itself
    rows = np.arange(len(points)).repeat(k)
    arcs = sp.csr_array((np.exp(-distance.ravel()), (rows, index.ravel())), (len(points),) * 2)
    return arcs + arcs.T


rng = np.random.default_rng(0)
points = 4 * rng.normal(size=(12, 6))[rng.integers(12, size=20_200)] + rng.normal(size=(20_200, 6))

yesterday = sl.sync_louvain(neighbour_matrix(points[:20_000]), seed=0)
today = sl.sync_louvain(
    neighbour_matrix(points), initial=yesterday, seed=0
)  # new nodes start alone
print("yesterday:", yesterday)
print("today:    ", today)
