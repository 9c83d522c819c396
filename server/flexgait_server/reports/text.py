"""A visit as plain text, for the clinic's own record system."""

from collections.abc import Iterator, Sequence
from zoneinfo import ZoneInfo

from flexgait_server.reports import figures
from flexgait_server.reports.account import Account
from flexgait_server.reports.entries import Entry
from flexgait_server.reports.figures import clock, counted
from flexgait_server.visits.schemas import VisitView


def _section(title: str, entries: Sequence[Entry]) -> Iterator[str]:
    if entries:
        yield f"\n{title}"
        yield from (f"- {entry.when} {entry.text}" if entry.when else f"- {entry.text}" for entry in entries)


def _lines(account: Account, visit: VisitView, zone: ZoneInfo) -> Iterator[str]:
    yield f"Exoskeleton training, visit {visit.number}, {figures.moment(visit.started_at, zone)}"
    if patient := account.patient:
        yield "; ".join([f"{patient.name} ({patient.code})", *account.about])
    if account.precautions:
        yield f"Precautions: {account.precautions}"
    yield from account.cautions
    yield (
        f"\nDose: {counted(visit.steps, 'step')} in {counted(len(visit.bouts), 'bout')}. "
        f"Walking {clock(visit.walking_s)}, upright {clock(visit.upright_s)} (min:s). "
        f"Distance {figures.DISTANCE.of(visit)}. Rises {figures.RISES.of(visit)}."
    )
    for walk in visit.walks:
        means = [f"{each.title.lower()} {each.of_legs(walk.left, walk.right)}" for each in figures.WORK]
        known = ", ".join(each for each in means if not each.endswith(figures.MISSING))
        yield f"{walk.title}, {counted(walk.steps, 'step')}." + (
            f" Means, left / right: {known}." if known else ""
        )
    yield f"Mean speed, which the robot's settings decide: {figures.SPEED.of(visit)}."
    yield " ".join(f"{title}: {text}." for title, text in account.fared.items())
    yield from _section("Adverse events", [Entry("", each.text) for each in account.adverse])
    yield from _section("Vitals", account.vitals)
    yield from _section("Settings", account.settings)
    yield from _section("Bouts", account.bouts)
    yield from _section("Failures and alerts", account.failures + account.events)
    yield from _section("Notes", [Entry("", each.text) for each in account.comments] + account.notes)


def as_text(account: Account, visit: VisitView, zone: ZoneInfo) -> str:
    """Nothing is shortened. Spaces and units are plain ASCII, which any record system takes."""
    text = "\n".join(_lines(account, visit, zone)) + "\n"
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("N\N{MIDDLE DOT}m", "Nm")
