"""An objective is one class, and every entry point then takes it."""

import math

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import equation_1, to_matrix
from nx_synclouvain.graph import converted_in
from nx_synclouvain.objectives.cpm import ConstantPotts
from nx_synclouvain.objectives.modularity import Modularity
from nx_synclouvain.objectives.named import OBJECTIVES

NOVEL = nx.les_miserables_graph()


def at_four_times(base):
    """A new objective, which is `base` at four times the resolution."""

    class Finer(base):
        name = "finer"

        def volume_factor(self, resolution, scale):
            return super().volume_factor(4 * resolution, scale)

    return Finer()


@pytest.mark.parametrize("base", [Modularity, ConstantPotts])
def test_a_new_objective_serves_the_search_the_tracker_and_the_layers(base, monkeypatch):
    monkeypatch.setitem(OBJECTIVES, "finer", at_four_times(base))

    def found_with(**options):
        result = sl.sync_louvain(NOVEL, seed=0, **options)
        tracker = sl.Tracker(NOVEL, seed=0, **options)
        tracker.update([("Myriel", "Javert", 9)])
        layers = sl.multilayer([NOVEL, NOVEL], seed=0, **options)
        qualities = result.quality, tracker.quality, layers.quality
        return result.communities, dict(tracker.labels), layers.memberships, qualities

    new = found_with(objective="finer", resolution=0.25)
    assert new == found_with(objective=base.name, resolution=1)
    assert new != found_with(objective=base.name, resolution=0.25)


@pytest.mark.parametrize("name", ["modularity", "cpm"])
@pytest.mark.parametrize("directed", [False, True])
def test_the_volumes_and_the_unit_agree_with_the_formula(name, directed):
    W = 7 * to_matrix(nx.gnm_random_graph(20, 60, seed=0, directed=directed))
    label = np.arange(20) % 3
    expected = equation_1(W, label, name, resolution=0.3)
    graph = converted_in(sl.from_scipy(W))
    objective = OBJECTIVES[name]
    in_core = graph.scale.peak_as / graph.peak
    inside = W[label[:, None] == label].sum() * in_core

    volumes = objective.volumes(graph, resolution=0.3)
    null = np.bincount(label, volumes[:, 0]) @ np.bincount(label, volumes[:, -1])
    assert math.isclose((inside - null) * objective.unit(graph.scale), expected)
