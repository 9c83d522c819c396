"""The two decorators of compiled code, and its disk cache.

numba's own cache misses an edit to a callee in another file, and raises where it cannot write. Here a
kernel's cache folder is named after all of the package's sources, since any of them may give it a callee or
a constant, and a machine with nowhere to write compiles afresh.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core import caching, codegen, compiler
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]

# Without numba's runtime (_nrt) compiled code cannot allocate, and counts no references.
# With NumPy's error model a division by zero gives inf or NaN and does not raise.
# No fast-math flag is set, not even for fused multiply-add, which a baseline processor lacks. So the C
# library rounds as this machine does, and never passes a threshold a tick sooner or later.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}


@cache
def _package_hash() -> bytes:
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(_PACKAGE.rglob("[!.]*.py")):
        digest.update(f"{path.relative_to(_PACKAGE)}\0".encode() + path.read_bytes())
    return digest.digest()


@cache
def _cache_folder(source: str) -> Path | None:
    """For the kernels of a file, which may lie outside the package. None if it cannot be written."""
    try:
        name = hashlib.sha256(_package_hash() + Path(source).read_bytes()).hexdigest()[:20]
        folder = Path(os.environ.get("FLEXGAIT_CACHE") or user_cache_path("flexgait")) / "kernels" / name
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, folder: Path, source: str) -> None:
        self._folder, self._py_file = folder, source

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, function: Any, source: str) -> "_Locator | None":
        return cls(folder, source) if (folder := _cache_folder(source)) else None


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _CacheImpl


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is only ever linked into a kernel.

    By itself numba optimises every function, with all that it calls, down to machine code: deep call
    chains then take minutes. This leaves all that to the kernel at the top.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, env: None) if self._finalized else self._codegen


class _LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


LINK_ONLY: dict[str, Any] = {"no_cpython_wrapper": True, "pipeline_class": _LinkOnlyCompiler, **_OPTIONS}


def _link_into_kernels(target: Any, function: Callable[..., Any], **options: Any) -> None:
    dispatcher = numba.njit(**LINK_ONLY, **options)(function)
    vars(target).update(_linked=dispatcher, _numba_type_=numba.types.Dispatcher(dispatcher))


def _compile(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """Processes that start together compile a kernel once: the others wait, and read it from the cache."""
    code = dispatcher.py_func.__code__
    with ExitStack() as turn:
        if folder := _cache_folder(code.co_filename):
            with suppress(OSError):
                turn.enter_context(FileLock(folder / f"{code.co_name}.lock"))
        return dispatcher.compile(tuple(map(numba.typeof, arguments)))


def kernel(function: F) -> F:
    """Compile a function, when Python first calls it, and keep the result on disk.

    Kernels can call it too; it then stays a function of its own inside them. So use it for large stages.
    """
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if _cache_folder(function.__code__.co_filename):
        dispatcher._cache = _Cache(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if not dispatcher.overloads:
            _compile(dispatcher, arguments)
        return dispatcher(*arguments)

    _link_into_kernels(call, function)
    vars(call)["_dispatcher"] = dispatcher
    return cast(F, call)


def unchecked(compiled: F, *arguments: Any) -> F:
    """A kernel's machine code for these arguments' types. It must never be given others.

    Finding the types of a large state takes longer than a tick of control does.
    """
    return cast(F, _compile(vars(compiled)["_dispatcher"], arguments))


def llvm_code(compiled: Callable[..., Any], *arguments: Any) -> tuple[Any, str]:
    """A copy of the optimised module behind `unchecked`, and the kernel's name in it. The cache keeps it."""
    entry, results = unchecked(compiled, *arguments), vars(compiled)["_dispatcher"].overloads.values()
    result = next(each for each in results if each.entry_point is entry)
    return result.library._get_module_for_linking().clone(), result.fndesc.llvm_func_name


def cache_folder(compiled: Callable[..., Any]) -> Path | None:
    """Where to keep what is made of a kernel, for as long as the sources stay as they are."""
    return _cache_folder(vars(compiled)["_dispatcher"].py_func.__code__.co_filename)


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it. Called from Python, it stays Python."""
    _link_into_kernels(function, function, forceinline=True)
    return function
