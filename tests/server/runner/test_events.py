"""Journals and databases hold events, so their kinds and fields are a stored format."""

import pytest

from flexgait_server.runner import events
from flexgait_server.runner.journal import Entry

REVERSAL = {"version": 3, "measure": "vibration", "value": None, "limit": 2.0, "reason": "It shook."}
FAILURE = {"name": "a sensor", "what": "It failed.", "urgent": True, "staged": False}
FALL = {"number": 1, "kind": "fall", "time_s": 2.0, "side": None, "urgent": True, "message": "A fall."}
SPOILT = {"withheld": ["length_m"], "uncertain": [], "alerts": ["balance"], "signals": ["toe"]}
SEAT = {"seated": False, "seat_height": 0.5, "seat_missed": False}
STORED = [
    ("started", {"skeleton": None}),
    ("ended", {"outcome": "error", "message": "It failed."}),
    ("ended", {"outcome": "fall", "message": None, "gait": {"steps": 2}, "scores": None, "core_heard": True}),
    ("alert", {**FALL, "doubt": None}),
    ("doubt", {"reason": "It is faulty.", "start_s": 1.0, "end_s": None, **SPOILT}),
    ("checks", {"checks": [{"name": "gyro"}]}),
    ("sensor_fault", {"fault": "frozen", "where": "pelvis", "what": "It froze.", "remedy": "Replace it."}),
    ("sensor_health", {"sensor": "q.knee", "condition": "zero", **FAILURE}),
    ("safe_stop", {"stage": "halted", "what": "It stood."}),
    ("fault_staged", {"fault": "q.knee:zero"}),
    ("faults_mended", {}),
    ("log_fault", {"fault": "words", "detail": "Left out: name."}),
    ("log_fault", {"fault": "hole", "detail": "At 9 s.", "what": "At 1 s."}),
    ("analyser_fault", {"analyser": "findings", "detail": "It failed."}),
    ("command_refused", {"command": "push", "detail": "Too late."}),
    ("push", {"force_n": [1.0, 2.0, 3.0], "duration_s": 0.1}),
    ("controller", {"controller": "rigid"}),
    ("assistance", {"left": 1.0, "right": 2.0}),
    ("training", {"mode": "active", "resistance": {"left": 1.0, "right": 0.0}, "assist_as_needed": True}),
    ("motions", {"motions": ["turn 90"], "refusals": {"stand-up": "It stands."}, **SEAT}),
    ("fall", {}),
    ("link_lost", {}),
    ("link_restored", {}),
    ("recording_fault", {"detail": "The disk is full."}),
    ("recording_resumed", {}),
    ("posture", {"number": 2, "kind": "rising", "time_s": 0.5}),
    ("tuning_status", {"version": 2, "waiting": None, "ramping": False, "good_version": 1, "values": None}),
    ("tuning_applied", {"version": 2}),
    ("tuning_reverted", {"good_version": 1, **REVERSAL}),
    ("tuning_refused", {"version": 2, "detail": "Too late."}),
    ("tuning_rehearsed", {"version": 2, "passed": False, "reasons": ["It fell."], "proposed": {"steps": 1}}),
]


@pytest.mark.parametrize(("kind", "data"), STORED)
def test_a_stored_event_is_read_and_written_again_as_it_was(kind, data):
    again = Entry.of(Entry(1, kind, 0.5, data).event, 1, 0.5)
    assert (again.kind, list(again.data.items())) == (kind, list(data.items()))


def test_an_alert_that_was_stored_without_a_doubt_has_none():
    assert Entry(1, "alert", 0.5, FALL).event.doubt is None


def test_every_event_has_a_kind_of_its_own_and_an_example_here():
    assert set(events._Event.__subclasses__()) <= events.KINDS.keys()
    assert sorted(events.KINDS.values()) == sorted({"step", "metrics", *dict(STORED)})
