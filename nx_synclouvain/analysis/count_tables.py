"""Random tables like a narrow two-mode table of counts.

With few columns, a row's total nearly decides its cells, so no edge can move by itself. Each row's
events are dealt to the columns anew, from a Dirichlet-multinomial distribution.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..inputs.building import graph_from_edges
from ..model.converted import ConvertedGraph, from_shares
from ..runtime.dtypes import Floats, Ids

MOST_COLUMNS = 16
FEWEST_TO_CLUMP = 4  # With fewer columns, events that clump in a row are all that groups can be.
# Counts spread between these multiples of what chance gives, or else more and with a long tail.
LEAST_DISPERSION = 0.8
MOST_DISPERSION = 1.5
LEAST_SKEW = 1.0  # A long tail has this much skewness for each unit of relative spread.
MOST_EVENTS = 2**40  # A cell has no more. Amounts that are not whole are read as so many.
DRAWS = 4  # Of so many tables, the one whose spread is most like the given one's is taken.


class CountTable(NamedTuple):
    """The columns are the graph's smaller side."""

    rows: Ids  # These are nodes, as the columns are.
    columns: Ids
    counts: Floats
    expected: Floats  # from the totals of the rows and of the columns

    @property
    def chance_spread(self) -> int:
        """Return the mean of Pearson's statistic for independent events."""
        return (len(self.rows) - 1) * (len(self.columns) - 1)

    def spread(self, counts: np.ndarray) -> float:
        """Return Pearson's statistic."""
        return float(((counts - self.expected) ** 2 / self.expected).sum())


def as_count_table(graph: ConvertedGraph) -> CountTable | None:
    """Return None unless the graph is such a table. Ratings, for example, are not."""
    if graph.first_side is None or graph.negative_edge or len(graph.rows.weights) < 2:
        return None
    source, target, shares = graph.normalised().edges()
    sides = (np.unique(ends, return_inverse=True) for ends in (source, target))
    (columns, column), (rows, row) = sorted(sides, key=lambda side: len(side[0]))
    weights = from_shares(shares, graph.peak)
    are_whole = graph.peak <= MOST_EVENTS and not (weights % 1).any()
    if not (2 if are_whole else FEWEST_TO_CLUMP) <= len(columns) <= MOST_COLUMNS:
        return None
    events = (weights if are_whole else np.ceil(shares * MOST_EVENTS)).astype(np.int64)
    counts = np.zeros((len(rows), len(columns)))
    counts[row, column] = events // np.gcd.reduce(events)  # So their unit does not matter.
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    table = CountTable(rows, columns, counts, expected)
    excess = counts / expected - 1
    has_tail = (excess**3).mean() > LEAST_SKEW * (excess**2).mean() ** 2
    dispersion = table.spread(counts) / table.chance_spread
    fits = dispersion < MOST_DISPERSION or has_tail or len(columns) < FEWEST_TO_CLUMP
    return table if fits and dispersion > LEAST_DISPERSION else None


def random_tables(
    graph: ConvertedGraph, table: CountTable, rng: "np.random.Generator"
) -> Iterator[ConvertedGraph]:
    """Yield graphs without end, in which the weights add up as those of `graph` do."""
    totals = table.counts.sum(axis=1).astype(np.int64)
    width = len(table.columns)
    spread = table.spread(table.counts)
    clumps = width >= FEWEST_TO_CLUMP
    # The correlation of two events in one row is estimated by the method of moments.
    correlation = (
        (spread - table.chance_spread) / (width - 1) / (totals - 1.0).sum() if clumps else 0
    )
    concentration = (1 / np.clip(correlation, 1e-15, 0.99) - 1) * table.expected[0] / totals[0]
    unit = graph.total_weight / table.counts.sum()
    while True:
        tastes = rng.dirichlet(concentration, (DRAWS if clumps else 1, len(totals)))
        drawn = rng.multinomial(totals, tastes)
        cells = min(drawn, key=lambda cells: abs(table.spread(cells) - spread))
        row, column = cells.nonzero()
        source, target = np.sort([table.rows[row], table.columns[column]], axis=0)
        found = graph_from_edges(
            graph.nodes, source, target, cells[row, column] * unit, directed=True
        )
        yield replace(found, first_side=graph.first_side)
