"""The patient's part in a swing, from the `effort.*` and `pace.*` columns that control writes."""

import numpy as np

from flexgait.table import Table

WORK_COLUMNS = ("effort.patient", "effort.robot", "effort.speed")
_LEAST_WORK = 0.5  # J: with less from both, there is nothing to share


def _mean(rows: Table, name: str) -> float | None:
    values = rows[name][np.isfinite(rows[name])]
    return float(values.mean()) if len(values) else None


def patient_share(swing: Table) -> float | None:
    """The patient's work along the path, over theirs and the motors'. Carrying the leg's weight is no work.

    Whoever brakes over the swing as a whole has done none.
    """
    interval = np.diff(swing["time"], prepend=swing["time"][:1])
    patient, robot = (
        max(float(np.nansum(swing[name] * swing["effort.speed"] * interval)), 0.0)
        for name in ("effort.patient", "effort.robot")
    )
    return patient / (patient + robot) if patient + robot > _LEAST_WORK else None


def patient_effort(swing: Table) -> float | None:
    return _mean(swing, "effort.patient")


def assistance(swing: Table) -> float | None:
    return _mean(swing, "effort.assistance")


def override_share(swing: Table) -> float | None:
    return _mean(swing.rows(np.isfinite(swing["plan.phase"])), "pace.override")
