"""Compile every kernel with numba, and link them and their entry points into one object."""

import sys
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from ..fingerprint import fingerprint
from ..object_file import ObjectFile, digest_of_sources, this_target
from ..registry import Role, full_name, leader_among, marked_functions
from ..target import target_machine
from . import intrinsics
from .entry_points import EntryPoint
from .signatures import parameters_of
from .symbols import imports_of

# Kernels allocate nothing. That spares them reference counting, and NumPy's arrays get huge pages.
OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}
LONGEST_NAME = 1_000_000


def main() -> None:
    """Print the object. This changes the package's modules, so the process must end afterwards."""
    config: Any = numba.config
    config.CPU_NAME = "generic"
    config.CPU_FEATURES = ""
    # Inlined blocks are named after their kernel's types. Cut short, two such names can be equal.
    llvm.set_option("", f"-non-global-value-max-name-size={LONGEST_NAME}")
    if llvm.get_process_triple().startswith("x86_64"):
        # LLVM would turn choices back into branches, which in these loops cannot be predicted.
        llvm.set_option("", "-x86-cmov-converter=false")
    own_fingerprint = fingerprint(check_bounds=bool(config.BOUNDSCHECK))
    exports, code = _compile(marked_functions())
    found = ObjectFile(
        target=this_target(),
        sources=digest_of_sources(),
        fingerprint=own_fingerprint,
        exports=" ".join(exports),
        imports=" ".join(imports_of(code)),
        code=code,
    )
    print()  # This ends whatever a site's start-up hooks have printed.
    print(found.to_bytes().hex())


def _compile(roles: dict[Callable[..., Any], Role]) -> tuple[list[str], bytes]:
    """Return the names of the entry points, and the machine code."""
    dispatchers = _hand_to_numba(roles)
    context = cpu_target.target_context
    entry_module = context.create_module("entries")
    lead = leader_among(roles)
    compiled_lead = intrinsics.compiled(dispatchers[lead])
    # The last two parameters of `lead` are the job, which the entry point supplies.
    leading = list(parameters_of(lead).items())[:-2]
    parts = [compiled_lead]
    exports = []
    for function, role in roles.items():
        if role not in ("kernel", "shared"):
            continue
        body = intrinsics.compiled(dispatchers[function])
        parts.append(body)
        exports.append(full_name(function))
        entry = EntryPoint(context, entry_module, full_name(function))
        parameters = list(parameters_of(function).items())
        if role == "kernel":
            entry.call(body, entry.unpack_arguments(parameters))
            continue
        # The parameters of `lead` take the place of a shared kernel's chunk.
        given = entry.unpack_arguments(leading + parameters[1:])
        job = intrinsics.job_addresses(context, entry.builder, body, given[len(leading) :])
        entry.call(compiled_lead, given[: len(leading)] + job, returns_failure=True)
    modules = [str(entry_module), *(part.library.get_llvm_str() for part in parts)]
    return exports, _link(modules, exports)


def _hand_to_numba(roles: dict[Callable[..., Any], Role]) -> dict[Callable[..., Any], Any]:
    """Put numba's form of each marked function wherever another one would look it up."""
    njit: Any = numba.njit
    dispatchers = {
        function: intrinsic(getattr(intrinsics, function.__name__))
        if role == "intrinsic"
        else njit(forceinline=role == "inline", **OPTIONS)(function)
        for function, role in roles.items()
    }
    by_identity = {
        id(getattr(sys.modules[function.__module__], function.__name__)): dispatcher
        for function, dispatcher in dispatchers.items()
    }
    for module in {function.__module__ for function in roles}:
        names = vars(sys.modules[module])
        names.update({k: by_identity[id(v)] for k, v in names.items() if id(v) in by_identity})
    return dispatchers


def _link(modules: list[str], exports: list[str]) -> bytes:
    whole = llvm.parse_assembly(modules[0])
    machine = target_machine()
    for module in modules[1:]:
        whole.link_in(llvm.parse_assembly(module))
    for value in (*whole.functions, *whole.global_variables):
        if not value.is_declaration and value.name not in exports:
            value.linkage = "internal"
    # numba has optimised the kernels. This tidies the entry points, and drops what nothing calls.
    passes = llvm.create_new_module_pass_manager()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    if hasattr(passes, "add_global_dead_code_eliminate_pass"):  # llvmlite has it from 0.45.
        passes.add_global_dead_code_eliminate_pass()
    passes.run(whole, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    whole.verify()
    return bytes(machine.emit_object(whole))
