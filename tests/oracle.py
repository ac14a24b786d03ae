"""The paper's formulas in plain Python on a dense matrix, to check the kernels against."""

from itertools import combinations


class Oracle:
    def __init__(self, W, objective, resolution):
        self.W = W = [[float(w) for w in row] for row in W]
        self.nodes = nodes = range(len(W))
        out, into = [sum(row) for row in W], [sum(row[j] for row in W) for j in nodes]
        m = sum(out)
        null = (lambda i, j: 1) if objective == "cpm" else (lambda i, j: out[i] * into[j] / m)
        self.B = [[W[i][j] - resolution * null(i, j) for j in nodes] for i in nodes]

    def gain(self, a, b):
        """Of putting the nodes of a with those of b: equation 2, summed."""
        return sum(self.B[i][j] + self.B[j][i] for i in a for j in b if i != j)

    def quality(self, communities):
        return sum(self.B[i][j] for c in communities for i in c for j in c)

    def neighbours(self, i):
        return [j for j in self.nodes if j != i and self.W[i][j] + self.W[j][i] > 0]

    def best_assign_gain(self, i):
        return max([0, *(self.gain([i], [j]) for j in self.neighbours(i))])

    def has_negative_node(self, community, tolerance):
        return any(self.gain([i], community) < -tolerance for i in community)

    def branch_splits(self, pointer, community):
        """{(node whose pointer goes,): gain}"""
        branches = community - cycle(pointer, community)
        return {(i,): self.split_gain(pointer, community, [i]) for i in branches}

    def cycle_splits(self, pointer, community):
        pairs = combinations(sorted(cycle(pointer, community)), 2)
        return {pair: self.split_gain(pointer, community, pair) for pair in pairs}

    def split_gain(self, pointer, community, cut):
        part = tail([i if i in cut else j for i, j in enumerate(pointer)], cut[0])
        return -self.gain(part, community - part)

    def switch_gain(self, moving, home, target):
        """The paper's acceptance sum for a tail."""
        return sum(
            self.gain([k], target) - self.gain([k], home) + self.gain([k], moving) for k in moving
        )

    def contract(self, communities):
        """Equation 3."""
        return [[sum(self.W[i][j] for i in a for j in b) for b in communities] for a in communities]


def path_from(pointer, i):
    seen = []
    while i not in seen:
        seen.append(i)
        i = pointer[i]
    return seen


def tail(pointer, i):
    """i and every node with a path to it."""
    return {k for k in range(len(pointer)) if i in path_from(pointer, k)}


def cycle(pointer, community):
    return {i for i in community if i in path_from(pointer, pointer[i])}


def communities_of(pointer):
    on_cycles = cycle(pointer, range(len(pointer)))
    return {frozenset(tail(pointer, i)) for i in on_cycles}
