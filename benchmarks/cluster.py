"""Dask, from Parquet: what more blocks cost, how costs grow with the graph, and spilling. Linux."""

import logging
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import dask.config
import dask.dataframe as dd
import numpy as np
import pandas as pd
import psutil
from distributed import Client, LocalCluster

import nx_synclouvain as sl
from graphs import planted_edges
from harness import parser, print_table, timed
from nx_synclouvain.distributed import sync_louvain

PART_EDGES = 500_000  # in one file
# Dask keeps its last thousand small messages, which would count as the caller's bytes a node.
NO_MESSAGE_LOG = {"distributed.admin.low-level-log-length": 0}


class Run(NamedTuple):
    edges: int
    nodes: int
    block_edges: int
    local_edges: int
    memory_limit: int | None = None  # of each of the two workers


def memory(field: str) -> int:
    """In bytes, of this process alone: the usual counter is inherited from the parent."""
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) * 1024


def counters(client: Client) -> np.ndarray:
    """CPU seconds of all processes, bytes of loopback traffic, and bytes spilled."""
    cpu = time.process_time() + sum(client.run(time.process_time).values())
    spilled = client.run(
        lambda dask_worker: getattr(dask_worker.data, "cumulative_metrics", {}).get(
            ("disk-write", "bytes"), 0
        )
    )
    return np.array(
        [
            cpu,
            psutil.net_io_counters(pernic=True, nowrap=False)["lo"].bytes_sent,
            sum(spilled.values()),
        ]
    )


def measure(folder: Path, run: Run) -> list[str]:
    shape = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": run.memory_limit}
    address = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    search = partial(sync_louvain, weight="weight", seed=0, levels=False)
    with (
        dask.config.set(NO_MESSAGE_LOG),
        LocalCluster(**shape, **address, silence_logs=logging.ERROR) as cluster,
        Client(cluster) as client,
    ):
        small = dd.from_pandas(table(20_000, 2000))
        search(small, block_edges=5000, local_edges=5000)  # loads the kernels
        before, resting = counters(client), memory("VmRSS")
        seconds, result = timed(
            search,
            dd.read_parquet(folder),
            block_edges=run.block_edges,
            local_edges=run.local_edges,
        )
        cpu, moved, spilled = counters(client) - before
        workers = max(client.run(memory, "VmHWM").values())
    caller = memory("VmHWM") - resting
    alone, _ = timed(search_alone, folder)
    return [
        f"{run.edges:,}",
        f"{run.nodes:,}",
        f"{run.edges / run.block_edges:.0f}",
        f"{seconds:.0f}",
        f"{alone:.1f}",
        f"{cpu:.0f}",
        f"{seconds / run.edges * 1e6:.2f}",
        f"{moved / run.edges:.0f}",
        f"{caller / run.nodes:.0f}",
        f"{workers / 2**30:.2f}",
        f"{spilled / 2**30:.1f}",
        f"{result.quality:.4f}",
    ]


def search_alone(folder: Path) -> sl.Result:
    """Do the same job in this process, from the same files."""
    edges = pd.read_parquet(folder)
    graph = sl.from_edges(edges["source"], edges["target"], edges["weight"])
    return sl.sync_louvain(graph, preset="fast", seed=0)


def table(edges: int, nodes: int, part: int = 0) -> pd.DataFrame:
    return pd.DataFrame(
        dict(zip(("source", "target", "weight"), planted_edges(edges, nodes, part), strict=True))
    )


def row(run: Run) -> list[str]:
    """In a new process, whose peak memory is this run's."""
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
    ):
        parts = -(-run.edges // PART_EDGES)
        for part in range(parts):
            table(run.edges // parts, run.nodes, part).to_parquet(f"{folder}/{part}.parquet")
        os.sync()  # or only a long run would share the cores with the writing
        return pool.submit(measure, Path(folder), run).result()


EXPERIMENTS = {
    "blocks": [Run(6_000_000, 1_500_000, 6_000_000 // count, 1_000_000) for count in (8, 64)],
    "growth": [Run(m, m // 10, 1_000_000, m // 10) for m in (5_000_000, 50_000_000)],
    "spill": [Run(70_000_000, 700_000, 500_000, 1_000_000, memory_limit=750 * 2**20)],
}


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS))
    args = options.parse_args()
    runs = (
        [Run(20_000, 2000, 5000, 5000)]
        if args.quick
        else [run for name in args.only for run in EXPERIMENTS[name]]
    )
    header = [
        "edges",
        "nodes",
        "blocks",
        "seconds",
        "seconds without Dask",
        "CPU seconds",
        "µs an edge",
        "bytes moved an edge",
    ]
    header += ["caller's bytes a node", "a worker's peak, GiB", "spilled, GiB", "modularity"]
    print_table(header, map(row, runs))


if __name__ == "__main__":
    main()
