"""What the server can ask of a running session.

The command `kind` is the module of that name here. Its `handle(run, **data)` is called between two batches.
"""

import importlib
import time

from flexgait_server.errors import TooLate
from flexgait_server.runner.messages import Command
from flexgait_server.runner.run import Run


def obey(run: Run, command: Command) -> None:
    if time.monotonic() >= command.deadline_s:
        raise TooLate("This reached the robot too late, so it was not done. Try again.")
    importlib.import_module(f"{__name__}.{command.kind}").handle(run, **command.data)
