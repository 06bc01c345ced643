"""Short vectors for kernels: 8 doubles or 16 singles, with +, -, *, > and a few functions.

The compiler turns loops with conditions into branches that the processor cannot predict. Written with
these vectors they have none. LLVM maps them onto whatever the processor has. A number stands for a vector
full of it. Loads read a whole vector, so arrays are padded.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8  # doubles


class Vector(types.Type):
    def __init__(self, item: Any, count: int) -> None:
        self.item, self.count = item, count
        super().__init__(f"Vector({item}, {count})")


@register_model(Vector)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        item = manager.lookup(vector.item).get_value_type()
        super().__init__(manager, vector, ir.VectorType(item, vector.count))


def vector_of(array: Any) -> Vector:
    return Vector(array.dtype, WIDTH * 64 // array.dtype.bitwidth)


def spread(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    if isinstance(kind, Vector):
        return value
    blank = ir.Constant(context.get_value_type(vector), ir.Undefined)
    first = builder.insert_element(blank, context.cast(builder, value, kind, vector.item), ir.IntType(32)(0))
    return builder.shuffle_vector(
        first, blank, ir.Constant(ir.VectorType(ir.IntType(32), vector.count), None)
    )


def address(context: Any, builder: Any, array: Any, arguments: Any) -> Any:
    data = context.make_array(array)(context, builder, arguments[0]).data
    pointer = context.get_value_type(vector_of(array)).as_pointer()
    return builder.bitcast(builder.gep(data, [arguments[1]]), pointer)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The vector that starts at this position in the array's memory."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(address(context, builder, array, arguments), align=4)

    return vector_of(array)(array, types.int64), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        value = spread(context, builder, arguments[2], vector, vector_of(array))
        builder.store(value, address(context, builder, array, arguments), align=4)

    return types.void(array, types.int64, vector), generate


@intrinsic
def full(_: Any, value: Any) -> Any:
    vector = Vector(types.float64, WIDTH)
    return vector(value), lambda context, builder, _, values: spread(
        context, builder, values[0], value, vector
    )


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    vector = yes if isinstance(yes, Vector) else no

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        choices = (spread(context, builder, values[i], signature.args[i], vector) for i in (1, 2))
        return builder.select(values[0], *choices)

    return vector(mask, yes, no), generate


def define_operator(operators: list[Any], build: Callable[..., Any], compares: bool = False) -> None:
    def typer(left: Any, right: Any) -> Vector | None:
        if not isinstance(left, Vector):
            return None
        return Vector(types.boolean, left.count) if compares else left

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, values[0], spread(context, builder, values[1], *signature.args[::-1]))

    for function in operators:
        type_callable(function)(lambda _: typer)
        for right in (Vector, types.Number):
            lower_builtin(function, Vector, right)(generate)


def folding(build: Callable[..., Any]) -> Any:
    """A function that joins a vector's items, half against half."""

    def fold(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
            value, count = values[0], vector.count
            while count > 1:
                count //= 2
                halves = range(count), range(count, 2 * count)
                masks = (ir.Constant(ir.VectorType(cgutils.int32_t, count), list(half)) for half in halves)
                value = build(builder, *(builder.shuffle_vector(value, value, mask) for mask in masks))
            return builder.extract_element(value, cgutils.int32_t(0))

        return vector.item(vector), generate

    return intrinsic(fold)


def picking(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(sign, left, right), left, right)


define_operator([operator.add, operator.iadd], ir.IRBuilder.fadd)
define_operator([operator.sub], ir.IRBuilder.fsub)
define_operator([operator.mul], ir.IRBuilder.fmul)
define_operator([operator.gt], lambda builder, left, right: builder.fcmp_ordered(">", left, right), True)
total, least, greatest = folding(ir.IRBuilder.fadd), folding(picking("<")), folding(picking(">"))
