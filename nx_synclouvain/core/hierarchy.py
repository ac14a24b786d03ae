"""The hierarchy of levels: up by Algorithm 1, and down again with refinement."""

from collections.abc import Iterator
from itertools import chain, repeat
from typing import NamedTuple

from .graph import Graph
from .level import find_level
from .links import expected_inside
from .local import LocalGraph
from .moves import regrow
from .partition import Partition, contract, expand, singletons
from .refine import refine
from .search import Search


class Level(NamedTuple):
    graph: Graph
    pieces: Partition  # of its nodes: the nodes of the next level
    quality: float  # of the pieces


def climb(graph: Graph, search: Search, heats: tuple[float, ...] = ()) -> Iterator[Level]:
    """The outer loop of Algorithm 1: find a level and collapse it, while that gains.

    A heat above 1 raises the resolution for one level. Its communities stay small, so merges
    that only look good early on are left to later levels, which see more.
    """
    for number, heat in enumerate(chain(heats, repeat(1)), 1):
        heated, gain = graph.heated(heat), 0.0
        pieces = find_level(heated, search, search.preset.rounds)
        pieces = refine(heated, pieces, search, search.preset.up)
        if pieces.k < graph.n:
            coarse = graph.collapse(pieces)
            quality = quality_alone(coarse)
            gain = quality - quality_alone(graph)
            if gain > search.rounding:
                search.report(number, pieces.k, quality)
                yield Level(graph, pieces, quality)
                graph = coarse
        if heat == 1 and gain <= max(search.threshold * search.weight, search.rounding):
            return


def quality_alone(graph: Graph) -> float:
    """The quality of leaving every node alone."""
    return graph.inner - expected_inside(graph.mass)


def descend(levels: list[Level], n: int, search: Search) -> Partition:
    """Refine the top level's communities on each level below, down to the first `n` nodes.

    Empties `levels` on the way, which frees the collapsed graphs.
    """
    if not levels:
        return singletons(n)
    partition = levels.pop().pieces
    while levels:
        graph, pieces, _ = levels.pop()
        partition = refine(graph, expand(partition, pieces), search, search.preset.down)
    return partition


def build_on(graph: Graph, pieces: Partition, search: Search) -> Partition:
    """Climb and descend with `pieces` as the first level."""
    coarse = graph.collapse(pieces)
    levels = [Level(graph, pieces, quality_alone(coarse)), *climb(coarse, search)]
    return descend(levels, graph.n, search)


def regroup(graph: LocalGraph, partition: Partition, search: Search) -> Partition:
    """Grow pieces inside the communities, move them as wholes, and so on up and down again."""
    n, levels = graph.n, []
    while partition.k < graph.n:
        pieces = regrow(graph, partition, search.key())
        if pieces.k == graph.n:
            break
        coarse = graph.collapse(pieces)
        levels.append(Level(graph, pieces, quality_alone(coarse)))
        graph = coarse
        partition = refine(graph, contract(partition, pieces), search, search.preset.down)
    levels += climb(graph, search)
    return descend(levels, n, search)
