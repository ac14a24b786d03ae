"""Modularity with negative weights."""

from dataclasses import replace

import numpy as np

from ..core.graph.local import LocalGraph
from ..core.graph.signs import strengths_by_sign, with_negatives_scaled
from ..core.partition import Partition
from ..model.converted import ConvertedGraph
from ..model.outline import Outline, Scale
from ..runtime.dtypes import Floats, Id
from ..runtime.threads.pool import Threads
from .base import ratio_or_zero
from .modularity import Modularity, signed_strengths, sum_in_part, volumes_in_parts


class SignedModularity(Modularity):
    """The positive and the negative weights each have a null model (Gómez, Jensen and Arenas).

    Between two nodes it expects p·p' − q·q', with p = k⁺ / √m⁺ and q = k⁻ / √m⁻. That is the usual
    product of volumes, with out = p + q and in = p − q. Without negative weights it is modularity.
    """

    name = "signed"
    takes_negative_weights = True
    needs_symmetry = True
    reads_edges = True

    def opened(
        self, graph: ConvertedGraph, resolution: float, sizes: Floats | None, threads: Threads
    ) -> LocalGraph:
        if graph.negative_edge is None:
            return super().opened(graph, resolution, sizes, threads)
        whole = Partition(np.zeros(len(graph), Id), 1)
        return self.on_parts(graph.opened(threads), graph, whole, resolution)

    def on_parts(
        self, opened: LocalGraph, graph: ConvertedGraph, parts: Partition, resolution: float
    ) -> LocalGraph:
        if graph.negative_edge is None:
            return super().on_parts(opened, graph, parts, resolution)
        positive, negative = signed_strengths(opened, graph)
        opened, factor = self._with_negatives_weighed(opened, parts, positive, negative)
        p = volumes_in_parts(positive, parts, resolution)
        q = volumes_in_parts(negative, parts, resolution, factor)
        loops = graph.core_loops()
        inner = float(np.where(loops > 0, loops, loops * factor).sum()) / 2
        return replace(opened, volume=np.c_[p + q, p - q], inner=inner, signed_null_model=True)

    def _with_negatives_weighed(
        self, opened: LocalGraph, parts: Partition, positive: Floats, negative: Floats
    ) -> tuple[LocalGraph, Floats]:
        """Return the graph as this score weighs it, and each node's factor on negative weights."""
        return opened, np.ones(opened.n)

    def describe(self, quality: float) -> str:
        return f"signed modularity {quality:.3f}"

    def refusal(self, graph: Outline) -> str | None:
        if graph.symmetric:
            return None
        return (
            f"objective={self.name!r} needs an undirected graph. Add the matrix's transpose, use "
            "G.to_undirected() or from_edges(directed=False), or choose CPM, which takes direction"
        )


class AsymmetricSignedModularity(SignedModularity):
    """The negative weights count for less (Rubinov and Sporns).

    Their term is divided by the total of all absolute weights, and the positive term by its own.
    So the core sees the negative weights times m⁺ / (m⁺ + m⁻), and the unit is 1 / m⁺.
    """

    name = "signed-asymmetric"

    def _with_negatives_weighed(
        self, opened: LocalGraph, parts: Partition, positive: Floats, negative: Floats
    ) -> tuple[LocalGraph, Floats]:
        share = ratio_or_zero(sum_in_part(parts, positive), sum_in_part(parts, positive + negative))
        factor = np.where(share > 0, share, 1.0)
        return with_negatives_scaled(opened, factor), factor

    def scale_of(self, graph: ConvertedGraph) -> Scale:
        if graph.negative_edge is None:
            return graph.scale
        # This is summed on its own, since it may be tiny beside the negative weight.
        with Threads(count=1, n=0) as threads:
            in_rows = strengths_by_sign(graph.opened(threads))[:, 0].sum()
        positive = float(in_rows + graph.core_loops().clip(min=0).sum()) / 2
        return graph.scale._replace(total=positive or graph.scale.total)

    def loops_of(self, graph: ConvertedGraph, opened: LocalGraph) -> Floats:
        loops = graph.core_loops()
        negative = loops.clip(max=0).sum()
        if not negative:
            return loops
        factor = (2 * opened.inner - loops.clip(min=0).sum()) / negative
        return np.where(loops < 0, loops * factor, loops)
