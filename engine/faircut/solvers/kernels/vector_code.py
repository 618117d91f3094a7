"""Teach numba the functions of `vectors.py`, as operations on LLVM's vector type. Importing this module does so."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from faircut.solvers.kernels import vectors
from faircut.solvers.kernels.vectors import WIDTH

_MACHINE_VECTOR, _INDEX = ir.VectorType(ir.FloatType(), WIDTH), ir.IntType(32)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("Vector")


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: VectorType) -> None:
        super().__init__(manager, numba_type, _MACHINE_VECTOR)


_VECTOR, _TABLE = VectorType(), types.Array(types.float32, 2, "C")
Emitter = Callable[..., Any]


def _emits(function: Callable[..., Any], result: Any, *accepted: Any) -> Callable[[Emitter], Emitter]:
    """Register code for a function. The emitter gets numba's context, the builder, and arguments as `accepted`."""

    def result_type(*given: Any) -> Any:
        fits = all(
            isinstance(actual, types.Number) if isinstance(wanted, types.Number) else actual == wanted
            for actual, wanted in zip(given, accepted, strict=True)
        )
        return result if fits else None

    # numba reads the number of arguments from the signature.
    typers: list[Emitter] = [
        lambda a: result_type(a),
        lambda a, b: result_type(a, b),
        lambda a, b, c: result_type(a, b, c),
    ]
    type_callable(function)(lambda context: typers[len(accepted) - 1])

    def register(emit: Emitter) -> Emitter:
        @lower_builtin(function, *(types.Number if isinstance(kind, types.Number) else kind for kind in accepted))
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            triples = zip(values, signature.args, accepted, strict=True)
            return emit(context, builder, *(context.cast(builder, *triple) for triple in triples))

        return emit

    return register


def _address(context: Any, builder: Any, table: Any, at: Any) -> Any:
    start = context.make_array(_TABLE)(context, builder, table).data
    return builder.gep(builder.bitcast(start, _MACHINE_VECTOR.as_pointer()), [at])


def _places(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(places))(places))


@_emits(vectors.row, _VECTOR, _TABLE, types.intp)
def _row(context: Any, builder: Any, table: Any, at: Any) -> Any:
    return builder.load(_address(context, builder, table, at), align=4)


@_emits(vectors.put, types.none, _TABLE, types.intp, _VECTOR)
def _put(context: Any, builder: Any, table: Any, at: Any, vector: Any) -> Any:
    builder.store(vector, _address(context, builder, table, at), align=4)
    return context.get_dummy_value()


@_emits(vectors.every, _VECTOR, types.float32)
def _every(context: Any, builder: Any, value: Any) -> Any:
    return _places(builder, builder.insert_element(_MACHINE_VECTOR(None), value, _INDEX(0)), [0] * WIDTH)


@_emits(vectors.total, types.float64, _VECTOR)
def _total(context: Any, builder: Any, vector: Any) -> Any:
    while half := vector.type.count // 2:
        places = list(range(2 * half))
        vector = builder.fadd(_places(builder, vector, places[:half]), _places(builder, vector, places[half:]))
    return builder.fpext(builder.extract_element(vector, _INDEX(0)), ir.DoubleType())


_ONES, _ZEROS = _MACHINE_VECTOR([1.0] * WIDTH), _MACHINE_VECTOR(None)
_OF_TWO_VECTORS: dict[Callable[..., Any], Emitter] = {
    operator.add: lambda context, builder, a, b: builder.fadd(a, b),
    operator.sub: lambda context, builder, a, b: builder.fsub(a, b),
    operator.mul: lambda context, builder, a, b: builder.fmul(a, b),
    vectors.larger: lambda context, builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b),
    vectors.smaller: lambda context, builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b),
    vectors.exceeds: lambda context, builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), _ONES, _ZEROS),
}
for _function, _emitter in _OF_TWO_VECTORS.items():
    _emits(_function, _VECTOR, _VECTOR, _VECTOR)(_emitter)
