"""The two decorators of compiled code, and its disk cache.

numba's own cache misses an edit to a callee in another file, and raises where it cannot write. Here a
kernel's cache folder is named after the sources of its module and of all that the module imports, and
a machine with nowhere to write compiles afresh.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from flexgait\.([\w.]+) import", re.MULTILINE)

# Without numba's runtime (_nrt) compiled code cannot allocate, and counts no references.
# With NumPy's error model a division by zero gives inf or NaN and does not raise.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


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
        return folder and cls(folder / fingerprint(Path(source)), source)


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _CacheImpl


def kernel(function: F) -> F:
    """Compile a function and keep the result on disk. For entry points and for large stages."""
    dispatcher = numba.njit(nogil=True, **OPTIONS)(function)
    if cache_folder() and not numba.config.DISABLE_JIT:
        dispatcher._cache = _Cache(function)
    return cast(F, dispatcher)


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it. Called from Python, it stays Python."""
    dispatcher = numba.njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)(function)
    vars(function).update(_dispatcher=dispatcher, _numba_type_=numba.types.Dispatcher(dispatcher))
    return function
