"""Cluster an igraph graph, and plot the clustering to karate.png. Needs igraph and matplotlib."""

import random

import igraph
from matplotlib.figure import Figure

import nx_synclouvain  # noqa: F401  (adds community_sync_louvain)

random.seed(0)  # for the search and for the layout
g = igraph.Graph.Famous("Zachary")
clustering = g.community_sync_louvain()
print(clustering.summary(), f"and modularity {clustering.modularity:.4f}")

figure = Figure(figsize=(6, 6))
colours = igraph.PrecalculatedPalette(["#56B4E9", "#E69F00", "#009E73", "#CC79A7", "#F0E442"])
igraph.plot(clustering, figure.subplots(), palette=colours, vertex_label=range(g.vcount()))
figure.savefig("karate.png")
print("wrote karate.png")
