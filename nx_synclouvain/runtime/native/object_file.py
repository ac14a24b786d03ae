"""The compiled kernels as a file: a checksum, a line that describes them, and the machine code."""

import os
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parents[2]
SHIPPED = Path(__file__).with_name("kernels.bin")  # A wheel has the object here.


class UnfitError(Exception):
    """An object must not be run. The message completes "the kernels are ..."."""


class ObjectFile(NamedTuple):
    target: str
    sources: str  # the digest of every file of the package, which is quick to check
    fingerprint: str  # the digest of only that which decides the machine code
    exports: str  # the entry points, between spaces
    imports: str  # the functions of CPython and of the system that it calls
    code: bytes

    def to_bytes(self) -> bytes:
        content = b"\n".join([*map(str.encode, self[:-1]), self.code])
        return digest(content).encode() + b"\n" + content

    @classmethod
    def from_bytes(cls, stored: bytes) -> "ObjectFile":
        checksum, _, content = stored.partition(b"\n")
        *lines, code = content.split(b"\n", len(cls._fields) - 1)
        if checksum != digest(content).encode() or len(lines) != len(cls._fields) - 1:
            raise UnfitError("damaged")
        found = cls._make([*map(bytes.decode, lines), code])
        if found.target != this_target():
            raise UnfitError(f"made for {found.target}, and this is {this_target()}")
        return found


def this_target() -> str:
    """Name the platform.

    The code runs on every CPU of its architecture, but it reads the head of Python's objects.
    """
    if sys.platform == "win32":
        from sysconfig import get_platform

        machine = get_platform()
    else:
        machine = os.uname().machine
    return f"{sys.platform}-{machine.lower()}-{object.__basicsize__}"


def read_sources() -> dict[str, bytes]:
    """Return the content of each of the package's modules, by its path."""
    sources = {}
    for folder, below, names in os.walk(PACKAGE):
        below[:] = sorted(set(below) - {"__pycache__"})
        for name in sorted(name for name in names if name.endswith(".py")):
            with open(os.path.join(folder, name), "rb", buffering=0) as file:
                sources[file.name] = file.read()
    return sources


def digest_of_sources() -> str:
    return digest(b"".join(read_sources().values()))


def digest(content: bytes) -> str:
    """Return a checksum against accidents.

    Importing hashlib would take longer than all the rest of the check.
    """
    return f"{zlib.crc32(content):08x}{zlib.adler32(content):08x}"
