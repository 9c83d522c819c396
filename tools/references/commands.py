"""The command line, as Typer documents it."""

from collections.abc import Iterator

import typer
from typer.cli import get_docs_for_click

from flexgait_server.cli import build

_SAID_OF_EVERY_COMMAND = ("**Usage**:\n\n", "* `--help`: Show this message and exit.\n", "**Options**:\n\n\n")


def blocks() -> Iterator[str]:
    command = typer.main.get_command(build())
    text = get_docs_for_click(obj=command, ctx=typer.Context(command), name="flexgait", title="Commands")
    for words in _SAID_OF_EVERY_COMMAND:
        text = text.replace(words, "")
    yield text
