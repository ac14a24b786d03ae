"""Generated graphs of every class, weight and type of node."""

import networkx as nx
import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from helpers import to_matrix

NAMES = [int, str, float, lambda i: 7 * i % 31, lambda i: -i, lambda i: (i, "x") if i % 2 else i]


@st.composite
def graphs(draw, signed=False):
    G = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    n, name = draw(st.integers(1, 30)), draw(st.sampled_from(NAMES))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    # Sums of these are exact, so that repeats add up alike in any order.
    choices = draw(st.sampled_from([[None], [None, 0, 2, 3], [0.125, 0.75, 1.5, 100]]))
    choices = [*choices, -1, -0.5] if signed else choices
    G.add_nodes_from(name(int(i)) for i in rng.permutation(n))
    for u, v in rng.integers(n, size=(draw(st.integers(1, 4 * n)), 2)).tolist():
        weight = choices[rng.integers(len(choices))]
        G.add_edge(name(u), name(v), **({} if weight is None else {"weight": weight}))
    assume(to_matrix(G).any())
    return G
