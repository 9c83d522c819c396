"""Steps as a CSV file that a spreadsheet opens safely."""

import csv
import io
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import fields

from flexgait.analysis.gait import Step
from flexgait_server.record.notes import NoteView


def as_text(text: str) -> str:
    """A spreadsheet reads =1+1 as a formula, 007 as a number and 3-4 as a date, unless ' comes first."""
    return text if not text or text[0].isalpha() else f"'{text}"


def steps_csv(steps: Sequence[Step], patient_code: str, notes: Sequence[NoteView]) -> bytes:
    """A note stands beside the step whose contact comes next, or else beside the last one."""
    contacts, names = [step.contact_time_s for step in steps], [field.name for field in fields(Step)]
    texts: list[list[str]] = [[] for _ in steps]
    for note in notes:
        if note.text and steps:
            texts[min(bisect_left(contacts, note.time_s), len(steps) - 1)].append(note.text)
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["patient", *names, "notes"])
    for step, noted in zip(steps, texts, strict=True):
        values = (getattr(step, name) for name in names)
        cells = [round(value, 6) if isinstance(value, float) else value for value in values]
        writer.writerow([as_text(patient_code), *cells, as_text(" | ".join(noted))])
    return file.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents
