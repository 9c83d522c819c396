"""`flexgait mapping`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flexgait.errors import LogError
from flexgait_server.cli._options import LogArgument, MappingOption, RobotOption, robot_from

if TYPE_CHECKING:
    from flexgait.logs import Proposal


def command(
    log: LogArgument,
    robot: RobotOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new file for the proposed mapping.")
    ] = None,
    mapping: MappingOption = None,
) -> None:
    """Show how a log's columns would be read, and draft a mapping file."""
    from flexgait.logs import propose_mapping

    if out and out.exists():
        raise LogError(f"{out} exists. Give another name, or pass it as --mapping to check it.")
    proposal = propose_mapping(log, robot=robot_from(robot), mapping=mapping)
    _print(proposal, log)
    if out:
        out.write_text(_open_questions(proposal) + proposal.mapping.to_toml(), encoding="utf-8")
        print(f"Wrote {out}." + (" Answer the questions at its top." if proposal.questions else ""))


def _print(proposal: "Proposal", log: Path) -> None:
    from rich.table import Column

    from flexgait.logs.base.wording import listed
    from flexgait_server.cli._terminal import print_table

    titles = ("In the log", "Unit", "Becomes", "First values, in SI")
    rows = []
    for column in proposal.columns:
        if column.target:
            values = ", ".join("none" if value is None else f"{value:.3g}" for value in column.first_si[:2])
            rows.append((column.source, column.unit, column.target, values))
    print(f"{log.name}: {proposal.format}.", *proposal.notes, sep="\n")
    print_table([Column(title, overflow="fold") for title in titles], rows)
    if unused := [column.source for column in proposal.columns if not column.target]:
        print(f"Not used: {listed(unused, 12)}.")
    if proposal.missing:
        print(f"The robot also needs: {listed(proposal.missing, 12)}.")
    for question in proposal.questions:
        print(f"Question: {question}")


def _open_questions(proposal: "Proposal") -> str:
    """The questions as comments, each choice with the entries that give it."""
    lines = []
    settled = {line for line in proposal.mapping.to_toml().splitlines() if not line.startswith("[")}
    for question in proposal.questions:
        lines.append(f"{question.text} Put one answer in its section below, or at the end if there is none.")
        answers = [f"{choice.label}:\n{choice.as_toml()}" for choice in question.choices]
        if question.subject in ("time.rate_hz", "time.column", "time.unit"):
            answers.append("a rate:\n[time]\nrate_hz = RATE")
        for answer in answers:
            lines += [f"  {line}" for line in answer.splitlines() if line not in settled]
    printable = ("".join(letter if letter.isprintable() else " " for letter in line) for line in lines)
    return "".join(f"# {line}\n" for line in printable)
