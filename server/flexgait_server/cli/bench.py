"""`flexgait bench`: the library's speed on this machine."""

import json
from dataclasses import asdict
from typing import Annotated

import typer


def command(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
) -> None:
    """Time the estimator, the controller and the simulator on this machine, against their targets."""
    from rich.console import Console
    from rich.table import Table

    from flexgait_server.cli._progress import compiling, progress_bar
    from flexgait_server.cli._speed import MEASURES, sample_walk

    with compiling():
        walk = sample_walk()
    figures = []
    with progress_bar("Measuring") as report:
        for index, measure in enumerate(MEASURES, start=1):
            figures += measure(walk)
            report(index / len(MEASURES))
    if as_json:
        print(json.dumps({each.key: asdict(each) | {"met": each.met} for each in figures}, indent=2))
        return
    table = Table("", "measured", "target", "", box=None)
    for each in figures:
        verdict = {True: "met", False: "missed", None: ""}[each.met]
        table.add_row(each.title, f"{each.value:.3g} {each.unit}", each.target, verdict)
    Console().print(table)
