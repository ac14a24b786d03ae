"""The benchmarks' LFR generator delivers what is asked of it."""

import numpy as np
import pytest
from scipy.stats import kstest

from harness import Journal
from lfr import lfr


@pytest.mark.parametrize(("mu_t", "mu_w"), [(0.1, 0.1), (0.5, 0.2), (0.3, 0.8), (0.9, 0.5)])
def test_mixing(mu_t, mu_w):
    W, community = lfr(3000, mu_t, mu_w, sizes=(50, 300))
    arcs = W.tocoo()
    between = community[arcs.row] != community[arcs.col]
    assert between.mean() == pytest.approx(mu_t, abs=0.01)
    assert arcs.data[between].sum() / arcs.data.sum() == pytest.approx(mu_w, abs=0.01)
    degree = np.bincount(arcs.col)
    assert (np.abs(np.bincount(arcs.col, between) - mu_t * degree) < 1).all()
    assert W.sum(axis=0) == pytest.approx(degree**1.5)


def test_degrees_and_sizes():
    W, community = lfr(10_000, 0.3, 0.3, mean_degree=20, sizes=(20, 200))
    arcs, size = W.tocoo(), np.bincount(community)
    degree = np.bincount(arcs.col)
    assert len(set(zip(arcs.row, arcs.col, strict=True))) == W.nnz
    assert not W.diagonal().any()
    assert (W != W.T).nnz
    assert degree.mean() == pytest.approx(20, rel=0.01)
    assert degree.max() == 60
    # With exponent 2, the tail above k holds a share in proportion to 1/k - 1/60.
    assert (degree > 14.5).sum() / (degree > 29.5).sum() == pytest.approx(3.04, rel=0.08)
    assert (size.sum(), size.min() >= 20, size.max() <= 200) == (10_000, True, True)
    assert kstest(np.log10(size / 20), "uniform").pvalue > 0.01  # exponent 1


def test_seeds_and_bad_parameters():
    first, again, other = (lfr(500, 0.3, 0.3, sizes=(40, 100), seed=s)[0] for s in (1, 1, 2))
    assert (first != again).nnz == 0 < (first != other).nnz
    with pytest.raises(ValueError, match="mu_t"):
        lfr(5000, 1.5, 0.3)
    with pytest.raises(ValueError, match="sizes"):
        lfr(500, 0.5, 0.3)


def test_a_journal_resumes_after_a_torn_line(tmp_path):
    path = tmp_path / "journal.jsonl"
    Journal(path)[1, 0.5] = {"nmi": 1}
    path.write_text(path.read_text() + '\n[[2, 0.5], {"nm')
    Journal(path)[3, 0.5] = {"nmi": 0}
    journal = Journal(path)
    assert (journal[1, 0.5], (2, 0.5) in journal, journal[3, 0.5]) == (
        {"nmi": 1},
        False,
        {"nmi": 0},
    )
