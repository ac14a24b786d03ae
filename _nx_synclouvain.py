"""What NetworkX reads about the backend at every `import networkx`. Keep it free of imports."""

NAME = "synclouvain"

# name: (type, description)
EXTRA_PARAMETERS = {
    "objective": ("str", "'modularity' (default), 'cpm', 'signed' or 'signed-asymmetric'."),
    "node_weights": ("str, mapping or sequence", "CPM's node sizes."),
    "initial": ("list of sets, mapping or sequence", "A partition to start from."),
    "fixed": ("like initial", "Nodes with one label end together, with different ones apart."),
    "max_size": ("int", "No community has more nodes."),
    "min_size": ("int", "No community has fewer nodes, unless its component has."),
    "n_communities": ("int", "Find exactly so many communities."),
    "preset": ("str", "'balanced' (default), 'fast', 'strong' or 'paper'."),
    "p": ("float", "The probability of making a switch that gains (default 0.8)."),
    "n_jobs": ("int", "The number of threads; by default, every core."),
    "progress": ("bool", "Show a progress bar on stderr."),
}


def get_info() -> dict[str, object]:
    louvain = {
        "additional_docs": (
            "Runs the synchronized Louvain method on compiled, threaded kernels. Communities are\n"
            "connected, come largest first, and for one seed do not depend on the thread count.\n"
            "With `resolution='auto'` the graph picks the resolution.\n"
            "`nx.config.backends.synclouvain` holds the defaults of `preset` and `n_jobs`."
        ),
        "additional_parameters": {
            f"{name} : {kind}, optional": text for name, (kind, text) in EXTRA_PARAMETERS.items()
        },
    }
    leiden = {
        **louvain,
        "additional_docs": (
            "The search is the synchronized Louvain method. It has four guarantees: no merge\n"
            "gains, no single move gains, and every community is connected and γ-connected.\n"
            "Leiden's guarantees about subsets of a community are not promised. `theta`, where\n"
            "NetworkX has it, has no effect. The config is that of `louvain_communities`."
        ),
    }
    return {
        "backend_name": NAME,
        "project": "nx-synclouvain",
        "package": "nx_synclouvain",
        "short_summary": "Fast, reproducible community detection on CPUs.",
        "default_config": {"preset": "balanced", "n_jobs": None},
        "functions": {
            "louvain_communities": louvain,
            "louvain_partitions": louvain,
            "leiden_communities": leiden,
            "leiden_partitions": leiden,
            "modularity": {"additional_docs": "Also scores an `nx_synclouvain.CSRGraph`."},
        },
    }
