"""`flexgait compare`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexgait_server.cli._logs import LogArgument, MappingOption, console

if TYPE_CHECKING:
    from flexgait.analysis.comparison import Comparison
    from flexgait.table import Table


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
    align: Annotated[bool, typer.Option("--align", help="Align the IMUs with motion capture first.")] = False,
    from_s: Annotated[
        float, typer.Option("--from", min=0, metavar="S", help="Leave the first seconds out of the scores.")
    ] = 2.0,
    mapping: MappingOption = None,
) -> None:
    """Run several observers over a log: print their scores, and write a page of plots."""
    from flexgait.analysis.comparison import Trial, compare
    from flexgait.errors import SettingError
    from flexgait.logs import open_log
    from flexgait.logs.base.files import replacing
    from flexgait.model import load_robot
    from flexgait_server.cli._compare_page import page
    from flexgait_server.cli._progress import progress_bar

    trials = [Trial.parse(text) for text in observer] if observer else None
    out = out or Path(f"{log.stem}-compare.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise SettingError(f"--out must name an .html file, not {out.name}.")
    if not out.parent.is_dir():
        raise SettingError(f"Cannot write {out}: there is no folder {out.parent}.")
    model = load_robot(robot)
    with open_log(log, robot=model, mapping=mapping) as reader, progress_bar("Comparing") as show:

        def chunks() -> Iterator["Table"]:
            for chunk in reader:
                yield chunk
                show(reader.progress)

        comparison = compare(model, chunks(), trials, align=align, from_s=from_s)
    _print(comparison)
    for finding in reader.findings:
        print(f"Warning: {finding}")
    with replacing(out) as draft:
        draft.write_text(page(comparison, f"{log.name} on {model.name}"), encoding="utf-8")
    print(f"Wrote {out}.")


def _print(comparison: "Comparison") -> None:
    from rich import box
    from rich.table import Column, Table

    from flexgait_server.cli._compare_page import caption, notes, score_table

    print(caption(comparison))
    if rows := score_table(comparison):
        first, *others = rows[0]
        columns = [Column(title.replace(", ", "\n"), justify="right", no_wrap=True) for title in others]
        table = Table(
            Column(first, overflow="fold"),
            *columns,
            box=box.SIMPLE_HEAD,
            pad_edge=False,
            padding=(0, 0, 0, 1),
        )
        for row in rows[1:]:
            table.add_row(*row)
        console().print(table)
    for note in notes(comparison):
        print(f"Warning: {note}")
