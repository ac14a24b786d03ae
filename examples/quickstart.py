"""Find communities in a NetworkX graph. The backend needs no import of its own."""

import networkx as nx

G = nx.les_miserables_graph()
communities = nx.community.louvain_communities(G, seed=0, backend="synclouvain")

print(f"{len(communities)} communities, modularity {nx.community.modularity(G, communities):.4f}")
for community in communities:
    central = sorted(community, key=lambda name: (-G.degree(name, "weight"), name))[:3]
    print(f"{len(community):3} characters around {', '.join(central)}")
