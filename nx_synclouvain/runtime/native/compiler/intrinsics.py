"""The code of each instruction that `machine.py` declares."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types

from ..chunks import Chunk
from .signatures import parameters_of, type_of

_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)
# A job takes the addresses of its arguments and of a chunk, and tells whether it failed.
JOB = ir.FunctionType(cgutils.bool_t, [cgutils.voidptr_t] * 2)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Return the address of `array[index]`, which are the first two arguments."""
    array, index = signature.args[:2]
    view = context.make_array(array)(context, builder, args[0])
    row = context.cast(builder, args[1], index, numba.intp)
    if array.ndim == 2:
        row = builder.mul(row, builder.extract_value(view.shape, 1))
    return builder.gep(view.data, [row])


def _call(builder: Any, name: str, returns: Any, *args: Any) -> Any:
    prototype = ir.FunctionType(returns, [value.type for value in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), args)


def prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, args), cgutils.voidptr_t)
        read = _INT32(0)
        keep = _INT32(3)
        data = _INT32(1)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, read, keep, data)

    return numba.void(array, index), generate


def pick(_: Any, condition: Any, first: Any, second: Any) -> Any:
    """On x86 without AVX-512, LLVM makes a branch of any choice of floats that it recognises.

    So this one goes through a bit mask, which an empty piece of assembly hides from it.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        hide = ir.FunctionType(_INT64, [_INT64])
        mask = builder.asm(hide, "", "=r,0", [builder.sext(args[0], _INT64)], side_effect=False)
        a, b = (builder.bitcast(value, _INT64) for value in args[1:])
        return builder.bitcast(builder.xor(b, builder.and_(builder.xor(a, b), mask)), args[1].type)

    return numba.float64(numba.boolean, numba.float64, numba.float64), generate


def bits_of(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], _INT64)

    return numba.int64(numba.float64), generate


def is_zero_at(_: Any, array: Any, index: Any) -> Any:
    """The load is atomic, or LLVM would merge it with a load of the same float."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, args), _INT64.as_pointer())
        return builder.icmp_unsigned("==", builder.load_atomic(address, "monotonic", 8), _INT64(0))

    return numba.boolean(array, index), generate


def trailing_zeros(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return numba.int64(numba.uint64), generate


def atomic_add(_: Any, array: Any, index: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        return builder.atomic_rmw("add", address, args[2], "seq_cst")

    return array.dtype(array, index, array.dtype), generate


def atomic_or(_: Any, array: Any, index: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.atomic_rmw("or", _address(context, builder, signature, args), args[2], "monotonic")

    return numba.void(array, index, array.dtype), generate


def atomic_read(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        return builder.load_atomic(address, "seq_cst", array.dtype.bitwidth // 8)

    return array.dtype(array, index), generate


def atomic_write(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args)
        builder.store_atomic(args[2], address, "release", array.dtype.bitwidth // 8)

    return numba.void(array, index, array.dtype), generate


def atomic_replace(_: Any, array: Any, index: Any, old: Any, new: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        return builder.extract_value(builder.cmpxchg(address, *args[2:], "seq_cst", "seq_cst"), 1)

    return numba.boolean(array, index, array.dtype, array.dtype), generate


def pause(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        if builder.module.triple.startswith("x86_64"):
            _call(builder, "llvm.x86.sse2.pause", ir.VoidType())
        elif builder.module.triple.startswith(("aarch64", "arm64")):
            # ARM's own `yield` takes no time on most cores. This barrier takes about as x86's does.
            _call(builder, "llvm.aarch64.isb", ir.VoidType(), _INT32(15))

    return numba.void(), generate


def acquire(_: Any, lock: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.inttoptr(args[0], cgutils.voidptr_t)
        wait = _INT32(1)
        _call(builder, "PyThread_acquire_lock", _INT32, address, wait)

    return numba.void(lock), generate


def release(_: Any, lock: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.inttoptr(args[0], cgutils.voidptr_t)
        _call(builder, "PyThread_release_lock", ir.VoidType(), address)

    return numba.void(lock), generate


def handle_signals(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        state = _call(builder, "PyGILState_Ensure", _INT32)
        status = _call(builder, "PyErr_CheckSignals", _INT32)
        _call(builder, "PyGILState_Release", ir.VoidType(), state)
        return builder.icmp_signed("!=", status, _INT32(0))

    return numba.boolean(), generate


def compiled(dispatcher: Any) -> Any:
    """Return numba's result for the one signature that the function's annotations give."""
    signature = tuple(map(type_of, parameters_of(dispatcher.py_func).values()))
    dispatcher.compile(signature)
    return dispatcher.overloads[signature]


def job_addresses(context: Any, builder: Any, body: Any, arguments: list[Any]) -> list[Any]:
    """Return the two addresses by which any thread can call `body(chunk, *arguments)`."""
    chunk_type, *argument_types = body.signature.args
    tuple_type = types.Tuple(argument_types)
    job = ir.Function(builder.module, JOB, builder.module.get_unique_name("job"))
    job.linkage = "internal"
    in_job = ir.IRBuilder(job.append_basic_block())
    given, chunk = (
        in_job.load(in_job.bitcast(address, context.get_value_type(kind).as_pointer()))
        for address, kind in zip(job.args, (tuple_type, chunk_type), strict=True)
    )
    values = [chunk, *cgutils.unpack_tuple(in_job, given)]
    status, _ = context.call_internal_no_propagate(in_job, body.fndesc, body.signature, values)
    in_job.ret(status.is_error)
    packed = context.make_tuple(builder, tuple_type, arguments)
    on_stack = cgutils.alloca_once_value(builder, packed)
    return [builder.ptrtoint(address, _INT64) for address in (job, on_stack)]


def job_of(_: Any, body: Any, arguments: Any) -> Any:
    result = compiled(body.dispatcher)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        context.add_linking_libs([result.library])
        addresses = job_addresses(context, builder, result, cgutils.unpack_tuple(builder, args[1]))
        return context.make_tuple(builder, signature.return_type, addresses)

    return types.UniTuple(numba.int64, 2)(body, types.Tuple(result.signature.args[1:])), generate


def perform(_: Any, job: Any, arguments: Any, chunk: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function = builder.inttoptr(args[0], JOB.as_pointer())
        place = builder.bitcast(cgutils.alloca_once_value(builder, args[2]), cgutils.voidptr_t)
        return builder.call(function, [builder.inttoptr(args[1], cgutils.voidptr_t), place])

    return numba.boolean(job, arguments, type_of(Chunk)), generate
