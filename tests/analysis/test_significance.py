"""Significance beside weights and correlations that have no groups."""

import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import triangles


def z_of(graph, seed=0, **options):
    return sl.significance(graph, sl.sync_louvain(graph, seed=seed, **options), seed=seed).z


@pytest.mark.parametrize("kind", ["undirected", "directed", "two-mode"])
@pytest.mark.parametrize("inside", [2, 6])
def test_significance_when_some_nodes_are_busier(inside, kind):
    scores = []
    for seed in range(3):
        rng, team = np.random.default_rng(seed), np.arange(60) // 20
        busy = rng.lognormal(0, 1.2, 60)
        met = rng.poisson(np.outer(busy, busy) * np.where(team[:, None] == team, inside, 2))
        met = np.triu(met, 1) + np.triu(met, 1).T if kind == "undirected" else met
        scores.append(z_of(sl.from_biadjacency(met) if kind == "two-mode" else met, seed))
    assert min(scores) > 5 if inside == 6 else -6 < min(scores) <= max(scores) < 3


@pytest.mark.parametrize("density", [0.08, 0.4, 1])
@pytest.mark.parametrize("kind", ["random", "exponential", "lognormal", "standard_cauchy"])
def test_random_weights_make_no_groups(kind, density):
    scores = []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        W = np.triu(abs(getattr(rng, kind)(size=(60, 60))) * (rng.random((60, 60)) < density), 1)
        scores.append(z_of(W + W.T, seed))
    assert max(scores[:4]) < 3
    assert sum(score >= 3 for score in scores) <= 1  # By chance, about one in a hundred is.
    assert np.mean(scores) < 1.5


def test_teams_whose_weights_differ_are_significant():
    team = np.arange(60) // 20
    linked = (team[:, None] == team) | (np.random.default_rng(0).random((60, 60)) < 0.03)
    W = np.triu(linked * 3.0 ** np.minimum.outer(team, team), 1)
    assert z_of(W + W.T) > 5


def correlations(rng, signal=0):
    series = rng.normal(size=(60, 100)) + signal * rng.normal(size=(3, 100)).repeat(20, axis=0)
    return np.corrcoef(series)


@pytest.mark.parametrize(
    "form", [np.copy, abs, lambda C: C.clip(0), lambda C: np.arctanh(C - np.eye(60))]
)
def test_correlations_need_a_null_of_their_own(form):
    def null(rng):
        return form(correlations(rng))

    noise, teams = (form(correlations(np.random.default_rng(0), signal)) for signal in (0, 1))
    results = [sl.sync_louvain(C, objective="signed", seed=0) for C in (noise, teams)]
    with pytest.raises(ValueError, match="null="):
        sl.significance(noise, results[0])
    assert sl.significance(noise, results[0], null=null, seed=0).z < 3
    assert sl.significance(teams, results[1], null=null, seed=0).z > 5


def test_a_null_that_returns_no_graph_is_named():
    with pytest.raises(TypeError, match="the graph that null returned"):
        sl.significance(triangles(), [0, 0, 0, 1, 1, 1], null=lambda rng: None)


@pytest.mark.parametrize(("width", "mean"), [(2, 5), (4, 5), (4, 1), (8, 0.5)])
@pytest.mark.parametrize("busy", [0, 0.7])
def test_noise_in_a_narrow_table_of_counts_is_near_zero(width, mean, busy):
    scores = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        means = mean * np.outer(rng.lognormal(0, busy, 200), rng.lognormal(0, busy, width))
        scores.append(z_of(sl.from_biadjacency(rng.poisson(means)), seed))
    assert abs(np.mean(scores)) < 1.5


@pytest.mark.parametrize("width", [2, 3, 4, 8])
def test_groups_in_a_narrow_table_of_counts_are_significant(width):
    means = 5 * np.where(np.arange(200)[:, None] % 2 == np.arange(width) % 2, 2, 1)
    for seed in range(2):
        counts = np.random.default_rng(seed).poisson(means)
        assert z_of(sl.from_biadjacency(counts.T if seed else 10 * counts), seed) > 3
