"""The kernels also run as plain Python, for a debugger, and then give the same results."""

from helpers import run_code

SEARCHES = """
    import sys, networkx as nx, nx_synclouvain as sl

    G = nx.les_miserables_graph()
    signed = nx.Graph((u, v, {"weight": w - 1.5}) for u, v, w in G.edges(data="weight"))
    arcs = nx.gnm_random_graph(40, 160, seed=0, directed=True)
    for graph, options in [
        (G, {"preset": "paper"}),
        (nx.karate_club_graph(), {}),
        (arcs, {"preset": "fast", "max_size": 9}),
        (signed, {"preset": "fast", "objective": "signed-asymmetric"}),
        (nx.grid_2d_graph(70, 70), {"preset": "fast"}),  # This one is swept in waves.
    ]:
        print(sl.sync_louvain(graph, seed=0, **options).membership.tolist())
    print(sl.multilayer([arcs, arcs.reverse()], preset="fast", seed=0).memberships)
    print(sl.Tracker(arcs, preset="fast", seed=0).update([(0, 77)], remove_nodes=[5]))
    print(sl.from_edges([2**62, -5], [7, 7]).nodes)
    print("llvmlite" in sys.modules, file=sys.stderr)
"""


def test_interpreted_kernels_find_what_compiled_ones_do():
    compiled = run_code(SEARCHES)
    interpreted = run_code(SEARCHES, SYNCLOUVAIN_INTERPRET="1")
    assert interpreted.stdout == compiled.stdout
    assert (compiled.stderr, interpreted.stderr) == ("True\n", "False\n")
