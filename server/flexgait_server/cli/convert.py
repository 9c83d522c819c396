"""`flexgait convert`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from flexgait.errors import LogError
from flexgait_server.cli._options import LogArgument, MappingOption, RobotOption, robot_from


def command(
    log: LogArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write: .parquet, .csv or .mcap.")],
    robot: RobotOption = None,
    mapping: MappingOption = None,
    start: Annotated[float | None, typer.Option(metavar="S", help="Leave out what is earlier.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="Leave out what is later.")] = None,
) -> None:
    """Write a log or a recording's folder, or a range of it, in Flexgait's names and SI units."""
    from flexgait.logs import TableWriter, open_log
    from flexgait.logs.base.files import refuse_overwriting
    from flexgait_server.cli._terminal import progress_bar

    refuse_overwriting(out, log)
    first, last, rows = -math.inf if start is None else start, math.inf if end is None else end, 0
    with (
        progress_bar("Converting") as show,
        open_log(log, robot=robot_from(robot), mapping=mapping, on_progress=show) as opened,
        TableWriter(out) as writer,
    ):
        for chunk in opened:
            if start is not None or end is not None:
                chunk = chunk.rows((chunk["time"] >= first) & (chunk["time"] <= last))
            writer.write(chunk)
            rows += len(chunk)
        if not rows:
            raise LogError(
                f"{log.name} has no samples{'' if start is None and end is None else ' in that range'}."
            )
    print(
        f"{log.name}: {opened.format}.", *opened.notes, *(f"Warning: {f}" for f in opened.findings), sep="\n"
    )
    print(f"Wrote {rows:,} samples to {out}.")
