"""Draw the manual's pictures: Assign, Split and Switch, from the core's own steps, and results."""

import networkx as nx
import numpy as np

import nx_synclouvain as sl
from by_hand import LevelByHand
from harness import COLOURS, parser, save, subplots
from nx_synclouvain.core.synchronized.assign import assign
from nx_synclouvain.core.synchronized.switch import FREELY
from nx_synclouvain.graph import converted_in
from nx_synclouvain.objectives.named import MODULARITY
from nx_synclouvain.runtime.threads.pool import Threads

KARATE = nx.karate_club_graph()
LATTICE = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(4, 9))
FILLS = [colour for colour in COLOURS if colour != "#000000"]


def first_level(converted: sl.CSRGraph, resolution: float, seed: int) -> LevelByHand:
    graph = MODULARITY.opened(converted_in(converted), resolution, None, Threads(1, len(converted)))
    return LevelByHand(graph, *assign(graph, graph.nodes, seed))


def draw(ax, G: nx.Graph, title: str, forest, marked=(), only=None) -> None:
    """Communities by colour, pointers as arrows, cycles in rings, and `marked` nodes in squares.

    With `only`, other communities fade.
    """
    places = nx.get_node_attributes(G, "pos")
    shown = list(dict.fromkeys(forest.label.tolist())) if only is None else only
    fill = {c: FILLS[number % len(FILLS)] for number, c in enumerate(shown)}
    nx.draw_networkx_edges(G, places, ax=ax, edge_color="#dddddd")
    arrows = nx.DiGraph(
        (i, j) for i, j in enumerate(forest.pointer) if i != j and forest.label[i] in fill
    )
    room = [1100 if i in marked else 420 for i in G]
    bent = {"connectionstyle": "arc3,rad=0.2", "nodelist": list(G), "node_size": room}
    nx.draw_networkx_edges(arrows, places, ax=ax, width=1.5, **bent)
    square = {"node_shape": "s", "node_color": "white", "edgecolors": "black", "node_size": 520}
    nx.draw_networkx_nodes(G, places, list(marked), ax=ax, **square)
    cycles = on_cycles(forest)
    widths = [3 * (i in cycles and forest.label[i] in fill) for i in G]
    rings = {"edgecolors": "black", "linewidths": widths}
    colours = [fill.get(c, "#cccccc") for c in forest.label]
    nx.draw_networkx_nodes(G, places, ax=ax, node_color=colours, node_size=260, **rings)
    nx.draw_networkx_labels(G, places, ax=ax, font_size=8, font_color="white", font_weight="bold")
    ax.set_title(title)
    ax.set_axis_off()


def on_cycles(forest) -> set[int]:
    return {i for cycle in nx.simple_cycles(nx.DiGraph(enumerate(forest.pointer))) for i in cycle}


def weighted_lattice(seed: int) -> sl.CSRGraph:
    weights = np.random.default_rng(seed).uniform(1, 2, LATTICE.number_of_edges())
    return sl.from_edges(*zip(*LATTICE.edges, strict=True), weights)


def draw_assign():
    figure, ax = subplots(figsize=(6, 5.2))
    forest = first_level(weighted_lattice(0), 1, 0).forest
    draw(ax, LATTICE, "The pointers after Assign", forest)
    return figure


def draw_change(name: str, step):
    """Try random weights until `step` takes one tail of several nodes out of its community."""
    for seed in range(20_000):
        converted = weighted_lattice(seed)
        level = first_level(converted, 1.5, seed)
        step(level, seed)
        before, after = first_level(converted, 1.5, seed).forest, level.forest
        changed, tail = (
            np.flatnonzero(getattr(before, a) != getattr(after, a)) for a in ("pointer", "label")
        )
        if len(changed) == 1 and len(tail) > 2 and changed[0] not in on_cycles(before):
            break
    else:
        raise RuntimeError(f"found no {name} to draw")
    node = changed[0]
    only = [before.label[node], after.label[tail[0]]]
    figure, axes = subplots(1, 2, figsize=(12, 5.2))
    for ax, when, forest in zip(axes, ("Before", f"After {name}"), (before, after), strict=True):
        title = f"{when}: node {node} points to {forest.pointer[node]}"
        draw(ax, LATTICE, title, forest, changed, only)
    return figure


def teams_in_departments() -> sl.CSRGraph:
    """The graph in docs/how-to/choosing.md."""
    rng = np.random.default_rng(0)
    sender = rng.integers(600, size=9000)
    circle = rng.choice([15, 120, 600], 9000, p=[0.55, 0.35, 0.1])
    return sl.from_edges(sender, sender - sender % circle + rng.integers(circle))


def draw_flows():
    """Of the layers in docs/how-to/layers.md."""
    rng, team, weeks = np.random.default_rng(0), np.arange(120) // 30, []
    for week in range(30):
        team = np.where(rng.random(120) < 0.01, rng.choice(team, 120), team)
        if week == 10:
            team[team == 1] = 0
        if week == 20:
            team[(team == 0) & (np.arange(120) % 2 == 0)] = 4
        met = np.triu(rng.random((120, 120)) < np.where(team[:, None] == team, 0.4, 0.02), 1)
        weeks.append(nx.from_numpy_array(met))
    figure, ax = subplots(figsize=(11, 5))
    sl.multilayer(weeks, coupling=1, seed=0).plot(ax)
    return figure


def main() -> None:
    out = parser(__doc__, writes=True).parse_args().out
    save(draw_assign(), out / "assign.png")
    figure, ax = subplots(figsize=(8, 6.5))
    novel = sl.from_edges(*zip(*nx.les_miserables_graph().edges(data="weight"), strict=True))
    sl.plot(novel, sl.sync_louvain(novel, seed=0), ax=ax)
    save(figure, out / "communities.png")
    save(sl.plot(KARATE, sl.sync_louvain(KARATE, seed=0), color="club").figure, out / "clubs.png")
    profile = sl.resolution_profile(teams_in_departments(), seed=0)
    save(profile.plot().figure, out / "profile.png")
    save(profile.plot_tree().figure, out / "tree.png")
    save(draw_flows(), out / "flows.png")

    def split_at_one_node(level, seed):
        level.split([seed % len(LATTICE)])

    def switch_one_node(level, seed):
        level.switch([seed % len(LATTICE)], 1.0, FREELY, seed)

    save(draw_change("Split", split_at_one_node), out / "split.png")
    save(draw_change("Switch", switch_one_node), out / "switch.png")


if __name__ == "__main__":
    main()
