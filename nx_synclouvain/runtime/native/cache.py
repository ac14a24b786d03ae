"""Compile the kernels where no wheel brought any that fit, and keep them for later processes."""

import os
import subprocess
import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from uuid import uuid4

from ..log import announce, warn
from .fingerprint import fingerprint
from .object_file import PACKAGE, SHIPPED, ObjectFile, UnfitError

REINSTALL = "Reinstall nx-synclouvain, with pip's options --force-reinstall --no-cache-dir"


def stored_or_compiled(check_bounds: bool) -> ObjectFile:
    wanted = fingerprint(check_bounds)
    fault = None
    cached = [folder / f"kernels-{wanted}.bin" for folder in _folders()]
    for path in cached if check_bounds else [SHIPPED, *cached]:
        try:
            found = ObjectFile.from_bytes(path.read_bytes())
            if found.fingerprint == wanted:
                return found
            raise UnfitError("older than their source")
        except UnfitError as reason:
            fault = f"the kernels in {path} are {reason}"
        except OSError:
            pass
    if not find_spec("numba"):
        fault = fault or "its compiled kernels are missing"
        raise RuntimeError(f"nx-synclouvain cannot run, since {fault}. {REINSTALL}.")
    announce("compiling kernels, on first use only ...")
    compiled = _compile(check_bounds)
    complaint = fault and f"{fault}, so they were compiled again"
    if not any(_store(compiled, path) for path in cached):
        complaint = (
            f"{complaint or 'the kernels were compiled'}, but cannot be stored, so every process "
            "will compile them. Install the package again, or point NUMBA_CACHE_DIR to a folder "
            "with room"
        )
    if complaint:
        warn(complaint)
    return compiled


def _folders() -> list[Path]:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    if chosen:
        return [Path(chosen)]
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    own = SHIPPED.with_name("__pycache__")
    return [own, Path(users or os.path.expanduser("~/.cache"), "nx-synclouvain")]


def _compile(check_bounds: bool) -> ObjectFile:
    """Compile in another process, so that the user's settings for numba and ours never meet."""
    environment = {k: value for k, value in os.environ.items() if not k.startswith("NUMBA_")}
    environment["NUMBA_BOUNDSCHECK"] = str(int(check_bounds))
    paths = [str(PACKAGE.parent), *map(os.path.abspath, sys.path)]
    code = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.compiler import build"
    done = subprocess.run(
        [sys.executable or "python", "-c", f"{code}; build.main()", *paths],
        cwd=SHIPPED.parent,  # This folder has no .numba_config.yaml.
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
    )
    if done.returncode:
        reason = done.stderr.decode(errors="replace")
        raise RuntimeError(f"nx-synclouvain could not compile its kernels:\n{reason}\n{REINSTALL}.")
    return ObjectFile.from_bytes(bytes.fromhex(done.stdout.split()[-1].decode()))


def _store(compiled: ObjectFile, path: Path) -> bool:
    """Write the whole file at once, since other processes may be reading.

    Tell whether that worked.
    """
    draft = path.with_suffix(f".{uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(compiled.to_bytes())
        draft.replace(path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True
