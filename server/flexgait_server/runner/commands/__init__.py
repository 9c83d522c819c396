"""What the server can ask of a running session.

The command `kind` is the module of that name here. Its `handle(run, **data)` is called between two batches.
"""

import importlib

from flexgait_server.runner.messages import Command
from flexgait_server.runner.run import Run


def obey(run: Run, command: Command) -> None:
    importlib.import_module(f"{__name__}.{command.kind}").handle(run, **command.data)
