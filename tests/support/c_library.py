"""An exported library, called through its header's plain functions alone."""

import ctypes
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.conftest import skip_or_fail

MOTION = np.dtype([("kind", np.intc), ("amount", float), ("seconds", float)], align=True)
_C_TYPES = {"int64_t": np.int64, "double": float, "bool": bool}


@pytest.fixture(scope="module", autouse=True)
def c_compiler():
    if sys.platform != "linux":
        pytest.skip("the C library is for Linux")
    if not (shutil.which("cc") and shutil.which("make")):
        skip_or_fail("cc or make is not installed")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Library:
    """`library.pause(state)` calls `flexgait_pause`, and `library.OK` is the header's FLEXGAIT_OK."""

    def __init__(self, folder):
        self.folder, self.c = folder, ctypes.CDLL(str(folder / "libflexgait.so"))
        self.c.flexgait_explain.restype = ctypes.c_char_p
        header = re.sub(r"/\*.*?\*/", "", (folder / "flexgait.h").read_text(), flags=re.DOTALL)
        vars(self).update({name: int(n) for name, n in re.findall(r"FLEXGAIT_(\w+) (?:= )?(-?\d+)", header)})
        lines = re.findall(r"(\w+) ([\w, ]+);", re.search(r"\{([^{]*)\} flexgait_status", header)[1])
        fields = [(name, _C_TYPES[kind]) for kind, names in lines for name in names.split(", ")]
        self._status = np.zeros(1, np.dtype(fields, align=True)).view(np.recarray)

    def __getattr__(self, name):
        function = getattr(self.c, f"flexgait_{name}")
        return lambda *arguments: function(*map(_passed, arguments))

    def names(self, array):
        count = getattr(self, array.upper())
        return tuple(each.decode() for each in (ctypes.c_char_p * count).in_dll(self.c, f"flexgait_{array}"))

    def new_state(self):
        """Over rubbish, and aligned for a double but not for a pair of them."""
        memory = np.full(self.state_size() // 8 + 1, -1)
        state = memory[:-1] if memory.ctypes.data % 16 else memory[1:]
        self.init(state)
        return state

    def status(self, state):
        assert self.get_status(state, self._status) == self.OK
        return self._status.copy()[0]

    def order(self, state, *motions):
        return self.request_motions(state, np.array(list(motions), MOTION), len(motions))


def _passed(argument):
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    if argument is None:
        return None
    return ctypes.c_double(argument) if isinstance(argument, float) else ctypes.c_int64(argument)
