"""Generate the built-in functions through which Python calls the kernels.

Each checks and unpacks its arguments, releases the GIL, and packs the result. They use only
CPython's stable ABI and NumPy 2's layout of an array, so one object serves every version of both.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.np.arrayobj import populate_array

from .signatures import dtype_of, shape_of, type_of

BYTE = ir.IntType(8)
INT = ir.IntType(32)
LONG = ir.IntType(64)
DOUBLE = ir.DoubleType()
POINTER = BYTE.as_pointer()
VOID = ir.VoidType()

CPYTHON = {  # Each has the type of its result, and then those of its parameters.
    "PyBool_FromLong": (POINTER, LONG),
    "PyErr_Occurred": (POINTER,),
    "PyErr_SetString": (VOID, POINTER, POINTER),
    "PyEval_RestoreThread": (VOID, POINTER),
    "PyEval_SaveThread": (POINTER,),
    "PyFloat_AsDouble": (DOUBLE, POINTER),
    "PyFloat_FromDouble": (POINTER, DOUBLE),
    "PyLong_AsUnsignedLongLongMask": (LONG, POINTER),
    "PyLong_FromLongLong": (POINTER, LONG),
    "PyObject_IsTrue": (INT, POINTER),
    "PyTuple_GetItem": (POINTER, POINTER, LONG),
    "PyTuple_New": (POINTER, LONG),
    "PyTuple_SetItem": (INT, POINTER, LONG, POINTER),
    "PyTuple_Size": (LONG, POINTER),
    "PyType_IsSubtype": (INT, POINTER, POINTER),
    "Py_BuildValue": (POINTER, POINTER),
}
METH_FASTCALL = 0x80
NDARRAY, TYPE_ERROR, INDEX_ERROR = range(3)  # These are places in the loader's `self`.

# After its head, an array has its data, axes, shape, strides, base, dtype and flags.
ARRAY = ir.LiteralStructType([POINTER, INT, *[LONG.as_pointer()] * 2, POINTER, POINTER, INT])
# A dtype has its scalar type, kind, letter, byte order, a spare byte, number, flags and item size.
DTYPE = ir.LiteralStructType([POINTER, BYTE, BYTE, BYTE, BYTE, INT, LONG, LONG])
CARRAY = 0x501  # the flags for C order, aligned and writeable
SWAPPED = ord(np.dtype(np.int64).newbyteorder().byteorder)


class EntryPoint:
    """This writes `PyObject *entry(PyObject *self, PyObject **args, Py_ssize_t count)`."""

    def __init__(self, context: Any, module: ir.Module, name: str) -> None:
        self.context = context
        self.module = module
        self.name = name
        prototype = ir.FunctionType(POINTER, [POINTER, POINTER.as_pointer(), LONG])
        self.function = ir.Function(module, prototype, f"{name}.entry")
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        method = [self._text(name), self.function, INT(METH_FASTCALL), POINTER(None)]
        self._constant(name, ir.Constant.literal_struct(method))  # This is a PyMethodDef.

    def unpack_arguments(self, parameters: list[tuple[str, Any]]) -> list[Any]:
        builder = self.builder
        _, given, count = self.function.args
        self._require(f"takes {len(parameters)} arguments", (count, len(parameters)))
        return [
            self._unpack(builder.load(builder.gep(given, [LONG(k)])), hint, name)
            for k, (name, hint) in enumerate(parameters)
        ]

    def call(self, compiled: Any, arguments: list[Any], returns_failure: bool = False) -> None:
        """Call a compiled function without the GIL, and return from the entry point."""
        builder = self.builder
        signature = compiled.signature
        state = self._python("PyEval_SaveThread")
        status, result = self.context.call_internal_no_propagate(
            builder, compiled.fndesc, signature, arguments
        )
        self._python("PyEval_RestoreThread", state)
        failed = builder.or_(status.is_error, result) if returns_failure else status.is_error
        has_error = cgutils.is_not_null(builder, self._python("PyErr_Occurred"))
        with builder.if_then(has_error, likely=False):  # The handler of a signal has raised.
            builder.ret(POINTER(None))
        self._require("used an index out of bounds", (failed, 0), error=INDEX_ERROR)
        builder.ret(self._pack(result, types.none if returns_failure else signature.return_type))

    def _unpack(self, thing: Any, hint: Any, name: str) -> Any:
        builder = self.builder
        kind = type_of(hint)
        if isinstance(kind, types.Array):
            return self._unpack_array(thing, hint, name)
        if isinstance(kind, types.BaseTuple):
            length = self._python("PyTuple_Size", thing)
            self._require(f"needs a {hint.__name__} as {name}", (length, len(kind)))
            items = [
                self._unpack(self._python("PyTuple_GetItem", thing, LONG(k)), of, f"{name}.{field}")
                for k, (field, of) in enumerate(hint.__annotations__.items())
            ]
            return self.context.make_tuple(builder, kind, items)
        if kind == types.boolean:
            value = builder.trunc(self._python("PyObject_IsTrue", thing), cgutils.bool_t)
        elif kind == types.float64:
            value = self._python("PyFloat_AsDouble", thing)
        else:
            value = self._python("PyLong_AsUnsignedLongLongMask", thing)
            value = self.context.cast(builder, value, types.uint64, kind)
        self._require(f"needs {kind} as {name}", (self._python("PyErr_Occurred"), None))
        return value

    def _unpack_array(self, thing: Any, hint: Any, name: str) -> Any:
        builder = self.builder
        wanted = np.dtype(dtype_of(hint))
        lengths = shape_of(hint)
        shown = ", ".join(str(length or "any") for length in lengths)
        needs = f"needs a writeable C array of {wanted} and shape ({shown}) as {name}"
        (its_type,) = self._fields(thing, ir.LiteralStructType([POINTER]), offset=-8)
        self._require(needs, (self._python("PyType_IsSubtype", its_type, self._own(NDARRAY)), 1))
        data, axes, shape, _, _, dtype, flags = self._fields(thing, ARRAY)
        _, kind, _, order, *_, size = self._fields(dtype, DTYPE)
        self._require(
            needs,
            (axes, len(lengths)),
            (builder.and_(flags, INT(CARRAY)), CARRAY),
            (kind, ord(wanted.kind)),
            (size, wanted.itemsize),
            (builder.icmp_unsigned("==", order, BYTE(SWAPPED)), 0),
        )
        shape = [builder.load(builder.gep(shape, [LONG(axis)])) for axis in range(len(lengths))]
        fixed = [(has, needed) for has, needed in zip(shape, lengths, strict=True) if needed]
        if fixed:
            self._require(needs, *fixed)
        strides = [LONG(wanted.itemsize)]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        array = self.context.make_array(type_of(hint))(self.context, builder)
        data = builder.bitcast(data, array.data.type)
        populate_array(array, data, shape, strides, wanted.itemsize, None)
        return array._getvalue()

    def _pack(self, value: Any, kind: Any) -> Any:
        if kind == types.none:
            return self._python("Py_BuildValue", self._text(""))
        if kind == types.float64:
            return self._python("PyFloat_FromDouble", value)
        if hasattr(kind, "types"):  # It is a tuple.
            packed = self._python("PyTuple_New", LONG(len(kind)))
            with self.builder.if_then(cgutils.is_not_null(self.builder, packed)):
                for k, of in enumerate(kind.types):
                    item = self._pack(self.builder.extract_value(value, k), of)
                    self._python("PyTuple_SetItem", packed, LONG(k), item)
            return packed
        maker = "PyBool_FromLong" if kind == types.boolean else "PyLong_FromLongLong"
        return self._python(maker, self.context.cast(self.builder, value, kind, types.int64))

    def _require(self, message: str, *equal: tuple[Any, Any], error: int = TYPE_ERROR) -> None:
        """Raise unless each value equals its constant."""
        builder = self.builder
        wrong = cgutils.false_bit
        for value, constant in equal:
            wrong = builder.or_(wrong, builder.icmp_unsigned("!=", value, value.type(constant)))
        with builder.if_then(wrong, likely=False):
            self._python("PyErr_SetString", self._own(error), self._text(f"{self.name} {message}"))
            builder.ret(POINTER(None))

    def _fields(self, thing: Any, layout: Any, offset: int = 0) -> list[Any]:
        start = self.builder.gep(thing, [LONG(object.__basicsize__ + offset)])
        fields = self.builder.load(self.builder.bitcast(start, layout.as_pointer()))
        return list(cgutils.unpack_tuple(self.builder, fields, len(layout)))

    def _own(self, place: int) -> Any:
        return self._python("PyTuple_GetItem", self.function.args[0], LONG(place))

    def _python(self, name: str, *arguments: Any) -> Any:
        returns, *takes = CPYTHON[name]
        prototype = ir.FunctionType(returns, takes, var_arg=name == "Py_BuildValue")
        function = cgutils.get_or_insert_function(self.module, prototype, name)
        return self.builder.call(function, arguments)

    def _text(self, words: str) -> Any:
        return self.context.insert_const_string(self.module, words)

    def _constant(self, name: str, value: Any) -> None:
        ir.GlobalVariable(self.module, value.type, name).initializer = value
