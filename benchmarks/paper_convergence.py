"""Whether the first level settles under the paper's own rule for switches, and under ours."""

import statistics
from contextlib import ExitStack
from unittest.mock import patch

from graphs import generated
from harness import parser, print_table
from nx_synclouvain.core.synchronized import level
from nx_synclouvain.core.synchronized.switch import BLINDLY
from paper_corrections import our_corrections

RULES = [("as given", 1.0), ("as given", 0.8), ("as given", 0.5), ("ours", 0.8)]


def cell(W, rule: str, p: float, repeats: int, limit: int) -> str:
    with ExitStack() as stack:
        stack.enter_context(patch.object(level, "MAX_ROUNDS", (limit + 0.5) * p))
        stack.enter_context(patch.object(level, "CREEPING", 0))  # Only a steady state ends it.
        if rule == "as given":
            stack.enter_context(patch.object(level, "_rule", lambda *_: BLINDLY))
        rounds = [len(our_corrections(W, seed, p)) for seed in range(repeats)]
    settled = [count for count in rounds if count < limit]
    return f"{len(settled)}" + (f", in {statistics.median(settled):.0f} rounds" if settled else "")


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--nodes", type=int, default=10_000)
    options.add_argument("--repeats", type=int, default=10)
    options.add_argument("--limit", type=int, default=500, help="rounds")
    args = options.parse_args()
    n, repeats = (300, 1) if args.quick else (args.nodes, args.repeats)
    print_table(
        [f"runs of {repeats} that settle", *(f"{rule}, p = {p:g}" for rule, p in RULES)],
        (
            [name, *(cell(W, *rule, repeats, args.limit) for rule in RULES)]
            for name, W in generated(n)
        ),
    )


if __name__ == "__main__":
    main()
