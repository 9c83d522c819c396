"""Calling C from a kernel by an address given at run time, which keeps the kernel fit for the disk cache."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def call_at(typing_context: Any, function: Any, first: Any, second: Any) -> Any:
    """`void function(void *first, void *second)`, all three given as addresses."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = context.get_value_type(types.voidptr)
        callee = builder.inttoptr(arguments[0], ir.FunctionType(ir.VoidType(), [pointer] * 2).as_pointer())
        builder.call(callee, [builder.inttoptr(address, pointer) for address in arguments[1:]])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), generate
