"""Dask beside the local run, from Parquet: time, each process's peak memory, and bytes moved."""

import logging
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import dask.dataframe as dd
import pandas as pd
import psutil
from distributed import Client, LocalCluster

import nx_synclouvain as sl
from graphs import planted_edges
from harness import parser, print_table, timed
from nx_synclouvain.distributed import sync_louvain

PARTS = 20


def write(folder: Path, edges: int) -> None:
    for part in range(PARTS):
        source, target, weight = planted_edges(edges // PARTS, edges // 10, part)
        frame = pd.DataFrame({"source": source, "target": target, "weight": weight})
        frame.to_parquet(folder / f"{part}.parquet")


def peak() -> str:
    """Of this process alone: the usual counter is inherited from the parent. Needs Linux."""
    status = Path("/proc/self/status").read_text()
    return f"{int(status.split('VmHWM:')[1].split()[0]) / 2**20:.1f}"


def loopback_mib() -> float:
    return psutil.net_io_counters(pernic=True)["lo"].bytes_sent / 2**20


def run_locally(folder: Path) -> list[str]:
    def search() -> sl.Result:
        frame = pd.read_parquet(folder)
        graph = sl.from_edges(frame.source, frame.target, frame.weight)
        return sl.sync_louvain(graph, preset="fast", seed=0)

    seconds, result = timed(search)
    more, _ = timed(lambda: (result.quality, result.levels))  # which Dask's result always has
    return [
        "local",
        f"{seconds + more:.0f} ({seconds:.0f} without `levels`)",
        f"{result.quality:.5f}",
        peak(),
        "",
        "",
        "",
        "",
    ]


def run_on_cluster(folder: Path, workers: int, local_edges: int) -> list[str]:
    marks = []

    def mark(record: logging.LogRecord) -> bool:
        marks.append(loopback_mib())
        return False

    logging.getLogger("nx_synclouvain").setLevel(logging.DEBUG)
    logging.getLogger("nx_synclouvain").addFilter(mark)
    shape = {"n_workers": workers, "threads_per_worker": 1, "memory_limit": None}
    address = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**shape, **address) as cluster, Client(cluster) as client:
        start, options = loopback_mib(), {"weight": "weight", "seed": 0, "local_edges": local_edges}
        seconds, result = timed(sync_louvain, dd.read_parquet(folder), **options)
        moved = [marks[0] - start, marks[1] - marks[0], loopback_mib() - start]
        peaks = ", ".join(client.run(peak).values())
    cells = [f"{workers} workers", f"{seconds:.0f}", f"{result.quality:.5f}", peak(), peaks]
    return cells + [f"{mib:,.0f}" for mib in moved]


def in_new_process(function, *args):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *args).result()


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--edges", type=int, default=50_000_000)
    options.add_argument("--workers", type=int, nargs="+", default=[2, 4])
    args = options.parse_args()
    edges, counts = (20_000, [2]) if args.quick else (args.edges, args.workers)
    sl.sync_louvain(sl.from_edges(*planted_edges(20_000, 2000)), preset="fast")  # fills the cache
    with tempfile.TemporaryDirectory() as name:
        write(folder := Path(name), edges)
        jobs = [(run_locally, folder), *((run_on_cluster, folder, w, edges // 10) for w in counts)]
        header = ["run", "seconds", "modularity", "caller, GiB", "workers, GiB"]
        header += ["MiB to load and end round 1", "MiB in a sweep", "MiB in all"]
        print_table(header, (in_new_process(*job) for job in jobs))


if __name__ == "__main__":
    main()
