"""`flexgait analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from flexgait_server.cli._options import LogArgument, MappingOption, RobotOption, robot_from


def command(
    log: LogArgument,
    robot: RobotOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write the result: .parquet, .csv or .mcap.")
    ] = None,
    observer: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="cascade, smoothed, two-stage, static, vqf, dynamic, single-imu-ekf or rigid.",
        ),
    ] = "cascade",
    align: Annotated[
        bool, typer.Option("--align", help="Align the IMUs by the log's motion capture, not by the floor.")
    ] = False,
    mapping: MappingOption = None,
) -> None:
    """Estimate deformations, toe error, CoP and DCM over a log.

    Without --robot, or for a log with IMU columns only, it estimates each IMU's tilt.
    """
    from flexgait.analysis.analyze import analyze
    from flexgait_server.cli._analysis_summary import print_analysis
    from flexgait_server.cli._terminal import late_progress_bar

    with late_progress_bar("Analysing", compiles=robot is not None) as show:
        analysis = analyze(
            log, robot_from(robot), out, observer=observer, align=align, mapping=mapping, on_progress=show
        )
    print_analysis(analysis, log)
    print(f"Wrote {out}." if out else "Nothing was written: add --out to keep the result.")
