"""x, y and z as one value of a compiled loop. Importing this module imports numba.

Left to itself, numba works on a 3 × 3 block number by number. A triple lies in one vector register
of the processor, so one instruction adds or scales all of it. The register has a fourth place,
which means nothing. LLVM splits it on a processor that has none so wide.

Triples are added, subtracted and multiplied place by place, and a number on the left scales one.
They are in double precision, whatever the flat array that they are read from. No index is checked.
numba's cache does not notice a change of this file: touch both files of kernels after one.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic
from numba.extending import lower_builtin, models, register_model, type_callable

intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = _intrinsic
_INDEX = ir.IntType(32)
_REGISTER = ir.VectorType(ir.DoubleType(), 4)


class _Triple(types.Type):  # type: ignore[misc]
    """numba's type of these values."""


_TRIPLE = _Triple("triple")
_BLOCK = types.UniTuple(_TRIPLE, 3)
_DOUBLES = types.float64[::1]
register_model(_Triple)(lambda manager, kind: models.PrimitiveModel(manager, kind, _REGISTER))


def _picked(builder: Any, vector: Any, places: list[int]) -> Any:
    """A vector of the numbers at `places`. A place beyond the end gives zero."""
    return builder.shuffle_vector(
        vector, vector.type(None), ir.VectorType(_INDEX, len(places))(places)
    )


class _Item:
    """The numbers of one triple or block in a flat array."""

    def __init__(self, size: int, context: Any, builder: Any, signature: Any, arguments: Any):
        kind = signature.args[0]
        array, index = arguments[:2]
        data = context.make_array(kind)(context, builder, array).data
        self._builder = builder
        self._first = builder.gep(data, [builder.mul(index, index.type(size))])
        self._number = context.get_data_type(kind.dtype)

    def load(self, offset: int, width: int, places: list[int]) -> Any:
        numbers = self._builder.load(self._pointer(offset, width), align=4)
        numbers = _picked(self._builder, numbers, places)
        return numbers if numbers.type == _REGISTER else self._builder.fpext(numbers, _REGISTER)

    def store(self, offset: int, width: int, triple: Any) -> None:
        numbers = _picked(self._builder, triple, [*range(width)])
        self._builder.store(numbers, self._pointer(offset, width), align=8)

    def prefetch(self) -> None:
        address = self._builder.bitcast(self._first, cgutils.voidptr_t)
        # For reading, into every level of the cache, as data
        arguments = [address, _INDEX(0), _INDEX(3), _INDEX(1)]
        kind = ir.FunctionType(ir.VoidType(), [it.type for it in arguments])
        function = cgutils.get_or_insert_function(self._builder.module, kind, "llvm.prefetch.p0")
        self._builder.call(function, arguments)

    def _pointer(self, offset: int, width: int) -> Any:
        first = self._builder.gep(self._first, [_INDEX(offset)])
        return self._builder.bitcast(first, ir.VectorType(self._number, width).as_pointer())


_ALL = [0, 1, 2, 3]


@intrinsic
def read(_: Any, vector: Any, node: Any) -> Any:
    """x, y and z of a node."""
    return _TRIPLE(vector, types.intp), lambda *call: _Item(3, *call).load(0, 3, _ALL)


@intrinsic
def write(_: Any, vector: Any, node: Any, triple: Any) -> Any:
    """Set x, y and z of a node."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _Item(3, context, builder, signature, arguments).store(0, 3, arguments[2])

    return types.void(_DOUBLES, types.intp, _TRIPLE), code


@intrinsic
def read_block(_: Any, blocks: Any, index: Any) -> Any:
    """The three rows of a block of nine numbers."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        item = _Item(9, context, builder, signature, arguments)
        # Four numbers are read faster than three. The last four begin early, to stay in the array.
        rows = [item.load(0, 4, _ALL), item.load(3, 4, _ALL), item.load(5, 4, [1, 2, 3, 0])]
        return context.make_tuple(builder, _BLOCK, rows)

    return _BLOCK(blocks, types.intp), code


@intrinsic
def prefetch(_: Any, blocks: Any, index: Any) -> Any:
    """Begin to fetch a block from memory. An index beyond the array does no harm."""
    return types.void(blocks, types.intp), lambda *call: _Item(9, *call).prefetch()


@intrinsic
def read_padded(_: Any, blocks: Any, index: Any) -> Any:
    """The rows of a block that has four places for each. Such blocks are quick to add to."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        item = _Item(12, context, builder, signature, arguments)
        return context.make_tuple(builder, _BLOCK, [item.load(at, 4, _ALL) for at in (0, 4, 8)])

    return _BLOCK(_DOUBLES, types.intp), code


def _block_writer(row_length: int) -> Any:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        item = _Item(3 * row_length, context, builder, signature, arguments)
        for row, width in enumerate([4, 4, row_length]):
            item.store(row * row_length, width, builder.extract_value(arguments[2], row))

    return intrinsic(
        lambda _, blocks, index, rows: (types.void(_DOUBLES, types.intp, _BLOCK), code)
    )


write_block = _block_writer(3)
write_padded = _block_writer(4)


@intrinsic
def zero(_: Any) -> Any:
    return _TRIPLE(), lambda *_: _REGISTER(None)


@intrinsic
def parts(_: Any, triple: Any) -> Any:
    """x, y and z as numbers."""

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        numbers = [builder.extract_element(arguments[0], _INDEX(at)) for at in range(3)]
        return context.make_tuple(builder, signature.return_type, numbers)

    return types.UniTuple(types.float64, 3)(_TRIPLE), code


@intrinsic
def sums(_: Any, first: Any, second: Any, third: Any) -> Any:
    """The triple of the sums of three triples."""

    def code(context: Any, builder: Any, signature: Any, rows: Any) -> Any:
        columns = [_REGISTER(None)] * 3
        for row in range(3):
            for column in range(3):
                number = builder.extract_element(rows[row], _INDEX(column))
                columns[column] = builder.insert_element(columns[column], number, _INDEX(row))
        return builder.fadd(builder.fadd(columns[0], columns[1]), columns[2])

    return _TRIPLE(_TRIPLE, _TRIPLE, _TRIPLE), code


def _define(instruction: str, *operators: Callable[..., Any]) -> None:
    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second = arguments
        if first.type != _REGISTER:
            first = builder.insert_element(_REGISTER(None), first, _INDEX(0))
            first = _picked(builder, first, [0, 0, 0, 0])
        return getattr(builder, instruction)(first, second, flags=["contract"])

    for each in operators:
        type_callable(each)(lambda _: lambda first, second: _TRIPLE if second == _TRIPLE else None)
        lower_builtin(each, _Triple, _Triple)(code)
        lower_builtin(each, types.float64, _Triple)(code)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul)
