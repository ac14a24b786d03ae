"""Run the core's steps one at a time, for the pictures, the ablation and the tests."""

import numpy as np

from nx_synclouvain.core.graph.sweeps.series import lower_slack, sweep_wave
from nx_synclouvain.core.synchronized.forest import find_trees, forest_for
from nx_synclouvain.core.synchronized.level import allocate_level
from nx_synclouvain.core.synchronized.split import split
from nx_synclouvain.core.synchronized.switch import switch
from nx_synclouvain.runtime.dtypes import Id
from nx_synclouvain.runtime.threads.pool import Threads


class LevelByHand:
    """A level that has the given pointers. `link` has the weights of their edges."""

    def __init__(self, graph, pointer, link):
        self.graph = graph
        self.reader = graph.reader()
        self.space = allocate_level(graph)
        label = np.empty(graph.n, Id)
        self.state = graph.communities(label, np.empty_like(graph.volume), np.empty(1, Id))
        self.forest = forest_for(self.state, self.space.forest._replace(pointer=pointer, link=link))
        find_trees(self.reader.team, self.forest, graph.volume, graph.nodes, 0)

    def split(self, suspects) -> int:
        """Without suspects, every community is examined."""
        arguments = (self.space.split, self.graph.nodes, np.array(suspects, Id))
        return split(self.reader, self.forest, self.state, *arguments)

    def switch(self, nodes, p: float, rule: int, key: int) -> int:
        arguments = (self.space.proposals, np.array(nodes, Id), p, rule, key)
        return switch(self.reader, self.forest, self.state, *arguments)


class PythonReader:
    """Given this in place of its reader, a step runs as Python, on one thread."""

    def __init__(self, reader):
        self.team, self.rows, self.row_work, self.inner = reader
        self._threads = Threads(count=1, n=len(self.rows.start))

    def scan(self, job, nodes, given, reads, answers):
        arguments = (self.rows, nodes, *given, *reads, *answers)
        self._threads.run(job, len(nodes), len(nodes) * self.row_work, arguments)

    def scan_spans(self, job, nodes, spans, given, reads, answers):
        self.scan(job, nodes, given, reads, answers)

    def scatter_spans(self, job, nodes, spans, reads, sums):
        self.scan(job, nodes, (), reads, (sums,))

    def run_wave(self, moving, plan, wave):
        sweep_wave(self.team, self.rows, moving, plan, wave)

    def run_lowering(self, moving, plan, moves):
        lower_slack(self.team, self.rows, moving, plan, moves)
