"""Compile the kernels when a wheel is built, and tag it with the systems that they run on."""

import os
import platform
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path.insert(0, self.root)
        from nx_synclouvain.runtime.native.cache import stored_or_compiled
        from nx_synclouvain.runtime.native.object_file import PACKAGE, SHIPPED, digest_of_sources

        compiled = stored_or_compiled(check_bounds=False)._replace(sources=digest_of_sources())
        if version == "editable":  # It finds the kernels where compiling has just stored them.
            return
        self._folder = TemporaryDirectory()
        path = Path(self._folder.name, SHIPPED.name)
        path.write_bytes(compiled.to_bytes())
        build_data["force_include"][str(path)] = SHIPPED.relative_to(PACKAGE.parent).as_posix()
        build_data.update(pure_python=False, tag=f"{python_tag()}-{platform_tag()}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable":
            self._folder.cleanup()


def python_tag() -> str:
    """Name the Pythons that can run the kernels. Free-threaded ones lay out objects otherwise."""
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        version = f"cp{sys.version_info.major}{sys.version_info.minor}"
        return f"{version}-{version}t"
    return "cp311-abi3"


def platform_tag() -> str:
    if sys.platform == "darwin":  # Python itself may be built for both architectures.
        return f"macosx_11_0_{platform.machine()}"
    # A manylinux image names its tag. The kernels link to no library, so any such tag is true.
    name = os.environ.get("AUDITWHEEL_PLAT") or sysconfig.get_platform()
    return name.replace("-", "_").replace(".", "_")
