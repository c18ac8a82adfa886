"""The innermost steps of the kernel, on many table columns at once and in registers.

Left to itself the compiler vectorises only rows far wider than these, and takes several times as
long. LLVM lowers the vector types here to whatever the processor has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from seaspray_emis.physics.kernel.tables import LANES

_SINGLES, _DOUBLES = (ir.VectorType(kind, LANES) for kind in (ir.FloatType(), ir.DoubleType()))


class _Lanes(types.Type):
    """LANES numbers in float64."""


class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


register_model(_Lanes)(_LanesModel)
_LANES = _Lanes("lanes")


def _in_every_lane(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, LANES), None)
    first = builder.insert_element(blank, value, ir.IntType(32)(0))
    return builder.shuffle_vector(
        first, blank, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    )


def _zeros(_: Any) -> Any:
    return _LANES(), lambda *_: ir.Constant(_DOUBLES, None)


def _multiply_add(builder: Any, lanes: Any, factor: Any, addend: Any) -> Any:
    name = f"llvm.fmuladd.v{LANES}{'f32' if lanes.type == _SINGLES else 'f64'}"
    kind = ir.FunctionType(lanes.type, [lanes.type] * 3)
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, [lanes, _in_every_lane(builder, factor), addend])


def _blend(_: Any, rows: Any, starts: Any, shares: Any) -> Any:
    """Σ shares[k] × rows[starts[k] : starts[k] + LANES], from float32."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total = ir.Constant(_SINGLES, None)
        for k in range(len(starts)):
            start, share = (builder.extract_value(one, k) for one in arguments[1:])
            pointer = builder.bitcast(builder.gep(arguments[0], [start]), _SINGLES.as_pointer())
            total = _multiply_add(builder, builder.load(pointer, align=4), share, total)
        return builder.fpext(total, _DOUBLES)

    return _LANES(rows, starts, shares), generate


def _times_plus(_: Any, lanes: Any, factor: Any, addend: Any) -> Any:
    return _LANES(lanes, factor, addend), lambda _, builder, __, given: _multiply_add(
        builder, *given
    )


def _place(builder: Any, pointer: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [offset]), _DOUBLES.as_pointer())


def _load(_: Any, pointer: Any, offset: Any) -> Any:
    return _LANES(pointer, types.intp), lambda _, builder, __, given: builder.load(
        _place(builder, *given), align=8
    )


def _store(_: Any, pointer: Any, offset: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _place(builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.void(pointer, types.intp, lanes), generate


def _prefetch(_: Any, pointer: Any, offset: Any) -> Any:
    """Ask the cache for a place that is about to be written. Any address is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [place, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), place)
        builder.call(function, [address, number(1), number(3), number(1)])
        return context.get_dummy_value()

    return types.void(pointer, offset), generate


prefetch: Any = intrinsic(_prefetch)
zeros: Any = intrinsic(_zeros)
blend: Any = intrinsic(_blend)
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
times_plus: Any = intrinsic(_times_plus)
