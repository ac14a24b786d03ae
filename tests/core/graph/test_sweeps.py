"""The sweep in blocks, on graphs large enough for waves, against gains computed with SciPy."""

from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from by_hand import PythonReader
from helpers import agreement, equation_1, nested, planted, work_of
from nx_synclouvain.core.graph import local
from nx_synclouvain.core.graph.quality import quality
from nx_synclouvain.core.graph.sweeps.slack import lower_for_moved_volume
from nx_synclouvain.core.graph.sweeps.state import FIRST_IN_RUNS, IN_WAVES, SEQUENTIAL, Rules
from nx_synclouvain.core.grouping import Groups, sort_members
from nx_synclouvain.core.multilevel import candidate, hierarchy
from nx_synclouvain.core.partition import Partition, community_volumes, renumber, singletons
from nx_synclouvain.core.refinement import local_moving
from nx_synclouvain.core.refinement.local_moving import LocalMoving, move_nodes
from nx_synclouvain.core.refinement.starting import Start, start_moving
from nx_synclouvain.graph import converted_in
from nx_synclouvain.problem.options import check_options
from nx_synclouvain.problem.problem import local_problem
from nx_synclouvain.runtime.chance import seeds_from
from nx_synclouvain.runtime.dtypes import Id
from nx_synclouvain.runtime.threads.pool import Threads

N = 6000
CPM = {"objective": "cpm", "resolution": 0.03}


def signed():
    W = planted(N, directed=True)
    W.data[::4] *= -1
    return W


KINDS = {
    "undirected": lambda: (planted(N), {"resolution": 20}),
    "directed": lambda: (planted(N, directed=True), {"resolution": 20}),
    "sorted ids": lambda: (nested(N, 20, 200), CPM),
    "signed": lambda: (signed(), CPM),
}


@contextmanager
def opened(W, **options):
    """The core's graph, and the unit of its quality."""
    problem = local_problem(converted_in(sl.from_scipy(W)), check_options({"n_jobs": 2, **options}))
    with problem.open(problem.options.resolution) as graph:
        yield graph, problem.unit


def from_single_nodes(graph):
    return start_moving(graph, Start.of(graph, singletons(graph.n)))


def in_python(step, reader, *arguments):
    return step(PythonReader(reader), *arguments)


def margins(graph, label):
    """By how much each node's community beats its next best choice, being alone included."""
    rows, n = graph.rows, graph.n
    weights = np.broadcast_to(rows.weights, rows.neighbours.shape)
    indptr = np.r_[rows.start, rows.stop[-1]].astype(np.int64)
    A = sp.csr_array((weights, rows.neighbours.astype(np.int64), indptr), (n, n))
    member = sp.csr_array((np.ones(n), (np.arange(n), label)))
    out, into = graph.volume[:, 0], graph.volume[:, -1]
    all_out, all_in = out @ member, into @ member
    links = (A @ member).tocoo()
    is_home = links.col == label[links.row]
    at_home = np.bincount(links.row[is_home], links.data[is_home], n)
    at_home -= out * (all_in[label] - into) + into * (all_out[label] - out)
    gain = links.data - out[links.row] * all_in[links.col] - into[links.row] * all_out[links.col]
    best = np.zeros(n)
    np.maximum.at(best, links.row[~is_home], gain[~is_home])
    return at_home - best


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("mode", [IN_WAVES, SEQUENTIAL])
def test_slack_never_overstates_a_margin(kind, mode):
    W, options = KINDS[kind]()
    with opened(W, **options) as (graph, _):
        moving, resting = from_single_nodes(graph), []
        for key in range(8):
            rules = Rules(key, max_sweeps=1, mode=mode, shuffle=FIRST_IN_RUNS, resumable=True)
            graph.sweep(moving, rules)
            lower_for_moved_volume(graph.threads.team(N), moving)
            active = moving.active
            at_rest = np.setdiff1d(np.arange(N), active.nodes[: active.size[0]])
            margin = margins(graph, moving.communities.label)[at_rest]
            assert (active.slack[at_rest] / 2**24 <= margin + 1e-9).all()
            resting.append(len(at_rest))
    assert resting[-1] > N / 2


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("mode", "error"), [(IN_WAVES, 0.2), (SEQUENTIAL, 1e-9)])
def test_the_gains_add_up_to_the_rise_in_quality(kind, mode, error):
    W, options = KINDS[kind]()
    with opened(W, **options) as (graph, unit):
        moving = from_single_nodes(graph)
        progress = graph.sweep(moving, Rules(0, max_sweeps=10, mode=mode, shuffle=FIRST_IN_RUNS))
    before, after = (equation_1(W, m, **options) for m in (np.arange(N), moving.communities.label))
    assert progress.gain * unit == pytest.approx(after - before, rel=error)


@pytest.mark.parametrize("options", [{}, {"max_size": 7}, CPM])
@pytest.mark.parametrize("directed", [False, True])
def test_a_level_in_python_gives_what_the_compiled_one_gives(directed, options, monkeypatch):
    W = planted(N, directed=directed)
    compiled = sl.sync_louvain(W, seed=0, n_jobs=1, **options)
    monkeypatch.setattr(hierarchy, "_level", partial(in_python, hierarchy._level))
    in_steps = sl.sync_louvain(W, seed=0, n_jobs=3, **options)
    assert np.array_equal(compiled.membership, in_steps.membership)


def test_a_large_graphs_two_calls_for_a_level_give_what_one_gives(monkeypatch):
    W = planted(N)
    in_one = sl.sync_louvain(W, seed=0)
    monkeypatch.setattr(hierarchy, "MOST_KEPT_NODES", 0)
    assert np.array_equal(in_one.membership, sl.sync_louvain(W, seed=0).membership)


def test_blocks_of_one_wave_do_not_overfill_a_community_together():
    leaves = np.arange(20, 20_000)
    stars = sl.from_edges(leaves % 20, leaves)
    assert sl.sync_louvain(stars, max_size=100, preset="fast", seed=0).sizes[0] == 100


def test_sweeps_over_many_layers_claim_no_gain_that_is_not_there(monkeypatch):
    sweep_all, errors = local_moving.sweep_all, []
    level, move, opened_graphs = hierarchy._level, local_moving._start_and_sweep, []

    def reader_of(graph, reader=local.LocalGraph.reader):
        opened_graphs[:] = [graph]
        return reader(graph)

    def checked(reader, moving, rules):
        graph = opened_graphs[0]

        def score():
            return quality(graph, renumber(moving.communities.label, graph.n))

        before, (k, gain) = score(), sweep_all(reader, moving, rules)
        errors.append(abs(gain - (score() - before)))
        return k, gain

    monkeypatch.setattr(local.LocalGraph, "reader", reader_of)
    for module, name, step in (
        (hierarchy, "_level", level),
        (local_moving, "_start_and_sweep", move),
    ):
        monkeypatch.setattr(module, name, partial(in_python, step))
        monkeypatch.setattr(module, "sweep_all", checked)
    layers = [nested(1500, 15, 15, degree=8, shares=(0.7, 0, 0.3), seed=s) for s in range(40)]
    sl.multilayer(layers, coupling=0.3, preset="fast", seed=0)
    assert 0 < max(errors) < 0.05 * sum(layer.sum() for layer in layers) / 2


def test_converging_finds_a_label_for_every_node_that_leaves():
    with opened(1 - np.eye(200), objective="cpm", resolution=2) as (graph, _):
        together = Partition(np.zeros(200, Id), 1)
        effort = LocalMoving(max_sweeps=0, converge=True)
        assert move_nodes(graph, together, effort, seeds_from(0)).k == 200


@pytest.mark.parametrize("n", [5000, 50_000])
def test_the_order_of_the_nodes_does_not_decide_the_first_level(n):
    W, groups = nested(n, 25, 250), np.arange(n) // 25
    order = np.random.default_rng(0).permutation(n)
    in_order = sl.sync_louvain(W, preset="fast", seed=0).levels[0]
    shuffled = sl.sync_louvain(W[order][:, order], preset="fast", seed=0).levels[0]
    assert agreement(in_order, groups) > agreement(shuffled, groups[order]) - 0.05


@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_a_result_reads_the_edges_for_its_quality_only_when_asked(preset):
    graph = sl.from_scipy(planted(20_000, size=200))
    search = partial(sl.sync_louvain, graph, preset=preset, seed=0)
    assert work_of(lambda: search().quality) - work_of(search) > 20_000 * 12


def test_stabilising_goes_on_from_the_slack_of_the_last_sweep(monkeypatch):
    graph = sl.from_scipy(planted(20_000, size=500))
    with_slack = work_of(lambda: sl.sync_louvain(graph, seed=0))
    monkeypatch.setattr(candidate.Candidate, "take_active_set", lambda _: None)
    assert work_of(lambda: sl.sync_louvain(graph, seed=0)) - with_slack > 20_000 * 12


@pytest.mark.parametrize("k", [1, 7, 40_000])
def test_grouping_and_sums_are_the_same_on_any_threads(k):
    rng = np.random.default_rng(0)
    label = rng.permutation(np.arange(200_000) % k).astype(Id)
    volume, sums = rng.random((len(label), 2)), []
    for count in (1, 3):
        with Threads(count, 0) as threads:
            nodes, bounds, _, _ = groups = Groups.allocate(len(label), k)
            sort_members(threads.team(10 * len(label)), label, k, groups)
            sums.append(community_volumes(threads, volume, Partition(label, k), k))
        assert np.array_equal(nodes, label.argsort(kind="stable"))
        assert np.array_equal(np.diff(bounds), np.bincount(label))
    assert np.array_equal(*sums)
    assert np.allclose(sums[0][:, 1], np.bincount(label, volume[:, 1]))


def leaves_on_hubs(hubs, weighted, seed, n=20_000):
    weights = np.random.default_rng(seed).random(n * hubs) if weighted else None
    return sl.from_edges(np.tile(np.arange(hubs), n), hubs + np.arange(n).repeat(hubs), weights)


@pytest.mark.parametrize("preset", ["fast", "balanced"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("resolution", [0.002, 0.025, 0.3])
@pytest.mark.parametrize("hubs", [1, 5])
def test_the_blocks_of_a_wave_do_not_crowd_a_hub_together(hubs, resolution, weighted, preset):
    for seed in range(2):
        graph = leaves_on_hubs(hubs, weighted, seed)
        result = sl.sync_louvain(
            graph, objective="cpm", resolution=resolution, preset=preset, seed=seed
        )
        # A hub with 1 / (2γ) leaves of weight 1 gains about 1 / (2γ).
        assert result.quality + resolution * len(graph) > 0.2 / resolution
