"""Shapes on which a search could take quadratic work."""

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import work_of


def path(n):
    return sl.from_edges(np.arange(n - 1), np.arange(1, n))


@pytest.mark.parametrize("n", [16_000, 64_000])
def test_growing_a_path_takes_about_the_work_of_a_search(n):
    half, grown = path(n // 2), path(n)
    old, tracker = sl.sync_louvain(half, seed=0), sl.Tracker(half, seed=0)
    rows = [(i, i + 1) for i in range(n // 2 - 1, n - 1)]
    anew = work_of(lambda: sl.sync_louvain(grown, seed=0))
    assert work_of(lambda: sl.sync_louvain(grown, initial=old, seed=0)) < 6 * anew
    assert work_of(lambda: tracker.update(add=rows)) < 6 * anew


def test_subdividing_a_wheel_under_cpm_takes_about_linear_work():
    def work(n):
        wheel = sl.from_networkx(nx.wheel_graph(n))
        options = {"objective": "cpm", "resolution": 0, "seed": 0}
        return work_of(lambda: sl.subdivide(wheel, 10, strict=True, **options))

    assert work(32_000) < 12 * work(4000)
