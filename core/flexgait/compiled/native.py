"""A kernel outside Python: its object code, and the C that calls it."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import binding as llvm

from flexgait.compiled.block import Block, leaves, offset_in
from flexgait.compiled.jit import cache_folder, llvm_code


class Given(NamedTuple):
    """An argument that the C caller gives: an integer, or with a `length` an array of doubles."""

    name: str
    length: str | None = None


def object_code(compiled: Callable[..., Any], symbol: str, *arguments: Any) -> bytes:
    """The code that Python runs for these arguments, for any processor of this machine's kind."""
    identity = f"{symbol} {llvm.get_process_triple()} {numba.typeof(arguments)}"
    folder = cache_folder(compiled)
    kept = folder and folder / f"{symbol}-{hashlib.sha256(identity.encode()).hexdigest()[:20]}.o"
    if kept and kept.exists():
        return kept.read_bytes()
    code = _emit(*llvm_code(compiled, *arguments), symbol)
    if kept:
        with suppress(OSError):
            with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
                file.write(code)
            Path(file.name).replace(kept)
    return code


def _emit(module: Any, name: str, symbol: str) -> bytes:
    """All else becomes private, so what only Python needs is dropped."""
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration:
            value.linkage = "internal"
    entry = module.get_function(name)
    entry.name, entry.linkage, entry.visibility = symbol, "external", "hidden"
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(cpu="", features="", opt=2, reloc="pic", codemodel="small")
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return bytes(machine.emit_object(module))


def c_caller(name: str, symbol: str, block: Block, *arguments: Any) -> str:
    """`bool name(char *block, void *result, ...)`: it runs the kernel on a copy of `block`, or fails.

    Each array among the arguments is a view on `block`. What is `Given` becomes a further parameter.
    """
    parameters, passed = ["char *block", "void *result"], [("void *", "result"), ("void *", "&raised")]
    for argument in arguments:
        if not isinstance(argument, Given):
            passed += [word for leaf in leaves(argument) for word in _words(block, leaf)]
        elif argument.length:
            parameters += [f"const double *{argument.name}", f"int64_t {argument.length}"]
            passed += _array(argument.name, argument.length, 8, [argument.length], [8])
        else:
            parameters.append(f"int64_t {argument.name}")
            passed.append(("int64_t", argument.name))
    types, values = (", ".join(each) for each in zip(*passed, strict=True))
    return (
        f"int32_t {symbol}({types});\n"
        f"bool {name}({', '.join(parameters)}) {{\n"
        f"    void *raised;\n    return {symbol}({values}) <= 0;\n}}\n"
    )


def _words(block: Block, leaf: Any) -> Iterator[tuple[str, str]]:
    """The type and the value of each argument into which numba unpacks it."""
    if isinstance(leaf, np.ndarray):
        yield from _array(
            f"block + {offset_in(block, leaf)}", leaf.size, leaf.itemsize, leaf.shape, leaf.strides
        )
    elif type(leaf) is int:
        yield "int64_t", str(leaf)
    else:
        raise TypeError(f"A state for C holds arrays and integers, not {type(leaf).__name__}.")


def _array(data: str, size: object, item: int, shape: Any, strides: Any) -> list[tuple[str, str]]:
    """It has no owner, since no kernel counts references."""
    counts = [("int64_t", str(number)) for number in (size, item, *shape, *strides)]
    return [("void *", "0"), ("void *", "0"), *counts[:2], ("const void *", data), *counts[2:]]
