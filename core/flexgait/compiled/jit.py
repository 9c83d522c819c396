"""The two decorators of compiled code, and its disk cache.

numba's own cache misses an edit to a callee in another file, and raises where it cannot write. Here a
kernel's cache folder is named after the sources of its module and of all that the module imports, and
a machine with nowhere to write compiles afresh.
"""

import fcntl
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, codegen, compiler

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from flexgait\.([\w.]+) import", re.MULTILINE)

# Without numba's runtime (_nrt) compiled code cannot allocate, and counts no references.
# With NumPy's error model a division by zero gives inf or NaN and does not raise.
# Of the fast-math flags, only fused multiply-add: NaN must keep its meaning.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}


@cache
def _imported(source: Path) -> list[Path]:
    modules = (_PACKAGE.joinpath(*name.split(".")) for name in _IMPORT.findall(source.read_text("utf-8")))
    return [path for module in modules if (path := module.with_suffix(".py")).is_file()]


@cache
def fingerprint(source: Path) -> str:
    """A hash of a module and of the package's modules that it imports by name, directly or not."""
    found, waiting = set(), [source]
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported(path)
    digest = hashlib.sha256(numba.__version__.encode())
    for text in sorted(path.read_bytes() for path in found):
        digest.update(text)
    return digest.hexdigest()[:20]


@cache
def cache_folder() -> Path | None:
    """Where compiled code is kept: FLEXGAIT_CACHE, else the user's cache folder. None if not writable."""
    try:
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = Path(os.environ.get("FLEXGAIT_CACHE") or home / "flexgait") / "kernels"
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
        folder = cache_folder()
        return cls(folder / fingerprint(Path(source)), source) if folder else None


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


@contextmanager
def _turn_to_compile(function: Callable[..., Any]) -> Iterator[None]:
    """Processes that start together compile a kernel once: the others wait, and read it from the cache."""
    with ExitStack() as stack:
        if folder := cache_folder():
            folder /= fingerprint(Path(function.__code__.co_filename))
            with suppress(OSError):
                folder.mkdir(exist_ok=True)
                fcntl.flock(
                    stack.enter_context((folder / f"{function.__name__}.lock").open("a")), fcntl.LOCK_EX
                )
        yield


def _compile(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    with _turn_to_compile(dispatcher.py_func):
        return dispatcher.compile(tuple(map(numba.typeof, arguments)))


def kernel(function: F) -> F:
    """Compile a function, when Python first calls it, and keep the result on disk.

    Kernels can call it too; it then stays a function of its own inside them. So use it for large stages.
    """
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    if cache_folder():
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


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it. Called from Python, it stays Python."""
    _link_into_kernels(function, function, forceinline=True)
    return function
