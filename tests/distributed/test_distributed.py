"""Dask, on a real cluster of worker processes and on the local scheduler."""

# ruff: noqa: E402

import os
import pickle
import time
import tracemalloc
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import HALVES, assert_hierarchy, equation_1, planted
from nx_synclouvain.runtime.dtypes import every

dd = pytest.importorskip("dask.dataframe")
distributed = pytest.importorskip("dask.distributed")

import pandas as pd
import psutil

from nx_synclouvain.core.communities import Communities
from nx_synclouvain.core.graph.active_set import _flag_neighbours
from nx_synclouvain.core.graph.quality import _weight_inside
from nx_synclouvain.distributed import cluster_graph, remote_sweeps, sync_louvain
from nx_synclouvain.distributed.broadcast import Broadcast
from nx_synclouvain.distributed.cluster import Cluster, Opaque, task
from nx_synclouvain.distributed.cluster_graph import ClusterGraph
from nx_synclouvain.distributed.remote_rows import RemoteRows
from nx_synclouvain.distributed.row_blocks import RowBlock
from nx_synclouvain.distributed.second_pass import IdIndex
from nx_synclouvain.distributed.shuffle import FAN_OUT, shuffle_arcs
from nx_synclouvain.distributed.tasks import (
    contract_block,
    restrict_block,
    scan_block,
    scatter_block,
)
from nx_synclouvain.distributed.worker_arrays import WorkspacePool

CPM = {"objective": "cpm", "resolution": 0.02}


def table(directed=False):
    """Edges in random order, with repeats and loops, and the W that they add up to."""
    arcs = planted(1500, size=30, directed=True).tocoo()
    frame = pd.DataFrame({"source": arcs.row, "target": arcs.col, "w": arcs.data})
    frame = pd.concat([frame, frame[::5]]).sample(frac=1, random_state=0).reset_index(drop=True)
    W = sp.csr_array((frame.w, (frame.source, frame.target)), arcs.shape)
    assert W.diagonal().any()
    return frame, W if directed else W + W.T


def search(frame, **options):
    options = {"weight": "w", "seed": 0, "local_edges": 300, "block_edges": 3000, **options}
    return sync_louvain(dd.from_pandas(frame, npartitions=3), **options)


def start_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


@pytest.fixture(scope="module")
def client():
    with start_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def assert_nothing_left(client):
    for _ in range(200):  # workers hear of a release a moment later
        held = client.run(lambda dask_worker: len(dask_worker.data))
        if not any(held.values()):
            return
        time.sleep(0.05)
    pytest.fail(f"left on the workers: {held}")


@pytest.mark.parametrize(
    ("preset", "directed", "objective"),
    [("fast", False, {}), ("fast", True, {}), ("fast", True, CPM), ("paper", False, {})],
)
def test_a_cluster_matches_the_local_run(client, preset, directed, objective, monkeypatch):
    contract, contracted = ClusterGraph.contract, []
    monkeypatch.setattr(
        ClusterGraph, "contract", lambda g, p: (contracted.append(g.n), contract(g, p))[1]
    )
    frame, W = table(directed)
    result = search(frame, preset=preset, directed=directed, client=client, **objective)
    assert_nothing_left(client)
    assert min(contracted) < 1500  # several levels ran on the workers
    assert result.nodes == list(range(1500))
    assert result.quality == pytest.approx(equation_1(W, result.membership, **objective))
    local = sl.sync_louvain(W, preset=preset, seed=0, **objective)
    assert result.quality == pytest.approx(local.quality, rel=1e-12)
    assert np.array_equal(result.levels, local.levels)
    assert_hierarchy(W, result, **objective)


@pytest.mark.parametrize("preset", ["fast", "paper"])
def test_signed_weights_and_string_ids_on_the_local_scheduler(preset):
    frame, _ = table()
    frame.loc[(frame.source + frame.target) % 7 == 0, "w"] *= -1  # so that no repeats cancel
    frame = frame.assign(
        source="n" + frame.source.astype(str), target="n" + frame.target.astype(str)
    )
    result = search(frame, preset=preset, **CPM)
    graph = sl.from_edges(frame.source, frame.target, frame.w)
    local = sl.sync_louvain(graph, preset=preset, seed=0, **CPM)
    assert result.nodes == local.nodes
    assert result.quality == pytest.approx(local.quality, rel=1e-12)
    assert np.array_equal(result.levels, local.levels)


@pytest.mark.parametrize("directed", [False, True])
def test_waves_on_the_workers_match_the_local_run(directed, monkeypatch):
    arcs = planted(6000, size=30, directed=True).tocoo()
    frame = pd.DataFrame({"source": arcs.row, "target": arcs.col, "w": arcs.data})
    tasks = {
        name: Mock(wraps=getattr(remote_sweeps, name))
        for name in ("sweep_block", "losses_in_block")
    }
    for name, watched in tasks.items():
        monkeypatch.setattr(remote_sweeps, name, watched)
    monkeypatch.setattr(RemoteRows, "are_few", lambda rows, nodes: nodes < 500)
    result = search(frame, directed=directed, local_edges=20_000, block_edges=12_000)
    graph = sl.from_edges(frame.source, frame.target, frame.w, directed=directed)
    assert np.array_equal(result.levels, sl.sync_louvain(graph, preset="fast", seed=0).levels)
    assert all(watched.called for watched in tasks.values())


def test_neither_the_workers_nor_the_death_of_one_changes_the_result(monkeypatch):
    frame, _ = table()
    expected, killed = search(frame), []

    def kill_at_first_sweep(*arguments):
        if not killed:
            held = client.run(lambda dask_worker: (len(dask_worker.data), os.getpid()))
            killed.append(max(held.values())[1])
            psutil.Process(killed[0]).kill()
        remote_sweeps.sweep_wave_on_workers(*arguments)

    monkeypatch.setattr(cluster_graph, "sweep_wave_on_workers", kill_at_first_sweep)
    with start_cluster(3) as cluster, distributed.Client(cluster) as client:
        result = search(frame)  # on the current client
    assert killed
    assert np.array_equal(result.levels, expected.levels)
    assert result.quality == expected.quality


def test_levels_can_be_spared():
    frame, _ = table()
    whole, spared = search(frame), search(frame, levels=False)
    assert len(whole.levels) > 1
    assert np.array_equal(spared.levels, [whole.membership])
    assert spared.quality == whole.quality


@pytest.mark.parametrize("block_edges", [100, 10**9])
def test_the_size_of_the_blocks_changes_only_rounding(block_edges):
    frame, W = table()
    result = search(frame, block_edges=block_edges, local_edges=3000, levels=False)
    assert result.communities == sl.sync_louvain(W, preset="fast", seed=0).communities


@pytest.mark.parametrize("blocks", [1, 2, FAN_OUT, FAN_OUT + 1])
def test_the_shuffle_gives_each_block_its_own_arcs_in_their_order(blocks):
    rows, place = np.random.default_rng(0).integers(3 * blocks, size=900), np.arange(900)
    tables = [task(tuple, [rows[a : a + 300], place[a : a + 300]]) for a in (0, 300, 600)]
    dealt = Cluster(None).keep(shuffle_arcs(tables, list(range(0, 3 * blocks + 1, 3)), 10**7))
    assert [arcs[1].tolist() for arcs in dealt] == [
        place[rows // 3 == block].tolist() for block in range(blocks)
    ]


def test_a_task_allocates_and_replies_in_proportion_to_its_block():
    def cost(n):
        ends = np.arange(1000, dtype=np.int32)
        block = RowBlock.from_arcs((ends, (ends + 1) % 1000, np.ones(1000)), 0, 1000, n)
        pool, label = WorkspacePool(np.ones((n, 2))), every(n)
        inside, flag = (
            Broadcast.of((label,), pool.volume, _weight_inside),
            Broadcast.of((label, False), pool.volume, _flag_neighbours),
        )

        def replies():
            return [
                scan_block(block, pool, inside, Opaque(([every(500)], [np.empty(0)]))),
                scatter_block(block, pool, flag, Opaque(([every(500)], [np.empty(0, bool)]))),
                contract_block(block, pool, Broadcast((label,))),
                restrict_block(block, Broadcast((label,))),
            ]

        replies()  # the worker's first task makes its workspace
        tracemalloc.start()
        size, peak = len(pickle.dumps(replies())), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size, peak

    small, large = cost(1000), cost(2_000_000)
    assert large[0] == small[0]
    assert large[1] < 1.5 * small[1]


@pytest.mark.parametrize(("directed", "bytes_a_total"), [(False, 8), (True, 16)])
def test_a_step_sends_only_the_totals_of_labels_in_use(directed, bytes_a_total):
    n, rng = 100_001, np.random.default_rng(0)
    label, volume = every(n) // 10 * 10, rng.random((n, 2 if directed else 1))
    totals = np.stack([np.bincount(label, column, n) for column in volume.T], axis=1)
    state = Communities(volume, label, totals, np.array([n]), *[()] * 6)
    sent = pickle.dumps(Broadcast.of((state,), volume))
    assert len(sent) < 1.05 * (label.nbytes + bytes_a_total * n / 10)
    passed_on = pickle.loads(pickle.dumps(pickle.loads(sent)))
    assert np.array_equal(passed_on.reads[0].totals, totals)


def test_a_call_runs_on_the_worker_that_holds_its_block(client):
    def where(block, step):
        return distributed.get_worker().address

    home, other = client.nthreads()
    with Cluster(client) as cluster:
        block = cluster.keep_each(np.ones, [1], near=home)
        step = cluster.keep_each(np.ones, [10**6], near=other)  # which Dask would rather not copy
        client.gather([block, step])
        cluster.note_places(block, [8])
        assert list(cluster.replies(where, block, step)) == [home]


@pytest.mark.parametrize(
    "name",
    [
        lambda v: pd.Timestamp("2020") + pd.to_timedelta(v, "D"),
        lambda v: (pd.Timestamp("2020") + pd.to_timedelta(v, "D")).dt.tz_localize("Asia/Tokyo"),
        lambda v: v.map("n{}".format).astype("category"),
        lambda v: v.astype(np.uint64) + np.uint64(2**63),
        lambda v: (3 * v + 2).astype(np.int8),
        lambda v: 1000 * v - 2000,
        lambda v: v * 2.0,
    ],
)
def test_ids_come_back_as_given(name):
    frame = T.assign(source=name(T.source), target=name(T.target))
    result, ids = search(frame), name(pd.Series(range(6))).tolist()
    assert result.nodes == ids == sl.from_edges(frame.source, frame.target).nodes
    assert [sorted(c) for c in result.communities] == [ids[:3], ids[3:]]


@pytest.mark.parametrize("ids", [[0, 1, 2, 3], [0, 2, 3, 7], [-3, 0, 2, 3], [0, 2, 3, 10**12]])
def test_an_id_that_the_census_did_not_see_is_no_node(ids):
    asked = np.array([*ids, -1, -5, 1, 4, 8, 9, 2**40])
    source, target = IdIndex(np.array(ids)).number(asked, asked[::-1])
    assert source.tolist() == [ids.index(i) if i in ids else -1 for i in asked]
    assert target.tolist() == source.tolist()[::-1]


def test_ids_are_read_as_from_edges_reads_them():
    with pytest.raises(ValueError, match="a number and its text"):
        search(T.assign(target=T.target.astype(str)))
    named = T.assign(source="n" + T.source.astype(str), target=" n" + T.target.astype(str))
    with_empty_row = named.reindex(range(8))
    assert search(with_empty_row).communities == [{"n0", "n1", "n2"}, {"n3", "n4", "n5"}]
    assert len(search(named, exact_ids=True).nodes) == 10
    named.loc[0, "source"] = "n4 "  # Its twin is in another partition.
    with pytest.raises(ValueError, match="padding"):
        search(named)


T = pd.DataFrame({"source": [0, 0, 1, 2, 3, 3, 4], "target": [1, 2, 2, 3, 4, 5, 5], "w": 1.0})


@pytest.mark.parametrize("local_edges", [0, 100])
def test_tiny_and_empty_tables(local_edges):
    assert search(T, local_edges=local_edges, weight=None).communities == HALVES
    assert search(T.assign(w=0.0), local_edges=local_edges).communities == [{i} for i in range(6)]
    assert search(T[:0], local_edges=local_edges).communities == []
    assert search(T[:1].assign(target=0), local_edges=local_edges).communities == [{0}]
    shifted = dd.from_pandas(T + 2**62 * (T.columns != "w"), npartitions=7)
    found = sync_louvain(shifted[shifted.target != 2**62 + 3], local_edges=local_edges)
    assert found.communities == [{2**62 + i for i in half} for half in HALVES]


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("w", np.nan, r"edge \(2, 3\) at row 3 .* nan"),
        ("w", -1.0, r"edge \(2, 3\) at row 3 .* -1.*CPM"),
        ("source", np.nan, "source id in row 3 .* is missing"),
    ],
)
def test_bad_values_are_named(client, column, value, message):
    frame = T.astype({column: float})
    frame.loc[3, column] = value
    with pytest.raises(ValueError, match=message) as _holds_the_traceback:
        search(frame, client=client)
    assert_nothing_left(client)


def test_bad_arguments_are_named():
    for name, value in (
        ("weight", "wieght"),
        ("preset", "balanced"),
        ("local_edges", -1),
        ("block_edges", 0),
        ("objective", "signed"),
    ):
        with pytest.raises(ValueError, match=f"^{name} .*{value}"):
            search(T, **{name: value})
    with pytest.raises(ValueError, match="text; convert it"):
        search(T.assign(w="2"))
    with pytest.raises(TypeError, match="from_edges"):
        sync_louvain(T)


def test_the_graph_picks_the_same_resolution_on_dask():
    G = nx.ring_of_cliques(40, 5)
    edges = dd.from_pandas(nx.to_pandas_edgelist(G), npartitions=2)
    found = sync_louvain(edges, resolution="auto", local_edges=300, levels=False, seed=0)
    assert (len(found), found.resolution) == (40, sl.sync_louvain(G, resolution="auto").resolution)


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
def test_auto_beside_hubs_and_small_components_is_the_local_choice(objective):
    G = nx.planted_partition_graph(8, 25, 0.4, 0.01, seed=0)
    G.add_edges_from((hub, node) for hub in range(3) for node in range(3, 200))
    G.add_edges_from((node, node + 1) for node in range(200, 300, 2))
    edges = dd.from_pandas(nx.to_pandas_edgelist(G), npartitions=2)
    options = {"resolution": "auto", "objective": objective, "seed": 0}
    found = sync_louvain(edges, local_edges=1000, levels=False, **options)
    in_the_same_order = nx.to_scipy_sparse_array(G, sorted(G))
    local = sl.sync_louvain(in_the_same_order, **options)
    assert found.resolution == pytest.approx(local.resolution)
