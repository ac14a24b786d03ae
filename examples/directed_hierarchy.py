"""Walk the hierarchy of a directed, weighted graph: messages within teams and departments."""

import random

import networkx as nx

rng = random.Random(0)
G = nx.DiGraph()
for sender in range(1200):
    for circle, contacts, most in ((10, 6, 20), (200, 8, 8), (1200, 2, 3)):
        first = sender - sender % circle
        for receiver in rng.sample(range(first, first + circle), contacts):
            G.add_edge(sender, receiver, messages=rng.randint(1, most))

levels = nx.community.louvain_partitions(G, "messages", seed=0, backend="synclouvain")
for number, communities in enumerate(levels, 1):
    quality = nx.community.modularity(G, communities, "messages")
    print(f"level {number}: {len(communities):3} communities, modularity {quality:.4f}")
