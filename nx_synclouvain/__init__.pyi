"""The public names."""

from . import distributed as distributed
from . import tl as tl
from .analysis.community_graph import community_graph as community_graph
from .analysis.confidence import confidence as confidence
from .analysis.overlap import overlapping_communities as overlapping_communities
from .analysis.picture import plot as plot
from .analysis.roles import node_roles as node_roles
from .analysis.significance import significance as significance
from .analysis.summary import summary as summary
from .dynamic.tracker import Tracker as Tracker
from .graph import CSRGraph as CSRGraph
from .inputs.edge_columns import from_edges as from_edges
from .inputs.igraph_graphs import from_igraph as from_igraph
from .inputs.matrices import from_adjacency as from_adjacency
from .inputs.matrices import from_biadjacency as from_biadjacency
from .inputs.matrices import from_scipy as from_scipy
from .inputs.networkx_graphs import from_networkx as from_networkx
from .layers.multilayer import multilayer as multilayer
from .result import Result as Result
from .searches.batch import sync_louvain_batch as sync_louvain_batch
from .searches.consensus import consensus as consensus
from .searches.plain import sync_louvain as sync_louvain
from .searches.profile import resolution_profile as resolution_profile
from .searches.subdivision import subdivide as subdivide

__version__: str
