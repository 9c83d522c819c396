"""`flexgait bench`: the library's speed on this machine."""

import json
from dataclasses import asdict
from typing import Annotated

import typer


def command(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
) -> None:
    """Time the estimator, the controller and the simulator on this machine, against their targets."""
    from flexgait_server.cli._speed import MEASURES, sample_walk
    from flexgait_server.cli._terminal import compiling, print_table, progress_bar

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
    words = {True: "met", False: "missed", None: ""}
    rows = [(each.title, f"{each.value:.3g} {each.unit}", each.target, words[each.met]) for each in figures]
    print_table(["", "measured", "target", ""], rows, box=None)
