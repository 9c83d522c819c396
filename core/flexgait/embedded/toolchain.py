"""The machine's C compiler and archiver."""

import os
import platform
import shlex
import shutil
import subprocess
from pathlib import Path

from flexgait.errors import FlexgaitError

_COMPILE = ("-std=c11", "-O2", "-fPIC", "-fno-strict-aliasing", "-fno-stack-protector", "-U_FORTIFY_SOURCE")
# Every symbol is bound as the library loads, and none in the first tick that needs it.
_LINK = ("-shared", "-Wl,-z,now,-z,defs,-z,noexecstack,-Bsymbolic-functions,-soname,libflexgait.so")


class Toolchain:
    def __init__(self) -> None:
        if platform.system() != "Linux":
            raise FlexgaitError("The C library is built on Linux, for Linux. Run the export there.")
        self._cc, self._ar = _find("CC", "cc", "a C compiler"), _find("AR", "ar", "an archiver")

    def build(self, folder: Path) -> None:
        """Make both libraries there, of all its C files and object files."""
        _run(folder, *self._cc, *_COMPILE, "-c", *_named(folder, "*.c"))
        _run(folder, *self._cc, *_LINK, "-o", "libflexgait.so", *_named(folder, "*.o"), "-lm")
        _run(folder, *self._ar, "rcsD", "libflexgait.a", *_named(folder, "*.o"))


def _named(folder: Path, pattern: str) -> list[str]:
    return sorted(path.name for path in folder.glob(pattern))


def _find(variable: str, usual: str, what: str) -> list[str]:
    name, *options = shlex.split(os.environ.get(variable, "")) or [usual]
    if not (path := shutil.which(name)):
        raise FlexgaitError(
            f"The C library needs {what}, and there is no {name!r}. "
            f"Install one (on Debian: apt install build-essential), or name yours in {variable}."
        )
    return [str(Path(path).absolute()), *options]


def _run(folder: Path, *command: str) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise FlexgaitError(f"{command[0]} could not build the C library:\n{done.stderr[-2000:]}")
