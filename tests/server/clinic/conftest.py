from types import SimpleNamespace

import pytest

from flexgait.model import exoskeleton
from tests.support.server import ok
from tests.support.strides import scripted_walk


@pytest.fixture(scope="session")
def add_visit():
    """Store a scripted walk as a session of this patient, and have it analysed."""

    def add(server, patient_id, lengths=(0.15,) * 4, version=1, **fields):
        walk = scripted_walk(lengths, **{"tuning.version": version})
        session_id = server.stored_session(walk, patient_id, exoskeleton(), **fields)
        ok(server.client().get(f"/api/sessions/{session_id}/steps"))
        return session_id

    return add


@pytest.fixture(scope="session")
def add_record(add_visit):
    """A patient in whose record every clinical text holds the word `secret`."""

    def add(server, secret):
        client = server.client()
        words = {name: f"{secret} {name}" for name in ("name", "goals", "diagnosis", "precautions")}
        others = {"affected_side": "left", "date_of_birth": "1970-01-31", "vital_limits": {"pulse_high": 100}}
        patient_id = server.add_patient(**words, **others)
        session_id = add_visit(server, patient_id)
        patient, session = f"/api/patients/{patient_id}", f"/api/sessions/{session_id}"
        ok(client.post(f"{session}/notes", json={"time_s": 2.5, "text": f"{secret} note"}))
        events = [{"severity": "mild", "text": f"{secret} event"}]
        observed = {"base_version": 0, "pain": 3, "comment": f"{secret} summary", "adverse_events": events}
        ok(client.patch(f"{session}/observations", json=observed))
        score = {"test": "Berg", "value": 20, "in_device": False, "comment": f"{secret} score"}
        ok(client.post(f"{patient}/scores", json=score))
        ok(client.post(f"{session}/vitals", json={"pulse": 123}))
        ok(client.put(f"{patient}/plan", json={"source": "simulator", "options": {"routine": "forward 2"}}))
        return SimpleNamespace(patient_id=patient_id, session_id=session_id, patient=patient, session=session)

    return add
