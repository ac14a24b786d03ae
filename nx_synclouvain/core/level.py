"""One level of the paper's Algorithm 1."""

from .arrays import every, where
from .assign import assign
from .forest import components
from .graph import Graph
from .links import stirred_by
from .partition import Partition, renumber
from .search import Search, logger
from .split import split
from .switch import BLINDLY, FREELY, ONE_EACH, ONE_WAY, switch

MAX_ROUNDS = 1000  # at p = 1. The last resort: ordinary graphs settle in about a hundred


def find_level(graph: Graph, search: Search, rounds: int | None) -> Partition:
    """Assign, then Split and Switch for `rounds` rounds or, with None, until a steady state."""
    pointer, link = assign(graph, search.key())
    nodes, cap = every(graph.n), int(MAX_ROUNDS / max(search.p, 0.1))
    for round_ in range(1, (rounds or cap) + 1):
        forest = components(pointer, link, graph.mass)
        splits, parted = split(graph, forest, suspects=None if rounds else nodes)
        last = round_ == rounds
        switched = switch(graph, forest, nodes, search.p, _rule(graph, round_), search.key(), last)
        logger.debug(
            "%d nodes, round %d: %d splits, %d switches", graph.n, round_, splits, switched.switches
        )
        if last:
            break
        if switched.waiting.any():
            stirred = stirred_by(graph, forest.label, switched.moved)
            nodes = where(stirred | switched.moved | switched.waiting | parted)
        elif len(nodes) < graph.n:
            nodes = every(graph.n)  # totals changed for everyone, so only a full round can tell
        else:
            break
    else:
        logger.warning("a level of %d nodes did not settle in %d rounds", graph.n, cap)
    return renumber(forest.label, int(forest.k[0]))


def _rule(graph: Graph, round_: int) -> int:
    """The last rule combines only switches whose gains hold together: quality rises, so rounds end.

    Running totals hold back a crowd that heads for one community, as in a complete graph, because
    they count the newcomers' mass but not their edges. The blind rounds let it through.
    """
    if round_ <= 8:
        return FREELY
    if round_ <= 14:
        return BLINDLY
    return ONE_EACH if graph.signed and round_ > 200 else ONE_WAY
