"""A stored session whose every figure is known in advance."""

import numpy as np

from flexgait.analysis.gait import GaitMetrics, Step
from flexgait.table import Table
from flexgait_server.kit.jsonable import plain
from flexgait_server.sessions.tables import EventRow
from flexgait_server.steps.tables import MetricsRow, StepRow
from flexgait_server.tuning.tables import VersionRow
from flexgait_server.tuning.versions import current_version

SECONDS = 130
SPIKE_S, SPIKE_M = 41.237, 0.5
HOLE_S = (70.2, 72.2)
RETUNED_S = 100.0
ARM_M, RADIUS_M = 0.01, 0.2 / (2 * np.pi)


def _samples(start_s):
    time = np.arange(SECONDS * 1000 + 1) / 1000
    theta = 2 * np.pi * time
    columns = {
        "time": start_s + time,
        "q.left_knee": 0.4 * np.sin(np.pi * time),
        "q.right_knee": -0.2 * np.sin(np.pi * time),
        "toe_error.z": 0.01 * np.sin(7 * theta),
        "com.x": RADIUS_M * theta - ARM_M * np.sin(theta),
        "com.y": 0 * time,
        "com.z": 0.9 + ARM_M * np.cos(theta),
        **{f"odometry.{axis}": 0 * time for axis in ("x", "y", "z", "yaw")},
        "tuning.version": 1.0 + (time >= RETUNED_S),
    }
    columns["toe_error.z"][[round(SPIKE_S * 1000), 10_000, 20_000]] = SPIKE_M, np.nan, np.inf
    return Table.from_columns(columns).rows((time < HOLE_S[0]) | (time > HOLE_S[1]))


def known_session(server, start_s=0.0):
    """A step a second, the left on even seconds; a spike, a NaN, an Inf and a hole; then a second tuning."""
    patient_id = server.add_patient()
    session_id = server.stored_session(_samples(start_s), patient_id)
    with server.store.transaction() as db:
        tuning = {**current_version(db, patient_id).tuning, "observer.alpha": 2.25}
        db.add(VersionRow(patient_id=patient_id, number=2, reason="Quicker", tuning=tuning))
        for number in range(1, SECONDS):
            time_s = start_s + number
            step = Step(
                number=number,
                side=("left", "right")[number % 2],
                lift_off_time_s=time_s - 0.7,
                contact_time_s=time_s,
                step_time_s=1.0 if number > 1 else None,
                length_m=0.2 if number <= RETUNED_S else 0.25,
                width_m=0.2,
                clearance_m=0.002 if number == 83 else 0.03,
            )
            db.add(StepRow(session_id=session_id, number=number, contact_time_s=time_s, data=plain(step)))
        db.add(MetricsRow(session_id=session_id, data=plain(GaitMetrics(duration_s=SECONDS)), final=True))
        events = [
            ("metrics", {}),
            ("tuning_applied", {"version": 2}),
            ("controller", {"controller": "rigid"}),
        ]
        for number, (kind, data) in enumerate(events, 1):
            db.add(
                EventRow(session_id=session_id, id=number, kind=kind, time_s=start_s + RETUNED_S, data=data)
            )
    return session_id
