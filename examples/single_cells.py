"""Cluster single cells on scanpy's neighbour graph, and find each cluster's marker genes."""

import scanpy as sc

import nx_synclouvain as sl

adata = sc.datasets.pbmc68k_reduced()  # ships with scanpy, with its neighbours computed
sl.tl.sync_louvain(adata)

sc.tl.rank_genes_groups(adata, "synclouvain", method="t-test")
sizes = adata.obs["synclouvain"].value_counts()
print(len(sizes), "clusters")
for cluster, size in sizes.items():
    genes = ", ".join(sc.get.rank_genes_groups_df(adata, cluster).names[:3])
    print(f"{size:4} cells, marked by {genes}")
