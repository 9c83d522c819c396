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
    steps: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Where to write the steps.")] = None,
    activities: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Where to write when the robot sat, stood, walked and turned."),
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
    correct: Annotated[
        bool,
        typer.Option(
            "--correct",
            help="Put the diagnosis's corrections in the --mapping file, or else in ./LOG-mapping.toml, "
            "and analyse again.",
        ),
    ] = False,
) -> None:
    """Estimate deformations, toe error, CoP and DCM over a log.

    Without --robot, or for a log with IMU columns only, it estimates each IMU's tilt.
    """
    from flexgait.analysis.analyze import Analysis, analyze
    from flexgait.logs import LogMapping
    from flexgait_server.cli._analysis_files import check_paths, write_findings
    from flexgait_server.cli._analysis_summary import print_analysis
    from flexgait_server.cli._correcting import analyze_corrected, print_offers
    from flexgait_server.cli._terminal import late_progress_bar

    def run(rules: LogMapping | Path | None) -> Analysis:
        with late_progress_bar("Analysing", compiles=robot is not None) as show:
            return analyze(
                log, robot_from(robot), out, observer=observer, align=align, mapping=rules, on_progress=show
            )

    check_paths([steps, activities], [log, robot, mapping, out])
    analysis = analyze_corrected(run, log, mapping) if correct else run(mapping)
    print_analysis(analysis, log)
    print_offers(analysis)
    write_findings(analysis, steps, activities)
    written = ", ".join(str(path) for path in (out, steps, activities) if path)
    print(f"Wrote {written}." if written else "Nothing was written: add --out to keep the result.")
