"""Tables on standard output, and signs of life on standard error. Import it late: Rich is slow to load."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

from rich.box import SIMPLE_HEAD
from rich.console import Console, RenderableType
from rich.progress import Progress
from rich.table import Column, Table

_PATIENCE_S = 4.0

Row = Sequence[RenderableType | None]


def print_table(columns: Iterable[Column | str], rows: Iterable[Row], **layout: Any) -> None:
    """Names from users' files are printed as they are."""
    table = Table(*columns, **{"box": SIMPLE_HEAD, **layout})
    for row in rows:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False).print(table)


@contextmanager
def progress_bar(title: str, in_lines: bool = False) -> Iterator[Callable[[float], None]]:
    """Gives a function to call with the share that is done.

    It draws on a terminal only. Elsewhere, `in_lines` has it print a line at each tenth.
    """
    console = Console(stderr=True)
    if in_lines and not console.is_terminal:
        say = cache(lambda tenths: print(f"{title}: {10 * tenths} %", file=sys.stderr))
        yield lambda share: say(int(10 * share))
        return
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(title, total=1.0)
        yield lambda share: progress.update(task, completed=share)


@contextmanager
def compiling() -> Iterator[None]:
    """Around the first call of compiled code: says why it takes long, if it does."""
    console = Console(stderr=True)
    message = "Compiling for this machine. It takes up to a minute, once."
    status = console.status(message)
    say = status.start if console.is_terminal else lambda: print(message, file=sys.stderr)
    timer = threading.Timer(_PATIENCE_S, say)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        status.stop()


@contextmanager
def late_progress_bar(
    title: str, compiles: bool, in_lines: bool = False
) -> Iterator[Callable[[float], None]]:
    """A word on compiling if the first chunk is slow to come, then a bar."""
    with ExitStack() as shown:
        if compiles:
            shown.enter_context(compiling())

        @cache
        def bar() -> Callable[[float], None]:
            shown.close()
            return shown.enter_context(progress_bar(title, in_lines))

        yield lambda share: bar()(share)
