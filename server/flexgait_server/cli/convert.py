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
    first, last = -math.inf if start is None else start, math.inf if end is None else end
    is_ranged, rows = start is not None or end is not None, 0
    with (
        progress_bar("Converting") as show,
        open_log(log, robot=robot_from(robot), mapping=mapping, on_progress=show) as opened,
        TableWriter(out) as writer,
    ):
        for chunk in opened:
            if is_ranged:
                chunk = chunk.rows((chunk["time"] >= first) & (chunk["time"] <= last))
            writer.write(chunk)
            rows += len(chunk)
        if not rows:
            raise LogError(f"{log.name} has no samples{' in that range' if is_ranged else ''}.")
    warnings = [f"Warning: {finding}" for finding in opened.findings]
    print(f"{log.name}: {opened.format}.", *opened.notes, *warnings, sep="\n")
    print(f"Wrote {rows:,} samples to {out}.")
