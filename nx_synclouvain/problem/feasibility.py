"""The errors for a count or a least size that cannot be met."""

from ..core.graph.interface import Graph
from ..core.graph.local import LocalGraph
from ..core.multilevel.count_search import CountSearch
from ..core.multilevel.min_size.bounds import forced_groups, most_communities
from ..core.multilevel.min_size.too_small import MinSize, sizes_of
from ..core.partition import Partition
from ..core.size_limits import FIXED_GROUP
from ..runtime.dtypes import MAX_NODES
from .options import Options


class CountError(ValueError):
    """`n_communities` cannot be had."""


def check_count(wanted: CountSearch, n: int) -> None:
    """`n` is the number of nodes before the constraints were applied."""
    graph = wanted.graph
    least = wanted.min_size
    count = wanted.count - wanted.exempt
    if count > graph.n:
        have = f"fixed leaves {graph.n} groups and free" if graph.n < n else f"the graph has {n}"
        raise CountError(f"n_communities={count} is too many: {have} nodes")

    fewest = wanted.fewest - wanted.exempt
    if count < fewest:
        need = f"the graph has {fewest} components"
        if (graph.limits.load >= FIXED_GROUP).any():
            need = f"the labels of fixed and the components need {fewest}"
        raise CountError(
            f"n_communities={count} is too few for connected communities: {need}"
            f"{_advice_on_isolated(wanted)}"
        )

    sizes = sizes_of(graph, least.components)[~least.exempt]
    max_size = graph.limits.max_size
    if count * max_size < sizes.sum():
        raise CountError(
            f"n_communities={count} contradicts max_size={max_size}: the graph has {n} nodes"
        )
    most = int((sizes // least.size).sum())
    if count > most:
        raise CountError(
            f"n_communities={count} contradicts min_size={least.size}: the graph's nodes are "
            f"enough for {most} such communities"
        )


def _advice_on_isolated(wanted: CountSearch) -> str:
    """Return what an error must add if isolated nodes use up the count."""
    least = wanted.min_size
    isolated = int((sizes_of(wanted.graph, least.components) == 1).sum())
    others = wanted.fewest - isolated
    if least.size > 1 or not isolated or not others:
        return ""
    count = "" if others <= wanted.count else f" and n_communities={others} or more"
    return (
        f". Isolated nodes make {isolated:,} of those. Pass min_size=2{count}: each then stays "
        "alone, and is not counted"
    )


def check_sizes(graph: Graph, options: Options) -> None:
    """Refuse what `min_size` rules out with the other constraints, as far as counting shows it."""
    if not options.min_size or not _beside_min_size(options):
        return
    assert isinstance(graph, LocalGraph)
    least = MinSize(graph, min(options.min_size, MAX_NODES))
    max_size = graph.limits.max_size
    against_max_size = f"min_size={least.size} contradicts max_size={max_size}"

    component_sizes = sizes_of(graph, least.components)[~least.exempt]
    indivisible = component_sizes[component_sizes // least.size * max_size < component_sizes]
    if len(indivisible):
        raise ValueError(
            f"{against_max_size}: no such communities add up to the {indivisible[0]} nodes of a "
            "component"
        )

    groups = forced_groups(least)
    loads = least.loads(groups)[~least.in_exempt(groups)]
    group_sizes = loads % FIXED_GROUP
    cause = "the nodes that hang on a single neighbour must join it"
    if group_sizes.max(initial=0) > max_size:
        raise ValueError(f"{against_max_size}: {cause}")
    if (loads >= 2 * FIXED_GROUP).any():
        raise ValueError(f"min_size={least.size} contradicts the labels of fixed: {cause}")

    possible = most_communities(least, groups)
    cause = f"the edges leave room for only {possible} such connected communities"
    count = options.n_communities or 0
    if count > possible:
        raise CountError(f"n_communities={count} contradicts min_size={least.size}: {cause}")
    if possible * max_size < group_sizes.sum():
        raise ValueError(f"{against_max_size}: {cause}")


def check_min_size(graph: Graph, found: Partition, options: Options) -> None:
    """Alone it can always be met. With other constraints, no way may exist, or none be found."""
    if not options.min_size:
        return
    assert isinstance(graph, LocalGraph)
    if not MinSize(graph, options.min_size).holds(found):
        kind = CountError if options.n_communities else ValueError
        raise kind(
            f"found no connected communities that have min_size={options.min_size} together with "
            f"{' and '.join(_beside_min_size(options))}; loosen one of them"
        )


def missed_count(options: Options, found: int) -> CountError:
    limits = _as_written(options, "max_size", "fixed", "min_size")
    return CountError(
        f"found no way to have n_communities={options.n_communities} under "
        f"{' and '.join(limits)}; the nearest number of connected communities found was {found}"
    )


def _beside_min_size(options: Options) -> list[str]:
    return _as_written(options, "max_size", "n_communities", "fixed")


def _as_written(options: Options, *names: str) -> list[str]:
    """List those of these constraints that the user has given, for a message."""
    given = [name for name in names if getattr(options, name) is not None]
    return [name if name == "fixed" else f"{name}={getattr(options, name)}" for name in given]
