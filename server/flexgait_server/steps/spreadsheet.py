"""Steps and activities as CSV files that a spreadsheet opens safely."""

import csv
import io
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields

from flexgait.analysis.gait import Activity, Step
from flexgait_server.record.notes import NoteView


def as_text(text: str) -> str:
    """A spreadsheet reads =1+1 as a formula, 007 as a number and 3-4 as a date, unless ' comes first."""
    return text if not text or text[0].isalpha() else f"'{text}"


def csv_of(names: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(names)
    writer.writerows([round(cell, 6) if isinstance(cell, float) else cell for cell in row] for row in rows)
    return file.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def steps_csv(steps: Sequence[Step], patient_code: str, notes: Sequence[NoteView]) -> bytes:
    """A note stands beside the step whose contact comes next, or else beside the last one."""
    contacts = [step.contact_time_s for step in steps]
    texts: list[list[str]] = [[] for _ in steps]
    for note in notes:
        if note.text and steps:
            texts[min(bisect_left(contacts, note.time_s), len(steps) - 1)].append(note.text)
    rows = (
        [as_text(patient_code), *astuple(step), as_text(" | ".join(noted))]
        for step, noted in zip(steps, texts, strict=True)
    )
    return csv_of(["patient", *(field.name for field in fields(Step)), "notes"], rows)


def activities_csv(activities: Sequence[Activity], patient_code: str) -> bytes:
    rows = ([as_text(patient_code), *astuple(each)] for each in activities)
    return csv_of(["patient", *(field.name for field in fields(Activity))], rows)
