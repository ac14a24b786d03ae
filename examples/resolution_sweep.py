"""Convert once, then sweep the resolution. Modularity merges small cliques that CPM keeps apart."""

import networkx as nx

import nx_synclouvain as sl

graph = sl.from_networkx(nx.ring_of_cliques(100, 5))

print("100 cliques of 5 nodes")
for objective, resolutions in (("modularity", [0.3, 1, 3, 10]), ("cpm", [0.003, 0.03, 0.1, 0.9])):
    for resolution in resolutions:
        result = sl.sync_louvain(graph, objective=objective, resolution=resolution, seed=0)
        print(f"{objective:10} at {resolution:<5}: {len(result.communities):3} communities")
