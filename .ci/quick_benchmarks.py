"""Run every benchmark at its quick size, in one process, which imports the peers only once."""

import sys
from importlib import import_module
from pathlib import Path

DRAWING = ["compare", "paper_corrections", "paper_size", "paper_plane", "pictures"]
PRINTING = ["ablation", "calls", "cluster", "constraints", "costs", "large", "layers"]
PRINTING += ["overlap", "paper_convergence", "recovery", "single_cells", "steps", "updates"]

if __name__ == "__main__":
    out = sys.argv[1]
    sys.path.insert(0, str(Path(__file__).parent.parent / "benchmarks"))
    for name in PRINTING + DRAWING:
        sys.argv = [name, "--quick", *["--out", out] * (name in DRAWING)]
        import_module(name).main()
