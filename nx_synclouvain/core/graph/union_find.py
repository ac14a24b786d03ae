"""Join nodes into pieces on all threads at once: a union-find without locks.

A piece is named by its first node, so the outcome does not depend on who joins what when.
"""

from ..partition import Partition
from ..runtime.chunks import Chunk
from ..runtime.dtypes import Id, Ids
from ..runtime.kernels import inline, kernel, shared
from ..runtime.machine import atomic_read, atomic_replace, atomic_write
from ..runtime.threads import Threads


def join(threads: Threads, piece: Ids, nodes: Ids, partner: Ids) -> None:
    """Join `nodes[k]` and `partner[k]`. Afterwards `piece` holds the name for each of `nodes`."""
    for naming in (False, True):
        threads.run(_join, len(nodes), 3 * len(nodes), (piece, nodes, partner, naming))


@shared
def _join(chunk: Chunk, piece: Ids, nodes: Ids, partner: Ids, naming: bool) -> None:
    for k in range(chunk.first, chunk.stop):
        a, b = nodes[k], partner[k]
        if naming:
            atomic_write(piece, a, name_of(piece, a))
        while a != b and not naming:
            a, b = _find(piece, a), _find(piece, b)
            if a != b and atomic_replace(piece, max(a, b), max(a, b), min(a, b)):
                break


@inline
def _find(piece: Ids, i: Id) -> Id:
    """Halves the path on the way. Whichever thread's shortcut stays, it leads to the same name."""
    while True:
        above = atomic_read(piece, i)
        further = atomic_read(piece, above)
        if further == above:
            return above
        atomic_write(piece, i, further)
        i = further


@inline
def name_of(piece: Ids, i: Id) -> Id:
    name = atomic_read(piece, i)
    while atomic_read(piece, name) != name:
        name = atomic_read(piece, name)
    return name


def as_partition(piece: Ids) -> Partition:
    """Uses up `piece`."""
    return Partition(piece, _number(piece))


@kernel
def _number(piece: Ids) -> int:
    k = 0
    for i in range(len(piece)):  # a node's entry is an earlier node, which has its number by now
        first = piece[i] == i
        piece[i] = k if first else piece[piece[i]]
        k += first
    return k
