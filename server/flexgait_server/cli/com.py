"""`flexgait com`: the centre of mass of a gait-laboratory trial."""

from pathlib import Path
from typing import Annotated

import typer

from flexgait.errors import SettingError


def command(
    markers: Annotated[Path, typer.Argument(help="A C3D file, or an OpenSim TRC file.")],
    forces: Annotated[Path | None, typer.Argument(help="An OpenSim MOT or STO file of forces.")] = None,
    *,
    out: Annotated[Path, typer.Option(help="The table to write: .csv or .parquet.")],
    plot: Annotated[
        Path | None, typer.Option(help="The HTML page to write. [default: beside the table]")
    ] = None,
    mapping: Annotated[
        Path | None, typer.Option(help="A TOML file that gives segments their markers.")
    ] = None,
    mass: Annotated[
        float | None, typer.Option(help="The walker's mass, kg. [default: from the plates]")
    ] = None,
    force_hz: Annotated[float, typer.Option(help="Trust the force above this frequency.")] = 4.0,
    axis_hz: Annotated[float, typer.Option(help="Trust the central axis below this frequency.")] = 0.4,
) -> None:
    """Find the centre of mass from markers and force plates, and fit a cycloid to each step.

    Writes the table, NAME-steps with one row for each step beside it, and a page of plots.
    """
    from flexgait.analysis.gait_lab import read_trial, study_com
    from flexgait.logs import TableWriter
    from flexgait_server.cli._com_page import write_page
    from flexgait_server.cli._com_summary import STEP_HEADINGS, findings, step_rows, step_table

    if out.suffix.lower() not in (".csv", ".parquet"):
        raise SettingError(f"--out must end in .csv or .parquet, and {out.name!r} does not.")
    steps, plot = out.with_name(f"{out.stem}-steps{out.suffix}"), plot or out.with_name(f"{out.stem}.html")
    if plot.suffix.lower() not in (".html", ".htm"):
        raise SettingError(f"--plot must end in .html, and {plot.name!r} does not.")
    for path in (out, steps, plot):
        if not path.parent.is_dir():
            raise SettingError(f"There is no folder {path.parent} to write {path.name} in.")
        if any(source and source.resolve() == path.resolve() for source in (markers, forces, mapping)):
            raise SettingError(f"{path} is one of the inputs, and would be overwritten.")

    study = study_com(read_trial(markers, forces), mass, mapping, force_hz, axis_hz)
    for path, table in ((out, study.table), (steps, step_table(study))):
        with TableWriter(path) as writer:
            writer.write(table)
    write_page(study, markers.name, plot)

    for line in findings(study):
        print(line)
    if study.steps:
        for row in (STEP_HEADINGS, *step_rows(study)):
            print("  ".join(cell.rjust(len(name)) for cell, name in zip(row, STEP_HEADINGS, strict=True)))
    for note in study.notes:
        print(f"Note: {note}")
    print(f"Wrote {out}, {steps} and {plot}.")
