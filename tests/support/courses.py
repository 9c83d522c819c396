"""Courses of treatment made of scripted walks, and the totals that each output gives of a visit."""

import csv
import html
import io
import re
from datetime import UTC, datetime, timedelta

from flexgait.model import exoskeleton
from flexgait_server.patients.tables import PatientRow
from tests.support.server import ok
from tests.support.strides import scripted_walk

MONDAY = datetime(2026, 1, 5, 9, 0, tzinfo=UTC)


def add_walk(server, patient_id, start, effort=20.0, length=0.15, lasted_s=10, options=None):
    """An active session of six steps, in which the motors do what the patient leaves of 50 N.m."""
    work = {"patient": effort, "robot": 50 - effort, "assistance": 15.0, "speed": 1.0}
    constants = {f"effort.{name}": value for name, value in work.items()}
    walk = scripted_walk([length] * 6, **constants, **{"assistance.active": 1.0, "tuning.version": 1})
    times = {"created_at": start, "ended_at": start + timedelta(seconds=lasted_s)}
    options = {"mode": "active", **(options or {})}
    treatment = server.store.call(lambda db: db.get(PatientRow, patient_id).treatment)
    return server.stored_session(
        walk, patient_id, exoskeleton(), options=options, treatment=treatment, **times
    )


def visits_of(server, patient_id):
    return ok(server.client().get(f"/api/patients/{patient_id}/visits"))


def csv_rows(server, patient_id):
    reply = server.client().get(f"/api/patients/{patient_id}/visits", params={"format": "csv"})
    return list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"))))


def words_of(server, path, role="physiotherapist"):
    """A report's text, without its markup."""
    reply = server.client(role).get(path)
    assert reply.status_code == 200, reply.text
    main = reply.text.partition("<main>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", main)).split())
