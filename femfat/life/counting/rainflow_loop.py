"""The loop of ASTM E1049-85, section 5.4.4, as machine code that is ready in a moment.

The standard reads one turning point after another, which numpy cannot do. numba can, but takes
longer to start than ten million samples take to count. So the loop is written out for LLVM, the
compiler behind numba, which starts ten times sooner. In Python it would be:

    for point in points:
        while len(stack) >= 2 and abs(point - stack[-1]) >= abs(stack[-1] - stack[-2]):
            start, end = stack[-2:]
            is_half = len(stack) == 2
            cycles.append((abs(end - start), (start + end) / 2, 0.5 if is_half else 1))
            stack[-2:] = [end] if is_half else []
        stack.append(point)
"""

import ctypes
from functools import cache
from typing import Any

import numpy as np

from femfat.arrays import Floats

# A name in LLVM is set only once. So `phi` gives each counter its value by where the step came
# from, and `getelementptr` is the address of an array's item.
_LOOP = """
declare double @llvm.fabs.f64(double)

; The first %known of the %size points are the stack, which goes on in the same array.
; Returns the number of cycles, and leaves the stack's new length in %length.
define i64 @close_cycles(
    ptr %points, i64 %known, i64 %size, ptr %ranges, ptr %means, ptr %counts, ptr %length
) {
begin:
    br label %step
step:
    %at = phi i64 [%known, %begin], [%at, %close], [%next_at, %push]
    %depth = phi i64 [%known, %begin], [%lower, %close], [%higher, %push]
    %found = phi i64 [0, %begin], [%one_more, %close], [%found, %push]
    %is_done = icmp eq i64 %at, %size
    br i1 %is_done, label %finish, label %read
read:
    %point_item = getelementptr double, ptr %points, i64 %at
    %point = load double, ptr %point_item
    %free_item = getelementptr double, ptr %points, i64 %depth
    %has_range = icmp sge i64 %depth, 2
    br i1 %has_range, label %compare, label %push
compare:
    %start_item = getelementptr double, ptr %free_item, i64 -2
    %end_item = getelementptr double, ptr %free_item, i64 -1
    %start = load double, ptr %start_item
    %end = load double, ptr %end_item
    %rise = fsub double %end, %start
    %range = call double @llvm.fabs.f64(double %rise)
    %next_rise = fsub double %point, %end
    %next_range = call double @llvm.fabs.f64(double %next_rise)
    %stays_open = fcmp olt double %next_range, %range
    br i1 %stays_open, label %push, label %close
close:
    %is_half = icmp eq i64 %depth, 2
    %sum = fadd double %start, %end
    %mean = fmul double %sum, 0.5
    %count = select i1 %is_half, double 0.5, double 1.0
    %range_item = getelementptr double, ptr %ranges, i64 %found
    %mean_item = getelementptr double, ptr %means, i64 %found
    %count_item = getelementptr double, ptr %counts, i64 %found
    store double %range, ptr %range_item
    store double %mean, ptr %mean_item
    store double %count, ptr %count_item
    %one_more = add i64 %found, 1
    ; A half cycle takes only its start off the stack, and a whole one both its points.
    store double %end, ptr %start_item
    %taken = select i1 %is_half, i64 1, i64 2
    %lower = sub i64 %depth, %taken
    br label %step
push:
    store double %point, ptr %free_item
    %higher = add i64 %depth, 1
    %next_at = add i64 %at, 1
    br label %step
finish:
    store i64 %depth, ptr %length
    ret i64 %found
}
"""


class Stack:
    """The turning points that are still open, of a history of at most `most` values."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._room = np.empty(0)
        self._length = ctypes.c_int64()

    @property
    def points(self) -> Floats:
        return self._room[: self._length.value]

    def close_cycles(self, points: Floats) -> Floats:
        """The cycles that the next turning points close, in rows of range, mean and count."""
        known = self._length.value
        size = known + len(points)
        if size > len(self._room):
            # In long strides: the system provides only the part that is written to.
            room = np.empty(max(size, min(16 * size, self._most)))
            room[:known] = self.points
            self._room = room
        self._room[known:size] = points
        cycles = np.empty((3, size))  # Each cycle takes at least one point off the stack.
        rows = [row.ctypes.data for row in cycles]
        stack = self._room.ctypes.data
        found = _machine_code()(stack, known, size, *rows, ctypes.byref(self._length))
        return cycles[:, :found]


@cache
def _machine_code() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    processor = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(_LOOP), processor)
    engine.finalize_object()
    integer, address = ctypes.c_int64, ctypes.c_void_p
    signature = ctypes.CFUNCTYPE(integer, address, integer, integer, *[address] * 4)
    function: Any = signature(engine.get_function_address("close_cycles"))
    function.engine = engine  # The code lives only as long as its engine.
    return function
