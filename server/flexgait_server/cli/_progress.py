"""Signs of life on standard error, so that standard output holds results only."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PATIENCE_S = 4.0


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done. It draws on a terminal only."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(title, total=1.0)
        yield lambda share: progress.update(task, completed=share)


@contextmanager
def compiling() -> Iterator[None]:
    """Around the first call of compiled code: says why it takes long, if it does."""
    from rich.console import Console

    console = Console(stderr=True)
    message = "Compiling for this machine. It takes up to a minute, once."
    status = console.status(message)
    timer = threading.Timer(
        _PATIENCE_S, status.start if console.is_terminal else lambda: print(message, file=sys.stderr)
    )
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        status.stop()
