"""`flexgait compare`."""

from pathlib import Path
from typing import Annotated

import typer

from flexgait_server.cli._options import LogArgument, MappingOption


def command(
    log: LogArgument,
    robot: Annotated[Path, typer.Option(metavar="PROFILE", help="The robot's profile.")],
    observer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[:GAIN=VALUE,...]",
            help="An observer to run, such as static or cascade:alpha=3,beta=0.5. Repeat it for more.  "
            "[default: every observer]",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="The page of plots.  [default: ./LOG-compare.html]"),
    ] = None,
    align: Annotated[
        bool, typer.Option("--align", help="Align the IMUs by motion capture, not by the floor.")
    ] = False,
    from_s: Annotated[
        float, typer.Option("--from", min=0, metavar="S", help="Leave the first seconds out of the scores.")
    ] = 2.0,
    mapping: MappingOption = None,
) -> None:
    """Run several observers over a log: print their scores, and write a page of plots."""
    from flexgait.analysis.comparison import Trial, compare
    from flexgait.analysis.diagnosis import Diagnoser
    from flexgait.errors import SettingError
    from flexgait.logs import open_log
    from flexgait.logs.base.files import replacing
    from flexgait.model import load_robot
    from flexgait_server.cli._compare_page import page, print_scores
    from flexgait_server.cli._terminal import progress_bar

    trials = [Trial.parse(text) for text in observer] if observer else None
    out = out or Path(f"{log.stem}-compare.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise SettingError(f"--out must name an .html file, not {out.name}.")
    if not out.parent.is_dir():
        raise SettingError(f"Cannot write {out}: there is no folder {out.parent}.")
    model = load_robot(robot)
    with (
        progress_bar("Comparing") as show,
        open_log(log, robot=model, mapping=mapping, on_progress=show) as reader,
    ):
        comparison = compare(model, reader, trials, align=align, from_s=from_s)
    with open_log(log, robot=model, mapping=mapping) as again:
        diagnoser = Diagnoser(model, again.names)
        faults = [fault for chunk in again for fault in diagnoser.add(chunk)] + diagnoser.finish()
    comparison.outcomes[0].notes.extend(
        f"These results rest on a faulty sensor. {f}" for f in faults if f.spoils
    )
    print_scores(comparison)
    for finding in reader.findings:
        print(f"Warning: {finding}")
    with replacing(out) as draft:
        draft.write_text(page(comparison, f"{log.name} on {model.name}"), encoding="utf-8")
    print(f"Wrote {out}.")
