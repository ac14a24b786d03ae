"""Which compiled object a process runs, when it compiles, and what a kernel refuses."""

import os
import shutil
import sys

import llvmlite.binding as llvm
import numpy as np
import pytest
from llvmlite import ir

pytest.importorskip("numba")
from helpers import run_code
from nx_synclouvain.core.layered import LayerVolumes, enter_all
from nx_synclouvain.problem.progress import progress_bar
from nx_synclouvain.runtime.dtypes import Id
from nx_synclouvain.runtime.log import announce
from nx_synclouvain.runtime.native.compiler.intrinsics import pause
from nx_synclouvain.runtime.native.compiler.symbols import (
    MACOS_ONLY,
    PROVIDED,
    WINDOWS_ONLY,
    imports_of,
)
from nx_synclouvain.runtime.native.loader import _address_of
from nx_synclouvain.runtime.native.object_file import PACKAGE, ObjectFile

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs terminals or resource limits")

TOY = '''
from ..runtime.dtypes import Ids
from ..runtime.native.kernels import inline, kernel

OFFSET = 100

@inline
def doubled(value: int) -> int:
    return 2 * value

@kernel
def element(values: Ids, place: int) -> int:
    """A docstring."""
    return doubled(values[place]) + OFFSET  # a comment

def plain(values, place):
    return element(values, place)
'''
CALL = """
import sys, numpy as np
from toy.core.example import plain
sys.modules["ipykernel"] = sys  # as in a notebook, which is told of compiling
try:
    print(plain(np.arange(9, dtype=np.uint32)[:3], {place}))
except (IndexError, RuntimeError) as error:
    print(error)
assert not sys.modules.get("numba")
"""
WITHOUT_NUMBA = "import sys; sys.modules['numba'] = None"


class Install:
    """The package's runtime around one kernel, which compiles in a moment."""

    def __init__(self, root):
        self.root, self.cache = root, root / "cache"
        self.source = root / "toy/core/example.py"
        self.shipped = root / "toy/runtime/native/kernels.bin"

    def call(self, place=2, before="", **environment):
        """The answer, whether it was compiled for, and the warnings."""
        settings = {"NUMBA_CACHE_DIR": str(self.cache), "NUMBA_BOUNDSCHECK": "", **environment}
        code = before + CALL.format(place=place)
        done = run_code(code, cwd=self.root, PYTHONDONTWRITEBYTECODE="1", **settings)
        warnings = [line for line in done.stderr.splitlines() if "Warning: " in line]
        return done.stdout.strip(), "compiling kernels" in done.stderr, warnings

    def edit(self, old, new):
        assert old in self.source.read_text()
        self.source.write_text(self.source.read_text().replace(old, new))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    install = Install(tmp_path_factory.mktemp("built"))
    ignore = shutil.ignore_patterns("__pycache__", "*.bin")
    shutil.copytree(PACKAGE / "runtime", install.root / "toy/runtime", ignore=ignore)
    install.source.parent.mkdir()
    install.source.write_text(TOY)
    for package in ("toy", "toy/core"):
        (install.root / package / "__init__.py").touch()
    assert install.call() == ("104", True, [])
    return install


@pytest.fixture
def editable(built, tmp_path):
    return Install(shutil.copytree(built.root, tmp_path / "install"))


@pytest.fixture
def wheel(editable):
    (stored,) = editable.cache.iterdir()
    stored.rename(editable.shipped)
    editable.cache.rmdir()
    return editable


def test_a_wheel_compiles_and_writes_nothing(wheel):
    before = set(wheel.root.rglob("*"))
    assert wheel.call() == ("104", False, [])
    assert set(wheel.root.rglob("*")) == before


@pytest.mark.parametrize("kind", ["editable", "wheel"])
def test_comments_and_plain_python_cost_no_compile(kind, request):
    install = request.getfixturevalue(kind)
    install.edit("# a comment", "\n    # another")
    install.edit("A docstring.", "Other words.")
    install.edit("return element(values, place)", "return -element(values, place)")
    assert install.call() == ("-104", False, [])


@pytest.mark.parametrize(
    ("old", "new", "answer"), [("2 * value", "3 * value", "106"), ("= 100", "= 200", "204")]
)
def test_an_edited_callee_or_constant_is_noticed(editable, old, new, answer):
    editable.edit(old, new)
    assert editable.call() == (answer, True, [])
    assert editable.call() == (answer, False, [])


def flip_a_bit(install):
    stored = bytearray(install.shipped.read_bytes())
    stored[-500] ^= 1
    install.shipped.write_bytes(stored)


def move_to_another_cpu(install):
    stored = ObjectFile.from_bytes(install.shipped.read_bytes())
    install.shipped.write_bytes(stored._replace(target="linux-sparc-16").to_bytes())


@pytest.mark.parametrize(
    ("spoil", "answer", "reason"),
    [
        (flip_a_bit, "104", "damaged"),
        (move_to_another_cpu, "104", "made for linux-sparc"),
        (lambda install: install.edit("+ OFFSET", "- OFFSET"), "-96", "older than their source"),
    ],
)
def test_an_unfit_object_is_never_run_and_that_is_said_once(wheel, spoil, answer, reason):
    spoil(wheel)
    found, compiled, (warning,) = wheel.call()
    assert (found, compiled) == (answer, True)
    assert reason in warning
    assert wheel.call() == (answer, False, [])


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (flip_a_bit, "damaged"),
        (move_to_another_cpu, "made for linux-sparc"),
        (lambda install: install.edit("+ OFFSET", "- OFFSET"), "older than their source"),
        (lambda install: install.shipped.unlink(), "missing"),
    ],
)
def test_without_numba_an_unfit_object_is_an_error_that_says_to_reinstall(wheel, spoil, reason):
    spoil(wheel)
    error, compiled, warnings = wheel.call(before=WITHOUT_NUMBA)
    assert reason in error
    assert "Reinstall nx-synclouvain" in error
    assert (compiled, warnings) == (False, [])


def test_without_numba_its_settings_mean_nothing(wheel):
    assert wheel.call(before=WITHOUT_NUMBA, NUMBA_BOUNDSCHECK="1") == ("104", False, [])


@posix
def test_a_full_disk_or_a_cut_file_costs_only_the_time_to_compile(editable):
    (stored,) = editable.cache.iterdir()
    stored.write_bytes(stored.read_bytes()[:50])
    full = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (100, 100))"
    found, _, (warning,) = editable.call(before=full)
    assert found == "104"
    assert "damaged" in warning
    assert "cannot be stored" in warning
    assert [*editable.cache.iterdir()] == [stored]
    assert len(editable.call()[2]) == 1
    assert editable.call() == ("104", False, [])


def test_without_a_writable_install_the_users_cache_is_used(editable):
    (editable.shipped.parent / "__pycache__").touch()  # stops root too, as permissions would not
    folders = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(editable.root / "home")}
    assert editable.call(**folders) == ("104", True, [])
    assert editable.call(**folders) == ("104", False, [])


def test_bounds_are_checked_on_request(wheel):
    assert wheel.call(place=5) == ("110", False, [])
    answer, compiled, warnings = wheel.call(place=5, NUMBA_BOUNDSCHECK="1")
    assert ("out of bounds" in answer, compiled, warnings) == (True, True, [])


def test_numba_may_be_switched_off_and_stderr_may_be_absent(editable):
    shutil.rmtree(editable.cache)
    (editable.root / ".numba_config.yaml").write_text("disable_jit: 1\n")
    before = "import sys; sys.stderr = None"
    assert editable.call(before=before, NUMBA_DISABLE_JIT="1") == ("104", False, [])


@pytest.mark.parametrize("stream", [None, object()])
def test_a_notice_needs_no_proper_stderr(stream, monkeypatch, capfd):
    monkeypatch.setattr(sys, "stderr", stream)
    announce("compiling")
    assert capfd.readouterr() == ("", "")


@posix
def test_a_notice_is_for_a_terminal_or_a_progress_bar(capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    announce("unseen")
    with progress_bar(True, 1.0):
        announce("under a bar")
    shown = capsys.readouterr().err
    assert ("unseen" in shown, "under a bar" in shown) == (False, True)
    reader, writer = os.openpty()
    with open(reader) as screen, open(writer, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        announce("on a terminal")
        assert screen.readline() == "nx-synclouvain: on a terminal\n"


@pytest.mark.parametrize(
    "wrong",
    [
        np.ones((3, 2), np.float32),
        np.ones((3, 2), np.int64),
        np.ones((3, 2), np.dtype(float).newbyteorder()),
        np.ones((3, 1)),
        np.ones(6),
        np.ones((3, 4))[:, ::2],
        np.frombuffer(bytes(48)).reshape(3, 2),
        np.frombuffer(bytearray(49), offset=1).reshape(3, 2),
        [[1.0, 1.0]] * 3,
        None,
    ],
)
def test_a_wrong_array_is_an_error_that_names_it(wrong):
    label, volume = np.zeros(3, Id), np.ones((3, 2))
    layers = LayerVolumes(np.arange(4, dtype=Id), label, volume)
    totals = layers.totals(label, 1)
    with pytest.raises(TypeError, match=r"float64 and shape \(any, 2\) as layers.volume"):
        enter_all(layers._replace(volume=wrong), totals, label)
    with pytest.raises(TypeError, match="takes 3 arguments"):
        enter_all(totals, label)
    enter_all(layers, totals, label)
    assert totals.volume.sum(axis=0).tolist() == [6, 6]


@pytest.mark.parametrize(
    ("triple", "instruction"),
    [("x86_64-unknown-linux-gnu", "pause"), ("arm64-apple-darwin", "isb")],
)
def test_a_waiting_thread_pauses_on_either_architecture(triple, instruction):
    module = ir.Module()
    module.triple = triple
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), []), "wait")
    builder = ir.IRBuilder(function.append_basic_block())
    pause(None)[1](None, builder, None, ())
    builder.ret_void()
    assert instruction in machine_for(triple).emit_assembly(llvm.parse_assembly(str(module)))


def machine_for(triple):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    try:
        return llvm.Target.from_triple(triple).create_target_machine(codemodel="default")
    except RuntimeError:
        pytest.skip("this llvmlite cannot generate code for that architecture")


def object_for(triple, source):
    module = llvm.parse_assembly(source)
    module.triple = triple
    return machine_for(triple).emit_object(module)


CLEARING = """
declare void @llvm.memset.p0i8.i64(i8*, i8, i64, i1)
declare void @PyErr_SetString(i8*, i8*)
define void @clear(i64 %size) {
  %frame = alloca i8, i32 100000
  call void @llvm.memset.p0i8.i64(i8* %frame, i8 0, i64 %size, i1 0)
  call void @PyErr_SetString(i8* %frame, i8* %frame)
  ret void
}
"""
REMAINDER = "define double @f(double %a, double %b) { %c = frem double %a, %b ret double %c }"
ADDED_SYMBOLS = {
    "x86_64-unknown-linux-gnu": ["memset"],
    "aarch64-unknown-linux-gnu": ["memset"],
    "x86_64-pc-windows-msvc-elf": ["__chkstk", "memset"],
    "x86_64-apple-macosx11": ["__bzero"],
    "arm64-apple-macosx11": ["bzero"],
}


@pytest.mark.parametrize("triple", ADDED_SYMBOLS)
def test_the_build_sees_the_symbols_that_generating_code_adds(triple):
    assert imports_of(object_for(triple, CLEARING)) == ["PyErr_SetString", *ADDED_SYMBOLS[triple]]
    with pytest.raises(RuntimeError, match="needs fmod, which the loader does not provide"):
        imports_of(object_for(triple, REMAINDER))


def test_the_loader_finds_all_that_the_build_allows_on_this_platform():
    foreign = {"win32": MACOS_ONLY, "darwin": WINDOWS_ONLY}
    names = PROVIDED - set(foreign.get(sys.platform, MACOS_ONLY + WINDOWS_ONLY))
    assert all(map(_address_of, names))


def test_the_words_that_wake_a_thread_are_read_and_changed_in_one_total_order():
    code = """
        import re, numba, numpy as np
        from numba.extending import intrinsic
        from nx_synclouvain.runtime.native.compiler import intrinsics
        add, read = intrinsic(intrinsics.atomic_add), intrinsic(intrinsics.atomic_read)
        both = numba.njit(lambda words: add(words, 0, 1) + read(words, 1))
        both(np.zeros(2, np.int64))
        (code,) = both.inspect_llvm().values()
        orders = re.findall(r"(?:load atomic|atomicrmw add) .* (\\w+), align", code)
        print(*set(orders) - {"monotonic"})  # numba counts references in that order.
    """
    assert run_code(code).stdout == "seq_cst\n"
