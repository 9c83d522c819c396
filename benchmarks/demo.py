"""`flexgait demo` on a free port and a throwaway directory, for scripts that drive its pages."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

FLEXGAIT = [sys.executable, "-m", "flexgait_server"]


@dataclass(frozen=True)
class Demo:
    """Its data directory, and the one-time link of each role."""

    data: str
    physiotherapist: str
    engineer: str


@contextmanager
def running_demo() -> Iterator[Demo]:
    with tempfile.TemporaryDirectory() as data:
        command = [*FLEXGAIT, "demo", "--port", "0", "--data", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
            try:
                printed = (re.search(r"(\w+) +(http\S+)", line) for line in demo.stdout or ())
                yield Demo(data, **{link[1]: link[2] for link in islice(filter(None, printed), 2)})
            finally:
                demo.terminate()
