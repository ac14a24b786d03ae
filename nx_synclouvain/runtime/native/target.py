"""The machine for which the kernels are compiled."""

from contextlib import suppress
from typing import Any


def target_machine() -> Any:
    """Return LLVM's machine for the baseline of this architecture, with numba's other settings."""
    import llvmlite.binding as llvm

    with suppress(RuntimeError):  # llvmlite needs this before 0.45, and refuses it from then on.
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(opt=3, reloc=relocation, codemodel="jitdefault", jit=True)
