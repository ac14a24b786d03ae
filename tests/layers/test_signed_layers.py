"""Layers with negative weights, beside the dense formula."""

import math

import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import agreement, assert_connected, partitions

pytestmark = pytest.mark.parametrize("objective", ["signed", "signed-asymmetric"])


def dense(layers, objective, coupling, weights, resolution=1, ordered=True):
    """Return the supra-modularity matrix over its total, and the graph of all edges and ties."""
    n, count = len(layers[0]), len(layers)
    steps = np.abs(np.subtract.outer(range(count), range(count)))
    B = np.kron(steps == 1 if ordered else steps > 0, np.eye(n)) * coupling
    linked, total = B.copy(), B.sum()

    def term(W):
        return W - resolution * np.outer(W.sum(1), W.sum(0)) / W.sum() if W.any() else W

    for s, (W, weight) in enumerate(zip(layers, weights, strict=True)):
        positive, negative = W.clip(min=0), -W.clip(max=0)
        share = positive.sum() / np.abs(W).sum() if objective == "signed-asymmetric" else 1
        own = slice(s * n, (s + 1) * n)
        B[own, own] = weight * (term(positive) - share * term(negative))
        linked[own, own] = W
        total += weight * (np.abs(W).sum() if objective == "signed" else positive.sum())
    return B / total, linked


def windows(rng, groups, length=40):
    """A correlation matrix for each row of groups."""
    for group in groups:
        shared = rng.normal(size=(group.max() + 1, length))
        series = rng.normal(size=(len(group), length)) + (shared - shared.mean(axis=0))[group]
        yield np.corrcoef(series) - np.eye(len(group))


def labels_of(found):
    return np.array([list(layer.values()) for layer in found.memberships.values()])


@pytest.mark.parametrize("ordered", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_the_quality_is_the_dense_formulas_and_communities_are_connected(seed, ordered, objective):
    rng = np.random.default_rng(seed)
    layers = [rng.normal(0.2, 1, (12, 12)) * (rng.random((12, 12)) < 0.3) for _ in range(4)]
    layers = [(W + W.T) * unit for W, unit in zip(layers, (1, 9, 1, 0.2), strict=True)]
    layers[2] = np.abs(layers[2])
    settings = {"coupling": rng.choice([0.1, 1, 5]), "resolution": 0.8, "ordered": ordered}
    weights = [1, 0.5, 2, 3]
    found = sl.multilayer(layers, objective=objective, layer_weights=weights, seed=0, **settings)
    B, linked = dense(layers, objective, weights=weights, **settings)
    label = labels_of(found).ravel()
    assert found.quality == pytest.approx(B[label[:, None] == label].sum())
    assert_connected(linked, label)


def test_tiny_layers_reach_what_brute_force_finds(objective):
    every = [
        np.array([next(c for c, own in enumerate(p) if i in own) for i in range(8)])
        for p in partitions(list(range(8)))
    ]
    same = np.array([label[:, None] == label for label in every])
    reached = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        layers = list(windows(rng, [np.arange(4) // 2, rng.permutation(4) // 2], length=8))
        B, _ = dense(layers, objective, coupling=0.3, weights=[1, 1])
        found = sl.multilayer(layers, objective=objective, coupling=0.3, seed=seed)
        reached += found.quality > (same * B).sum(axis=(1, 2)).max() - 1e-9
    assert reached >= 26


def test_one_layer_is_the_plain_objective(objective):
    (W,) = windows(np.random.default_rng(0), [np.arange(30) // 10], length=100)
    alone = sl.sync_louvain(W, objective=objective, seed=0)
    for coupling in (1, math.inf):
        found = sl.multilayer([W], objective=objective, coupling=coupling, seed=0)
        assert found.quality == pytest.approx(alone.quality)


def test_regions_that_change_sides_are_followed(objective):
    groups = np.tile(np.arange(90) // 30, (20, 1))
    groups[10:, :10] = 1
    layers = list(windows(np.random.default_rng(0), groups))
    found = sl.multilayer(layers, objective=objective, seed=0)
    assert agreement(labels_of(found).ravel(), groups.ravel()) > 0.99


def test_a_directed_layer_is_named(objective):
    with pytest.raises(ValueError, match=r"in layer 1: .*undirected"):
        sl.multilayer([np.ones((2, 2)), [[0, 1], [-1, 0]]], objective=objective)
