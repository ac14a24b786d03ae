"""Which symbols an object needs from outside.

Only the finished object can tell, since generating the code adds calls such as `memset`.
LLVM writes Mach-O on macOS, and ELF everywhere else, also on Windows.
"""

import struct
from collections.abc import Iterator

from .entry_points import CPYTHON

LOCKS = ("PyThread_acquire_lock", "PyThread_release_lock")
SIGNALS = ("PyGILState_Ensure", "PyErr_CheckSignals", "PyGILState_Release")
MEMORY = ("memset", "memcpy", "memmove")
WINDOWS_ONLY = ("__chkstk",)  # It touches each page of a large stack frame.
MACOS_ONLY = ("bzero", "__bzero", "memset_pattern16")
PROVIDED = frozenset([*CPYTHON, *LOCKS, *SIGNALS, *MEMORY, *WINDOWS_ONLY, *MACOS_ONLY])

ELF_MAGIC = b"\x7fELF"
ELF_SECTION = struct.Struct("<4xI16xQQI20x")  # the type, offset, size and linked section
ELF_SYMBOL = struct.Struct("<I2xH16x")  # the name's offset, and the section that defines it
ELF_SYMBOL_TABLE = 2

MACH_HEADER_SIZE = 32
MACH_SYMBOL = struct.Struct("<IB11x")  # the name's offset, and the type
MACH_SYMBOL_TABLE = 2
MACH_UNDEFINED = 1


def imports_of(code: bytes) -> list[str]:
    """Return the C names that the object needs, or raise if the loader would lack one.

    LLVM would end the user's process over a symbol that it cannot find.
    """
    read = _undefined_in_elf if code.startswith(ELF_MAGIC) else _undefined_in_mach_o
    needed = set(read(code))
    unknown = needed - PROVIDED
    if unknown:
        raise RuntimeError(f"a kernel needs {min(unknown)}, which the loader does not provide")
    return sorted(needed)


def _undefined_in_elf(code: bytes) -> Iterator[str]:
    first_section, count = struct.unpack_from("<40xQ12xH", code)
    sections = _records(code, ELF_SECTION, first_section, count)
    for kind, offset, size, linked in sections:
        if kind != ELF_SYMBOL_TABLE:
            continue
        _, names, _, _ = sections[linked]
        for name, section in _records(code, ELF_SYMBOL, offset, size // ELF_SYMBOL.size):
            if name and not section:
                yield _text_at(code, names + name)


def _undefined_in_mach_o(code: bytes) -> Iterator[str]:
    (commands,) = struct.unpack_from("<16xI", code)
    place = MACH_HEADER_SIZE
    for _ in range(commands):
        kind, size = struct.unpack_from("<II", code, place)
        if kind == MACH_SYMBOL_TABLE:
            offset, count, names = struct.unpack_from("<8xIII", code, place)
            for name, symbol_type in _records(code, MACH_SYMBOL, offset, count):
                if symbol_type == MACH_UNDEFINED:
                    # Mach-O writes an underscore before each C name.
                    yield _text_at(code, names + name).removeprefix("_")
        place += size


def _records(code: bytes, layout: struct.Struct, offset: int, count: int) -> list[tuple[int, ...]]:
    return list(layout.iter_unpack(code[offset : offset + count * layout.size]))


def _text_at(code: bytes, offset: int) -> str:
    return code[offset : code.index(b"\0", offset)].decode()
