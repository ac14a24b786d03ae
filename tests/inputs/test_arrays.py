"""Matrices and edge columns."""

import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl
from helpers import HALVES, as_set, equation_1, indexed_edges, planted, triangles
from nx_synclouvain.graph import converted_in
from nx_synclouvain.inputs.building import graph_from_edges

W = sp.csr_array(planted(120, size=15, directed=True) > 0, dtype=float)
SOURCE, TARGET, _ = indexed_edges(triangles())


def with_repeats_and_zeros(matrix):
    """Each entry as 128 + 128 in uint8, whose sum wraps round to 0."""
    entries = matrix.tocoo()
    rows, columns = np.r_[entries.row, entries.row, 0], np.r_[entries.col, entries.col, 119]
    data = np.r_[np.full(2 * entries.nnz, 128), 0].astype(np.uint8)
    return sp.coo_array((data, (rows, columns)), matrix.shape)


def unsorted(matrix):
    order = np.lexsort((-matrix.indices, matrix.tocoo().row))
    return sp.csr_array((matrix.data[order], matrix.indices[order], matrix.indptr), matrix.shape)


def wide_and_read_only(matrix):
    matrix = matrix.copy()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    for array in (matrix.data, matrix.indices, matrix.indptr):
        array.flags.writeable = False
    return matrix


FORMS = [
    *(sp.csr_matrix, sp.csc_array, sp.coo_matrix, sp.lil_array, sp.dok_array, sp.bsr_array),
    *(with_repeats_and_zeros, unsorted, wide_and_read_only),
    *(lambda m, dtype=dtype: m.astype(dtype) for dtype in (bool, np.float32, np.int8)),
    *(lambda m, dtype=dtype: m.toarray().astype(dtype) for dtype in (np.float16, object, ">f8")),
    lambda m: m.toarray().tolist(),
    lambda m: sp.csr_matrix(m).todense(),
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("matrix", [W, W.maximum(W.T)], ids=["directed", "symmetric"])
def test_every_matrix_form_gives_one_result(form, matrix):
    given = form(matrix)
    before = pickle.dumps(given)
    graph = sl.from_scipy(given)
    assert pickle.dumps(given) == before
    assert graph.is_directed() == (matrix is W)
    found, expected = sl.sync_louvain(graph, seed=0), sl.sync_louvain(matrix, seed=0)
    assert (found.communities, found.quality) == (expected.communities, expected.quality)


def test_any_asymmetry_beyond_rounding_makes_a_graph_directed():
    matrix = np.ones((4, 4))
    matrix[1, 2] = np.nextafter(1, 0)
    assert not sl.from_scipy(matrix).is_directed()
    matrix[1, 2] = 1 - 1e-8
    assert sl.from_scipy(matrix).is_directed()
    counts = np.full((4, 4), 10**6)
    counts[1, 2] += 1
    assert sl.from_scipy(counts).is_directed()
    beside_a_giant = np.ones((40, 40), np.float32)
    beside_a_giant[0, 0], beside_a_giant[1, 2] = 1e9, 0.75
    assert sl.from_scipy(beside_a_giant).is_directed()
    assert sl.from_scipy(np.roll(np.eye(4), 1, axis=1)).is_directed()


def test_a_converted_graph_shares_nothing_with_its_input():
    matrix, ids = nx.to_scipy_sparse_array(triangles(), dtype=float), np.array([SOURCE, TARGET])
    graphs = [sl.from_scipy(matrix), sl.from_edges(*ids)]
    matrix.data[:], matrix.indices[:], ids[:] = 0, 0, 0
    assert all(sl.sync_louvain(graph, seed=0).communities == HALVES for graph in graphs)


@pytest.mark.parametrize("matrix", [np.ones((2, 3)), np.ones(4), sp.csr_array((2, 3))])
def test_a_matrix_must_be_square(matrix):
    with pytest.raises(ValueError, match="square"):
        sl.from_scipy(matrix)


@pytest.mark.parametrize("value", [-1, 10**6])
@pytest.mark.parametrize(
    ("form", "part"),
    [(f, p) for f in ("csr", "csc", "bsr") for p in ("indices", "indptr")] + [("coo", "col")],
)
def test_a_corrupt_matrix_never_reaches_a_kernel(form, part, value):
    matrix = W.asformat(form, copy=True)
    getattr(matrix, part)[3] = value
    with pytest.raises(ValueError, match=r"range|indptr"):
        sl.from_scipy(matrix)


def test_a_matrix_that_claims_no_entries_is_checked_too():
    matrix = W.copy()
    matrix.indptr[-1] = 0
    with pytest.raises(ValueError, match="indptr"):
        sl.from_scipy(matrix)


def test_masked_and_overflowing_weights_are_refused():
    with pytest.raises(ValueError, match="None"):
        sl.from_scipy(np.ma.masked_equal([[0, 1], [2, 0]], 2))
    with pytest.raises(ValueError, match="scale the weights"):
        sl.from_edges([0, 0], [1, 1], [1e308, 1e308])


IDS = [list("fedcba"), [2**62 + i for i in range(6)], [-3, 0, 1, 9, 4, 2], [0, 2, 4, 6, 8, 10]]


@pytest.mark.parametrize("ids", IDS)
@pytest.mark.parametrize("kind", ["list", "numpy", "pandas", "category", "polars"])
def test_id_columns(ids, kind):
    make = {
        "list": list,
        "numpy": np.array,
        "pandas": lambda v: pytest.importorskip("pandas").Series(v, range(7, 0, -1)),
        "category": lambda v: pytest.importorskip("pandas").Series(v, dtype="category"),
        "polars": lambda v: pytest.importorskip("polars").Series(v),
    }[kind]
    columns = make([ids[i] for i in SOURCE]), make([ids[i] for i in TARGET]), make([2] * 7)
    result = sl.sync_louvain(sl.from_edges(*columns), seed=0)
    assert result.nodes == sorted(ids)
    assert sorted(result.communities, key=lambda c: ids[0] not in c) == [{*ids[:3]}, {*ids[3:]}]


def test_ids_are_never_coerced():
    assert sl.from_edges([1, (0, 1)], ["1", 1.5], exact_ids=True).nodes == [1, "1", (0, 1), 1.5]
    large = sl.from_edges(np.array([2**63 + 1], np.uint64), np.array([2**63 - 1]))
    assert large.nodes == [2**63 - 1, 2**63 + 1]


@pytest.mark.parametrize("kind", ["list", "numpy", "Int64", "string", "category", "polars"])
def test_a_missing_id_is_named_by_row(kind):
    column = [1, 2, None]
    if kind == "numpy":
        column = np.array(column, float)
    elif kind == "polars":
        column = pytest.importorskip("polars").Series(column)
    elif kind != "list":
        column = pytest.importorskip("pandas").Series(column, dtype=kind)
    with pytest.raises(ValueError, match="target id in row 2 is missing"):
        sl.from_edges([1, 2, 3], column)


def test_malformed_columns():
    for name, columns in (
        ("target", ([0, 1], [1])),
        ("weights", ([0], [1], [1, 2])),
        ("source", (np.ones((2, 2)), [0, 1])),
        ("source", ("ab", "cd")),
    ):
        with pytest.raises(ValueError, match=f"^{name} must"):
            sl.from_edges(*columns)
    with pytest.raises(TypeError, match="row 1 must be hashable"):
        sl.from_edges([0, [1]], [1, 2])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("triangle", [np.triu(np.ones((12, 12)), 1), np.tril(np.ones((12, 12)))])
def test_one_triangle_is_refused_unless_it_is_called_directed_or_mirrored(triangle):
    with pytest.raises(ValueError, match=r"one triangle.*directed=False.*directed=True"):
        sl.sync_louvain(triangle)
    assert sl.from_scipy(triangle, directed=True).is_directed()
    mirrored, whole = sl.from_scipy(triangle, directed=False), np.maximum(triangle, triangle.T)
    halves = [set(range(5)), set(range(5, 12))]
    assert not mirrored.is_directed()
    assert nx.community.modularity(mirrored, halves) == pytest.approx(
        equation_1(whole, [0] * 5 + [1] * 7)
    )


@pytest.mark.filterwarnings("error")
def test_a_bipartite_corner_is_no_triangle():
    assert sl.from_scipy(
        np.block([[np.zeros((2, 2)), np.ones((2, 3))], [np.zeros((3, 5))]])
    ).is_directed()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_undirected_takes_rounding_and_nothing_more(dtype):
    matrix = np.abs(np.corrcoef(np.random.default_rng(0).normal(size=(30, 40)), dtype=dtype))
    assert (matrix != matrix.T).any()
    assert not sl.from_scipy(matrix).is_directed()
    assert not sl.from_scipy(matrix.astype(float), directed=False).is_directed()
    matrix[2, 5] *= 1.001
    assert sl.from_scipy(matrix).is_directed()
    with pytest.raises(ValueError, match=r"symmetric or one triangle.*\((2, 5|5, 2)\)"):
        sl.from_scipy(matrix, directed=False)


@pytest.mark.parametrize("n", [3, 70_000, 3_000_000])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_the_built_rows_are_scipys(n, weighted, directed):
    rng = np.random.default_rng(n)
    source, target = (rng.random((2, 200_000)) ** 4 * n).astype(np.int32)  # with hubs and repeats
    weights = rng.integers(-2, 5, 200_000).astype(float) if weighted else np.ones(200_000)
    graph = graph_from_edges(range(n), source, target, weights, directed, n_jobs=3)
    W = sp.csr_array((weights, (source, target)), (n, n))
    W = W if directed else W + W.T
    A = (W + W.T - sp.diags_array(2 * W.diagonal())).tocsr().sorted_indices()
    unit = 2 * graph.peak
    assert np.array_equal(graph.rows.indptr, A.indptr)
    assert np.array_equal(graph.rows.columns, A.indices)
    assert np.allclose(graph.rows.weights * unit, A.data, rtol=1e-12)
    assert np.allclose(graph.node_strengths(), np.c_[W.sum(axis=1), W.sum(axis=0)])


def test_edges_of_one_weight_share_it():
    assert len(converted_in(sl.from_edges([0, 1, 2], [1, 2, 2], [3, 3, 7])).rows.weights) == 1


def test_many_sparse_integer_ids():
    ids = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, (2, 20_000))
    result = sl.sync_louvain(sl.from_edges(*np.tile(ids, 2)), preset="fast", seed=0)
    assert result.nodes == sorted(ids.ravel().tolist())
    assert as_set(result.communities) == as_set(ids.T.tolist())
